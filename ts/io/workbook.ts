import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { ScvcError } from '../errors';
import { LIMITS } from '../limits';
import { list, show, suggestion } from '../wording';
import type { Dataset } from './dataset';
import { readDelimited } from './delimited';
import { messageOf, type Source } from './source';
import type { SheetReply, SheetRequest } from './workbook-worker';

/** The spreadsheet library parses in one long synchronous step, so it gets a thread of its own. */
function convertSheet(request: SheetRequest): Promise<SheetReply> {
  const worker = new Worker(join(__dirname, 'workbook-worker.js'), { workerData: request, execArgv: [] });
  return new Promise((resolve, reject) => {
    worker.once('message', resolve).once('error', reject);
    worker.once('exit', () => reject(new Error('no sheet was found')));
  });
}

export async function readWorkbook(bytes: Buffer, source: Source): Promise<Dataset> {
  const { sheet } = source.options;
  const reply = await convertSheet({ bytes, sheet, mostBytes: LIMITS.fileBytes }).catch((error: unknown) => {
    throw source.invalid(`it is a zip archive, but not a readable .xlsx workbook (${messageOf(error)}).`, error);
  });
  source.checkLimit('fileBytes', reply.size);
  const names = list(reply.names.map(show), 15);
  if (!reply.chosen) {
    const missing = `${source.label} has no sheet ${show(sheet)}.${suggestion(String(sheet), reply.names)}`;
    throw new ScvcError('INVALID_OPTION', `Option 'sheet': ${missing} The sheets are ${names}.`);
  }
  const { name, csv, rivals } = reply.chosen;
  if (rivals && sheet === undefined) {
    source.warn('SKIPPED_SHEETS', `sheet ${show(name)} was read, out of ${names}. Option 'sheet' picks another.`);
  }
  // A numeric cell is written with a point, so a comma is never forced on it.
  const mark = source.options.decimal === '.' ? '.' : undefined;
  return readDelimited(Buffer.from(csv.buffer, csv.byteOffset, csv.length), ',', source, mark);
}
