import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ScvcError } from '../../base/errors';
import { fileError, STANDARD_STREAM } from '../source/source';

export type Content = Iterable<string> | AsyncIterable<string | Uint8Array>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const OWNER_WRITES = 0o200;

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

const drafts = new Set<string>();

const removeDrafts = () => drafts.forEach((draft) => fs.rmSync(draft, { force: true }));

function interrupt(signal: NodeJS.Signals): void {
  // A program that catches the signal itself decides when to end.
  if (process.listenerCount(signal) > 1) return;
  removeDrafts();
  process.off(signal, interrupt).kill(process.pid, signal);
}

/** Signals are caught only while there is a draft to remove; otherwise they act at once. */
function watch(action: 'on' | 'off'): void {
  for (const signal of SIGNALS) process[action](signal, interrupt);
  process[action]('exit', removeDrafts);
}

/** Fills a draft and renames it, so that the path holds the old content or all of the new. */
async function replace<T>(path: string, fill: (draft: string) => Promise<T>): Promise<T> {
  const [stats, target] = [statOf(path), resolved(path)];
  const draft = draftBeside(target);
  if (drafts.add(draft).size === 1) watch('on');
  try {
    fs.writeFileSync(draft, '', { flag: 'wx' });
    if (stats) fs.chmodSync(draft, (Number(stats.mode) & 0o777) | OWNER_WRITES);
    const result = await fill(draft);
    fs.renameSync(draft, target);
    return result;
  } finally {
    fs.rmSync(draft, { force: true });
    if (drafts.delete(draft) && !drafts.size) watch('off');
  }
}

/** A further `.gz` in the name compresses it. */
export async function writeOutput(path: string, content: Content): Promise<void> {
  const pour = (file: fs.WriteStream) =>
    /\.gz$/i.test(path) ? pipeline(content, createGzip(), file) : pipeline(content, file);
  try {
    if (path === STANDARD_STREAM) return await pipeline(content, process.stdout, { end: false });
    // A pipe or a device cannot be replaced.
    if (statOf(path)?.isFile() === false) return await pour(fs.createWriteStream(path));
    // Opened at once. The stream's own opening could come after a failure had removed the draft, and create it again.
    await replace(path, (draft) => pour(fs.createWriteStream(draft, { fd: fs.openSync(draft, 'w'), flush: true })));
  } catch (error) {
    throw fileError('write', labelOf(path), error);
  }
}

/** The same, for a format whose writer goes back to the start of the file. */
export async function writeSeekable<T>(path: string, fill: (file: FileHandle) => Promise<T>): Promise<T> {
  try {
    if (statOf(path)?.isFile() === false) throw new Error('it is not a plain file');
    return await replace(path, async (draft) => {
      const file = await open(draft, 'w');
      try {
        const result = await fill(file);
        await file.sync();
        return result;
      } finally {
        await file.close();
      }
    });
  } catch (error) {
    throw fileError('write', path, error);
  }
}
