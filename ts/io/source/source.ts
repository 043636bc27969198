import { open } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { getHeapStatistics } from 'node:v8';
import { createGunzip } from 'node:zlib';
import { ScvcError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import type { ReadOptions } from './options';

/** The path that stands for standard input or output. */
export const STANDARD_STREAM = '-';

const UNITS = {
  rows: 'rows',
  columns: 'columns',
  cells: 'cells',
  sparseCells: 'empty cells, from properties that few features have',
  fileBytes: 'bytes',
  recordBytes: 'bytes in one line or feature',
  nesting: 'levels of nesting',
  entries: 'files',
  gridCells: "cells to read at once. Cut out a part with option 'select'",
  blockBytes: 'bytes in one tile or chunk. Copy it with smaller ones',
  headerBytes: 'bytes in its header',
};
/** The share of the heap that one file may fill. V8 aborts the process when the heap is full. */
const HEAP_SHARE = 0.45;
/** On the heap: the copies that are made of a line, and a vertex with the work on its centroid. */
const RECORD_COPIES = 4;
const VERTEX_BYTES = 200;

/** A file that is being read, and the way to report on it. */
export class Source {
  label: string;
  /** Its size before any decompression. */
  storedBytes = 0;
  /** What it may grow to, however small it is. */
  freeBytes: number = LIMITS.freeBytes;
  private unpackedBytes = 0;
  private characters = 0;
  /** The bytes of heap that it may still fill. */
  private room = HEAP_SHARE * getHeapStatistics().heap_size_limit;

  constructor(
    readonly path: string,
    readonly options: ReadOptions = {},
  ) {
    this.label = path === STANDARD_STREAM ? 'standard input' : path;
  }

  /** A file in this archive. Option `sheet` has done its work in choosing it. */
  member(name: string): Source {
    const member = new Source(`${this.path}/${name}`, { ...this.options, sheet: undefined });
    return Object.assign(member, { label: `${name} in ${this.label}`, storedBytes: this.storedBytes });
  }

  /** The same, under another name in messages. */
  labelled(label: string): this {
    return Object.assign(Object.create(this) as this, { label });
  }

  invalid(problem: string, cause?: unknown): ScvcError {
    return new ScvcError('INVALID_FILE', `Cannot read ${this.label}: ${problem}`, { cause });
  }

  warn(code: string, message: string): void {
    this.options.onWarning?.({ code, message: `In ${this.label}, ${message}` });
  }

  private tooLarge(problem: string): ScvcError {
    return new ScvcError('LIMIT_EXCEEDED', `Cannot read ${this.label}: ${problem}`);
  }

  checkLimit(limit: keyof typeof UNITS, size: number): void {
    if (size <= LIMITS[limit]) return;
    throw this.tooLarge(`it holds more than the limit of ${LIMITS[limit].toLocaleString('en-US')} ${UNITS[limit]}.`);
  }

  private checkGrowth(bytes: number, stored: number, advice: string): void {
    if (bytes <= this.freeBytes + LIMITS.expansion * stored) return;
    throw this.tooLarge(`it would grow past the limit of ${LIMITS.expansion} times its size. ${advice}`);
  }

  /** For what `stored` bytes decompress to. */
  checkUnpacked(bytes: number, stored = this.storedBytes): void {
    this.checkLimit('fileBytes', bytes);
    this.checkGrowth(bytes, stored, 'If you trust it, decompress it or convert it to CSV first.');
    this.unpackedBytes = Math.max(this.unpackedBytes, bytes);
  }

  /** For the text of cells, in the formats that can repeat one long value on every row at no cost. */
  addText(characters: number): void {
    this.checkUnpacked((this.characters += characters));
  }

  checkTable(rows: number, columns: number): void {
    this.checkLimit('rows', rows);
    this.checkLimit('columns', columns);
    this.checkLimit('cells', rows * columns);
    // With a byte for each cell, the table is no larger than what was already allowed to unpack.
    if (rows * columns <= this.unpackedBytes + LIMITS.sparseCells) return;
    this.checkGrowth(
      8 * rows * columns,
      this.storedBytes,
      'Leave out the columns that are mostly empty, or convert it to plain CSV.',
    );
  }

  /** For the selected cells of a grid. Its coordinates are columns too, but take no room in the file. */
  checkGrid(cells: number, variables: number, columns: number): void {
    this.checkLimit('gridCells', cells);
    this.checkLimit('cells', cells * columns);
    if (cells * variables <= LIMITS.sparseCells) return;
    this.checkGrowth(
      8 * cells * variables,
      this.storedBytes,
      "Read less of it, with options 'variables' and 'select'.",
    );
  }

  outOfRoom(alternative = ''): ScvcError {
    return this.tooLarge(
      `${alternative}it needs more than this process's heap can spare. Give Node.js a larger --max-old-space-size.`,
    );
  }

  /** For heap that is needed for a moment. */
  checkRoom(bytes: number): void {
    if (bytes > this.room) throw this.outOfRoom();
  }

  /** For heap that the table keeps. */
  spend(bytes: number): void {
    this.checkRoom(bytes);
    this.room -= bytes;
  }

  checkRecord(bytes: number): void {
    this.checkLimit('recordBytes', bytes);
    this.checkRoom(RECORD_COPIES * bytes);
  }

  checkGeometry(vertices: number): void {
    this.checkRoom(VERTEX_BYTES * vertices);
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

export async function collect(
  chunks: AsyncIterable<Buffer>,
  source: Source,
  check?: (size: number) => void,
): Promise<Buffer> {
  const kept: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    source.checkLimit('fileBytes', (size += chunk.length));
    check?.(size);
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
  source.storedBytes = stored.length;
  if (!startsWith(stored, 0x1f, 0x8b)) return stored;
  const gunzip = createGunzip({ chunkSize: 1 << 18 }).end(stored);
  // Against the bytes used so far, so that a bomb is refused at its start.
  return collect(gunzip, source, (size) => source.checkUnpacked(size, gunzip.bytesWritten)).catch((error: unknown) => {
    if (error instanceof ScvcError) throw error;
    throw source.invalid(`its gzip data is damaged or cut short (${messageOf(error)}).`, error);
  });
}
