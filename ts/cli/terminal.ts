import { clearLine } from 'node:readline';
import { fileError } from '../io/source/source';
import { printable } from '../base/figures';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;

/** A reader such as `head` that has seen enough is no failure. */
export function isClosedPipe(error: unknown): boolean {
  const { code, cause } = (error ?? {}) as NodeJS.ErrnoException;
  return code === 'EPIPE' || (cause !== undefined && isClosedPipe(cause));
}

/** A fit can take long, so one output that fails, or a pipe that closes, must not cost the others. */
export async function writeEach(writers: (() => Promise<unknown>)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const write of writers) {
    try {
      await write();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length) throw failures.find((error) => !isClosedPipe(error)) ?? failures[0];
}

export function print(text: string, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  return new Promise((resolve, reject) =>
    stream.write(`${text}\n`, (error) => (error ? reject(fileError('write', 'the summary', error)) : resolve())),
  );
}

/** A Redis URL in the wrong place is quoted like any other word, and a long one is cut short before its @. */
export const withoutPasswords = (text: string): string => text.replace(/(rediss?:\/\/)\S*(?=@|'\.\.\.)/g, '$1***');

export function complain(kind: 'error' | 'warning', message: string): void {
  process.stderr.write(`${kind}: ${withoutPasswords(message).split('\n').map(printable).join('\n')}\n`);
}

export type ShowProgress = (label: string, fraction: number) => void;

/** Runs work under a progress bar, if standard error is a terminal. The bar is gone when the work ends. */
export async function withProgress<T>(work: (show: ShowProgress) => Promise<T>): Promise<T> {
  const terminal = process.stderr;
  if (!terminal.isTTY || process.env.TERM === 'dumb') return work(() => {});
  const start = performance.now();
  let [label, fraction] = ['starting', 0];
  // On a timer, so that the seconds go on through a step that reports nothing.
  const timer = setInterval(() => {
    const bar = '#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    const line = `[${bar}] ${percent}  ${Math.floor((performance.now() - start) / 1000)} s  ${label}`;
    terminal.write(`\r${line.slice(0, (terminal.columns || 80) - 1)}`);
    clearLine(terminal, 1);
  }, REDRAW_MS);
  try {
    return await work((...now) => ([label, fraction] = now));
  } finally {
    clearInterval(timer);
    terminal.write('\r');
    clearLine(terminal, 0);
  }
}
