// Has the reading process open a file, and turns its reply into a table, files or an error.
import { ScvcError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import type { Answers, GridRequest, StoredGrid } from '../grids/answer';
import type { ReadOptions } from '../source/options';
import { fileError, Source } from '../source/source';
import { bufferOf } from '../columns/typed-cells';
import type { Job, Outcome } from './jobs';
import { ReadingProcess } from './reading-process';

const FORMATS: Record<Job['format'], string> = {
  zip: '.xlsx workbook or zip archive',
  geopackage: 'GeoPackage',
  parquet: 'Parquet file',
  grid: 'grid',
};
/** Opening a grid takes as long as reading this much of it. */
const OPENING_BYTES = 2 ** 15;

/** A raster is asked for its outline, and then for values, perhaps many times. One process answers them all. */
const sharedBy = new WeakMap<StoredGrid, ReadingProcess>();

export async function inOneProcess<T>(files: StoredGrid[], work: () => Promise<T>): Promise<T> {
  const reader = new ReadingProcess();
  for (const file of files) sharedBy.set(file, reader);
  try {
    return await work();
  } finally {
    for (const file of files) sharedBy.delete(file);
    await reader.end();
  }
}

/** Without `shared`, the job has a process to itself, which is gone when it settles. */
async function ask(task: Pick<Job, 'format' | 'bytes' | 'grid'>, source: Source, shared?: ReadingProcess) {
  const { path, label, storedBytes } = source;
  const { onWarning, ...options } = source.options;
  const job = { ...task, source: { path, label, storedBytes }, options, limits: LIMITS, parent: process.pid };
  const reader = shared ?? new ReadingProcess();
  const reply = await reader.run(job, source).catch((error: unknown) => {
    throw fileError('read', `${label}, as no process could be started for it`, error);
  });
  if (!shared) await reader.end();
  for (const warning of reply.warnings) onWarning?.(warning);
  if ('code' in reply) throw new ScvcError(reply.code, reply.message);
  if ('failure' in reply)
    throw source.invalid(
      `it is not a readable ${FORMATS[task.format]} (${reply.failure}). It may be damaged or cut short.`,
    );
  return reply;
}

export async function askGrid<Kind extends keyof Answers>(grid: GridRequest<Kind>, options: ReadOptions) {
  const [first, ...more] = grid.files;
  const source = new Source(first.path, options);
  source.label = more.length ? `${first.label} (with ${more.length} more)` : first.label;
  source.storedBytes = more.reduce((sum, { size }) => sum + size + OPENING_BYTES, first.size);
  // A table's process holds all its cells, and so should be gone before they are copied.
  const shared = grid.kind === 'table' ? undefined : sharedBy.get(first);
  const reply = await ask({ format: 'grid', bytes: new Uint8Array(), grid }, source, shared);
  return (reply as { grid: unknown }).grid as Answers[Kind];
}

/** The table in a workbook, a GeoPackage or a Parquet file, or else the files in a zip archive. */
export async function unpack(
  format: Job['format'],
  bytes: Buffer,
  source: Source,
): Promise<RawTable | Map<string, Buffer>> {
  const reply = (await ask({ format, bytes }, source)) as Extract<Outcome, { table: unknown } | { files: unknown }>;
  if ('files' in reply) return new Map(Array.from(reply.files, ([name, content]) => [name, bufferOf(content)]));
  const { columns, shapes, ...rest } = reply.table;
  return {
    ...rest,
    columns: columns.map(({ cells, ...column }) => ({
      ...column,
      cells: 'packed' in cells ? new CellStore(cells) : new Float64Array(cells),
    })),
    shapes: shapes && new CellStore(shapes),
  };
}
