// Libraries that parse in one long step, and trust the counts that a file gives, get a process of their own. A thread
// would not do: one false count in a Parquet page can make V8 abort the whole process.
import { fork } from 'node:child_process';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { type ErrorCode, ScvcError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { loadFailure, ownFile, refuseBundle } from '../../base/own-files';
import { onReply } from '../../base/replies';
import type { Warning } from '../../base/types';
import { CellStore, type PackedCells } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import type { Answers, GridRequest } from '../grids/answer';
import type { ReadOptions } from '../source/options';
import { fileError, Source } from '../source/source';
import { bufferOf } from '../columns/typed-cells';

const FORMATS = {
  zip: '.xlsx workbook or zip archive',
  geopackage: 'GeoPackage',
  parquet: 'Parquet file',
  grid: 'grid',
};
/** The heap that it gets, within our own limit: a base, and bytes for each of the file's. A false count soon fills it. */
const BASE_HEAP = 2 ** 28;
const HEAP_A_BYTE = 1000;
/** Opening a grid takes as long as reading this much of it. */
const OPENING_BYTES = 2 ** 15;
/** The child's descriptor after its three streams and its channel. It writes there when its time has run out. */
export const ALARM_PIPE = 4;

export interface Job {
  format: keyof typeof FORMATS;
  /** Empty for a grid, which is read from its file. */
  bytes: Uint8Array;
  grid?: GridRequest;
  source: Pick<Source, 'path' | 'label' | 'storedBytes'>;
  options: Omit<ReadOptions, 'onWarning'>;
  limits: typeof LIMITS;
  /** Our process's identifier. */
  parent: number;
}

export type Outcome =
  | { table: RawTable<PackedCells> }
  | { files: Map<string, Uint8Array> }
  | { grid: Answers[keyof Answers] }
  | { code: ErrorCode; message: string }
  /** In a library's own words. */
  | { failure: string };

export type Reply = Outcome & { warnings: Warning[] };

/** How Node.js exits when a script fails to load. A full heap aborts it instead. */
const UNCAUGHT = 1;

/** Settles once the process is gone. */
function run(job: Job, source: Source): Promise<Reply> {
  const heap = Math.min(getHeapStatistics().heap_size_limit, BASE_HEAP + HEAP_A_BYTE * source.storedBytes);
  return new Promise((resolve, reject) => {
    refuseBundle();
    const script = ownFile(join(__dirname, '..', 'worker', 'main.js'));
    const child = fork(script, {
      execArgv: [`--max-old-space-size=${Math.floor(heap / 2 ** 20)}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc', 'pipe'],
    });
    let reply: Reply | undefined;
    let late = false;
    const hear = (answer: Reply) => {
      reply ??= answer;
      child.kill('SIGKILL');
    };
    child.on('error', reject).on('message', onReply(hear));
    child.once('close', (status) => {
      if (reply) resolve(reply);
      else if (late) reject(source.invalid('reading it took far longer than its size explains. It is damaged.'));
      else if (status === UNCAUGHT) reject(loadFailure(`${script} did not start`));
      else reject(source.outOfRoom('it is damaged, or '));
    });
    child.stdio[ALARM_PIPE]?.on('data', () => (late = true)).on('error', () => {});
    // If it cannot be sent, the process has ended, and that is reported.
    child.send(job, () => {});
  });
}

async function ask(task: Pick<Job, 'format' | 'bytes' | 'grid'>, source: Source) {
  const { path, label, storedBytes } = source;
  const { onWarning, ...options } = source.options;
  const job = { ...task, source: { path, label, storedBytes }, options, limits: LIMITS, parent: process.pid };
  const reply = await run(job, source).catch((error: unknown) => {
    throw fileError('read', `${label}, as no process could be started for it`, error);
  });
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
  const reply = await ask({ format: 'grid', bytes: new Uint8Array(), grid }, source);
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
