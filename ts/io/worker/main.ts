// The process that `ReadingProcess` starts.
import { ScvcError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { isMissingModule, loadFailure } from '../../base/own-files';
import { sealed } from '../../base/replies';
import type { Warning } from '../../base/types';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import { messageOf, type Source } from '../source/source';
import type { Job, Outcome } from '../formats/jobs';
import { rest, WatchedSource } from './deadline';

async function read({ format, bytes }: Job, source: Source): Promise<RawTable | Map<string, Uint8Array>> {
  if (format === 'geopackage') return (await import('./geopackage.js')).readGeoPackage(bytes, source);
  if (format === 'parquet') return (await import('./parquet.js')).readParquet(bytes, source);
  const files = await (await import('./zip.js')).unzip(bytes, source);
  if (!files.has('xl/workbook.xml')) return files;
  return (await import('./workbook.js')).readWorkbook(files, source);
}

async function answer(job: Job, warnings: Warning[]): Promise<Outcome> {
  Object.assign(LIMITS, job.limits);
  const source = new WatchedSource(job, { ...job.options, onWarning: (warning) => warnings.push(warning) });
  if (job.grid) return { grid: await (await import('../grids/answer.js')).answerGrid(job.grid, source) };
  const content = await read(job, source);
  if (content instanceof Map) return { files: content };
  const columns = content.columns.map(({ cells, ...column }) => ({
    ...column,
    cells: cells instanceof CellStore ? cells.pack() : cells,
  }));
  return { table: { ...content, columns, shapes: content.shapes?.pack() } };
}

const warnings: Warning[] = [];

function reply(outcome: Outcome): void {
  process.send?.(sealed({ ...outcome, warnings: warnings.splice(0) }), undefined, undefined, () => {});
}

function fail(cause: unknown): void {
  const error = isMissingModule(cause) ? loadFailure(messageOf(cause).split('\n')[0]) : cause;
  reply(error instanceof ScvcError ? { code: error.code, message: error.message } : { failure: messageOf(error) });
}

// A library may also throw in a callback, or reject a promise that it never hands over.
process.on('uncaughtException', fail).on('unhandledRejection', fail);

// With no listener left during a job, a reader that waits for nothing lets the process end.
function awaitJob(): void {
  rest();
  process.once('message', (job: Job) => void answer(job, warnings).then(reply).then(awaitJob, fail));
}

awaitJob();
