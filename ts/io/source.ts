import { open } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { ScvcError } from '../errors';
import { LIMITS } from '../limits';
import type { ReadOptions } from './options';

/** The path that stands for standard input or output. */
export const STANDARD_STREAM = '-';

/** A file that is being read, and the way to report on it. */
export class Source {
  readonly label: string;

  constructor(
    readonly path: string,
    readonly options: ReadOptions = {},
  ) {
    this.label = path === STANDARD_STREAM ? 'standard input' : path;
  }

  invalid(problem: string, cause?: unknown): ScvcError {
    return new ScvcError('INVALID_FILE', `Cannot read ${this.label}: ${problem}`, { cause });
  }

  warn(code: string, message: string): void {
    this.options.onWarning?.({ code, message: `In ${this.label}, ${message}` });
  }

  checkLimit(limit: 'rows' | 'columns' | 'fileBytes', size: number): void {
    if (size <= LIMITS[limit]) return;
    const most = `${LIMITS[limit].toLocaleString('en-US')} ${limit === 'fileBytes' ? 'bytes' : limit}`;
    throw new ScvcError('LIMIT_EXCEEDED', `Cannot read ${this.label}: it holds more than the limit of ${most}.`);
  }
}

export const messageOf = (error: unknown): string => (error as Partial<Error> | null)?.message ?? String(error);

/** A failure of the file system, in the system's words but without its call and code. */
export function fileError(action: 'read' | 'write', label: string, error: unknown): ScvcError {
  if (error instanceof ScvcError) return error;
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
  return new ScvcError('FILE_ERROR', `Cannot ${action} ${label}: ${reason}.`, { cause: error });
}

export const startsWith = (bytes: Uint8Array, ...signature: number[]): boolean =>
  signature.every((byte, index) => bytes[index] === byte);

/** The bytes in pieces, with a turn of the event loop after each. */
export async function* pieces(bytes: Buffer, size = 1 << 16): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += size) {
    yield bytes.subarray(start, start + size);
    await new Promise(setImmediate);
  }
}

export async function collect(chunks: AsyncIterable<Buffer>, source: Source): Promise<Buffer> {
  const kept: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    source.checkLimit('fileBytes', (size += chunk.length));
    kept.push(chunk);
  }
  return Buffer.concat(kept);
}

async function readStored(source: Source): Promise<Buffer> {
  if (source.path === STANDARD_STREAM) return collect(process.stdin, source);
  const file = await open(source.path);
  try {
    const stats = await file.stat();
    if (stats.isDirectory()) throw new Error('it is a folder');
    source.checkLimit('fileBytes', stats.size);
    // A pipe or a device has no size to check in advance.
    return await (stats.isFile() ? file.readFile() : collect(file.createReadStream({ autoClose: false }), source));
  } finally {
    await file.close();
  }
}

/** A file's bytes, decompressed if they are gzipped. */
export async function readBytes(source: Source): Promise<Buffer> {
  const stored = await readStored(source).catch((error: unknown) => {
    throw fileError('read', source.label, error);
  });
  if (!startsWith(stored, 0x1f, 0x8b)) return stored;
  return collect(createGunzip({ chunkSize: 1 << 18 }).end(stored), source).catch((error: unknown) => {
    if (error instanceof ScvcError) throw error;
    throw source.invalid(`its gzip data is damaged or cut short (${messageOf(error)}).`, error);
  });
}
