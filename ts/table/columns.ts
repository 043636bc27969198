import { ScvcError } from '../errors';
import { pauseAfter, type Steps } from '../scheduling/cooperate';
import { list, show } from '../wording';
import { isMissing, toNumber } from './cells';
import type { Cells } from './source';

export function badCell({ column, cells }: Cells, row: number, expected: string, advice = ''): ScvcError {
  const message = `Column ${show(column)}, row ${row}: expected ${expected}, but got ${show(cells[row])}.${advice}`;
  return new ScvcError('INVALID_VALUE', message);
}

/** A column's numbers, with NaN where they are missing. */
export function* numbersOf(source: Cells, advice = ''): Steps<Float64Array> {
  const values = new Float64Array(source.cells.length);
  for (let row = 0; row < values.length; row++) {
    const value = toNumber(source.cells[row]);
    if (value === undefined) throw badCell(source, row, 'a number', advice);
    if (source.log && value <= 0) throw badCell(source, row, 'a positive number, to take its logarithm');
    values[row] = source.log ? Math.log(value) : value;
    if (pauseAfter(row)) yield;
  }
  return values;
}

/** A categorical column: its distinct levels, and each row's index among them, or NaN. */
export function* codesOf(source: Cells): Steps<{ levels: string[]; codes: Float64Array }> {
  const index = new Map<string, number>();
  const codes = new Float64Array(source.cells.length).fill(NaN);
  for (let row = 0; row < codes.length; row++) {
    if (pauseAfter(row)) yield;
    const cell = source.cells[row];
    if (isMissing(cell)) continue;
    if (!['string', 'number', 'boolean', 'bigint'].includes(typeof cell))
      throw badCell(source, row, 'text or a number');
    const level = String(cell).trim();
    if (!index.has(level)) index.set(level, index.size);
    codes[row] = index.get(level) as number;
  }
  return { levels: [...index.keys()], codes };
}

export function checkLengths([first, ...others]: Cells[]): void {
  const other = others.find(({ cells }) => cells.length !== first.cells.length);
  if (!other) return;
  throw new ScvcError(
    'INVALID_TABLE',
    `Expected columns of equal length, but ${show(first.column)} has ${first.cells.length} rows and ` +
      `${show(other.column)} has ${other.cells.length}.`,
  );
}

/** The rows in which no column is NaN. */
export function* completeRows(sources: Cells[], values: Float64Array[], missing: 'error' | 'drop'): Steps<Int32Array> {
  const lacking = new Uint8Array(values[0].length);
  for (const [j, column] of values.entries()) {
    const rows: number[] = [];
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) rows.push(row);
    if (rows.length > 0 && missing === 'error') {
      throw new ScvcError(
        'MISSING_VALUE',
        `Column ${show(sources[j].column)} has a missing or non-finite value (${show(sources[j].cells[rows[0]])}) in ` +
          `${rows.length === 1 ? 'row' : 'rows'} ${list(rows)}, counting from 0. Fill them in, or set missing to 'drop'.`,
      );
    }
    for (const row of rows) lacking[row] = 1;
    yield;
  }
  const complete = new Int32Array(lacking.length);
  let count = 0;
  for (let row = 0; row < lacking.length; row++) if (!lacking[row]) complete[count++] = row;
  return complete.subarray(0, count);
}
