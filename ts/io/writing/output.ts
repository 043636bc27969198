import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ScvcError } from '../../errors';
import { fileError, STANDARD_STREAM } from '../limits/source';

export type Content = Iterable<string> | AsyncIterable<string>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const labelOf = (path: string) => (path === STANDARD_STREAM ? 'standard output' : path);

const statOf = (path: string) => fs.statSync(path, { throwIfNoEntry: false, bigint: true });

/** The same for every name of one regular file, through links and case-blind file systems. */
const identity = (stats?: fs.BigIntStats) => (stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined);

/** Where a path leads, so that replacing a file keeps a link to it. */
const resolved = (path: string) =>
  fs.existsSync(path) ? fs.realpathSync(path) : join(fs.realpathSync(dirname(path)), basename(path));

const draftBeside = (path: string) => join(dirname(path), `.scvc-${randomBytes(6).toString('hex')}.tmp`);

function inputIdentity(path: string): string | undefined {
  try {
    return identity(path === STANDARD_STREAM ? fs.fstatSync(0, { bigint: true }) : statOf(path));
  } catch {
    // Reading it will say what is wrong.
    return undefined;
  }
}

function checkWritable(path: string, stats: fs.BigIntStats | undefined): void {
  if (!path) throw new Error('the name is empty');
  if (stats?.isDirectory() || /[/\\]$/.test(path)) throw new Error('it is a folder');
  if (!fs.existsSync(dirname(path))) throw new Error(`there is no folder ${dirname(path)}`);
  if (stats) fs.accessSync(path, fs.constants.W_OK);
  if (stats && !stats.isFile()) return;
  const draft = draftBeside(resolved(path));
  fs.writeFileSync(draft, '', { flag: 'wx' });
  fs.rmSync(draft);
}

/** Fails now, before any long work, if an output could not be written or would replace an input or another output. */
export function checkOutputs(outputs: readonly string[], inputs: readonly string[]): void {
  const read = new Set(inputs.map(inputIdentity).filter(Boolean));
  const claimed = new Set<string>();
  for (const path of outputs) {
    let place = path;
    if (path !== STANDARD_STREAM) {
      try {
        const stats = statOf(path);
        if (read.has(identity(stats))) throw new Error('it is one of the inputs');
        checkWritable(path, stats);
        if (stats && !stats.isFile()) continue;
        place = resolved(path);
      } catch (error) {
        throw fileError('write', labelOf(path), error);
      }
    }
    if (claimed.has(place)) {
      throw new ScvcError('FILE_ERROR', `Cannot write ${labelOf(path)}: two outputs would go there.`);
    }
    claimed.add(place);
  }
}

/** Removes a draft if the process is interrupted. Only meanwhile are signals caught; otherwise they act at once. */
async function guarding(draft: string, work: () => Promise<void>): Promise<void> {
  const release = () => {
    fs.rmSync(draft, { force: true });
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals) => {
    release();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  await work().finally(release);
}

/** Writes a draft and renames it, so that the path holds the old content or all of the new. `.gz` is compressed. */
export async function writeOutput(path: string, content: Content): Promise<void> {
  const pour = (file: fs.WriteStream) =>
    /\.gz$/i.test(path) ? pipeline(content, createGzip(), file) : pipeline(content, file);
  try {
    if (path === STANDARD_STREAM) return await pipeline(content, process.stdout, { end: false });
    const stats = statOf(path);
    // A pipe or a device cannot be replaced.
    if (stats && !stats.isFile()) return await pour(fs.createWriteStream(path));
    const target = resolved(path);
    const draft = draftBeside(target);
    await guarding(draft, async () => {
      const fd = fs.openSync(draft, 'wx');
      if (stats) fs.fchmodSync(fd, Number(stats.mode) & 0o777);
      await pour(fs.createWriteStream(draft, { fd, flush: true }));
      fs.renameSync(draft, target);
    });
  } catch (error) {
    throw fileError('write', labelOf(path), error);
  }
}
