// The process that `unpack` starts.
import { ScvcError } from '../../errors';
import { LIMITS } from '../../limits';
import type { Warning } from '../../types';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../dataset';
import { messageOf, Source } from '../limits/source';
import type { Job, Outcome } from '../limits/unpack';

async function read({ format, bytes }: Job, source: Source): Promise<RawTable | Map<string, Uint8Array>> {
  if (format === 'geopackage') return (await import('./geopackage.js')).readGeoPackage(bytes, source);
  if (format === 'parquet') return (await import('./parquet.js')).readParquet(bytes, source);
  const files = (await import('./zip.js')).unzip(bytes, source);
  if (!files.has('xl/workbook.xml')) return files;
  return (await import('./workbook.js')).readWorkbook(files, source);
}

async function answer(job: Job, warnings: Warning[]): Promise<Outcome> {
  Object.assign(LIMITS, job.limits);
  const source = new Source(job.source.path, { ...job.options, onWarning: (warning) => warnings.push(warning) });
  const content = await read(job, Object.assign(source, job.source));
  if (content instanceof Map) return { files: content };
  const columns = content.columns.map(({ name, kind, cells }) => ({
    name,
    kind,
    cells: cells instanceof CellStore ? cells.pack() : cells,
  }));
  return { table: { ...content, columns, shapes: content.shapes?.pack() } };
}

const warnings: Warning[] = [];
const reply = (outcome: Outcome) => process.send?.({ ...outcome, warnings }, undefined, undefined, () => {});
const fail = (error: unknown) =>
  reply(error instanceof ScvcError ? { code: error.code, message: error.message } : { failure: messageOf(error) });

// A library may also reject a promise that it never hands over.
process.on('unhandledRejection', fail);
process.on('message', (job: Job) => void answer(job, warnings).then(reply).catch(fail));
