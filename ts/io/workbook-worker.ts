// Runs in a worker thread, and turns one sheet of a workbook into CSV.
import { parentPort, workerData } from 'node:worker_threads';
import { unzipSync } from 'fflate';
import readWorkbook, { type SheetData } from 'read-excel-file/universal';

export interface SheetRequest {
  bytes: Uint8Array;
  sheet?: string | number;
  mostBytes: number;
}

export interface SheetReply {
  /** Once unzipped. Nothing is read if that exceeds `mostBytes`. */
  size: number;
  names: string[];
  /** `rivals` tells whether other sheets hold tables too. */
  chosen?: { name: string; csv: Uint8Array; rivals: boolean };
}

function fieldOf(cell: unknown): string {
  if (typeof cell === 'string') return `"${cell.replaceAll('"', '""')}"`;
  if (cell instanceof Date) return (cell.toJSON() ?? '').replace('T00:00:00.000Z', '');
  return cell === null ? '' : JSON.stringify(cell);
}

const holdsTable = (rows: SheetData) => rows.filter((row) => row.filter((cell) => cell !== null).length > 1).length > 1;

async function convert({ bytes, sheet, mostBytes }: SheetRequest): Promise<SheetReply> {
  // The archive's directory gives the sizes, and unzipping never goes past them.
  let size = 0;
  unzipSync(bytes, { filter: (entry) => ((size += entry.originalSize), false) });
  if (size > mostBytes) return { size, names: [] };

  const sheets = await readWorkbook(new Uint8Array(bytes).buffer);
  const names = sheets.map((each) => each.sheet);
  const tables = sheets.filter((each) => holdsTable(each.data));
  const named = (each: { sheet: string }) => each.sheet.toLowerCase() === String(sheet).toLowerCase();
  const chosen = sheet === undefined ? (tables[0] ?? sheets[0]) : (sheets.find(named) ?? sheets[Number(sheet) - 1]);
  if (!chosen) return { size, names };
  const csv = new TextEncoder().encode(chosen.data.map((row) => row.map(fieldOf).join()).join('\n'));
  return { size, names, chosen: { name: chosen.sheet, csv, rivals: tables.length > 1 } };
}

// A rejection ends the thread, and reaches the caller as the worker's error.
void convert(workerData as SheetRequest).then((reply) => parentPort?.postMessage(reply));
