import { types } from 'node:util';
import { ScvcError } from '../errors';
import { pauseAfter, type Steps } from '../scheduling/cooperate';
import { show } from '../wording';
import { isMissing, toNumber } from './cells';
import { toYears } from './dates';
import { type FillValues, rowList } from './fill-values';
import { splitMoney } from './money';
import { plainNumber } from './numbers';
import type { Cells } from './source';
import { Tally } from './tally';

export function badCell({ column, cells }: Cells, row: number, expected: string, advice = ''): ScvcError {
  const message = `Column ${show(column)}, row ${row}: expected ${expected}, but got ${show(cells[row])}.${advice}`;
  return new ScvcError('INVALID_VALUE', message);
}

type Reading = (cell: unknown) => number | undefined;

/** How to read a column's cells. Its first value says whether they are dates; any may show them to be money. */
function* readingOf({ cells }: Cells): Steps<Reading> {
  if (types.isTypedArray(cells)) return toNumber;
  let first = 0;
  while (first < cells.length && isMissing(cells[first])) if (pauseAfter(first++)) yield;
  if (toYears(cells[first]) !== undefined) return (cell) => (isMissing(cell) ? NaN : toYears(cell));

  while (first < cells.length && toNumber(cells[first]) !== undefined) if (pauseAfter(first++)) yield;
  const odd = cells[first];
  if (typeof odd !== 'string' || !splitMoney(odd.trim())) return toNumber;
  const tally = new Tally(true);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (typeof cell === 'string') tally.add(cell.trim());
    if (pauseAfter(row)) yield;
  }
  // Without a mark to go by, `€1,234` stays unread.
  const [mark] = tally.evidentMarks();
  return (cell) => {
    if (typeof cell !== 'string') return toNumber(cell);
    const amount = tally.unsigned(cell.trim());
    return toNumber(mark ? plainNumber(amount, mark) : amount);
  };
}

/** A column's numbers, with NaN where they are missing. `name` is what the model calls it. */
export function* numbersOf(source: Cells, name: string, fills: FillValues, advice = ''): Steps<Float64Array> {
  const read = yield* readingOf(source);
  const values = new Float64Array(source.cells.length);
  for (let row = 0; row < values.length; row++) {
    const value = read(source.cells[row]);
    if (value === undefined) throw badCell(source, row, expectation(source, row), advice);
    values[row] = value;
    if (pauseAfter(row)) yield;
  }
  yield* fills.blank(values, name);
  for (let row = 0; source.log && row < values.length; row++) {
    if (values[row] <= 0) throw badCell(source, row, 'a positive number, to take its logarithm');
    values[row] = Math.log(values[row]);
    if (pauseAfter(row)) yield;
  }
  return values;
}

/** As `numbersOf` reads them, for a column that has been through it already. What it would refuse is not finite. */
export function* readableNumbers(source: Cells): Steps<Float64Array> {
  const read = yield* readingOf(source);
  const values = Float64Array.from(source.cells, (cell) => read(cell) ?? NaN);
  return source.log ? values.map(Math.log) : values;
}

function expectation({ cells }: Cells, row: number): string {
  const above = Array.prototype.findLast.call(cells, (cell, at) => at < row && !isMissing(cell)) as unknown;
  if (toYears(above) !== undefined || /^\d+[-/.]\d+[-/.]\d+/.test(show(cells[row]).slice(1))) {
    return 'numbers throughout, or dates such as 2020-01-31';
  }
  return typeof above === 'string' && splitMoney(above.trim()) ? `an amount like ${show(above)}` : 'a number';
}

/** A categorical column: its distinct levels, and each row's index among them, or NaN. */
export function* codesOf(source: Cells, fills: FillValues): Steps<{ levels: string[]; codes: Float64Array }> {
  const index = new Map<string, number>();
  const codes = new Float64Array(source.cells.length).fill(NaN);
  for (let row = 0; row < codes.length; row++) {
    if (pauseAfter(row)) yield;
    const cell = source.cells[row];
    if (isMissing(cell) || fills.isDeclared(cell)) continue;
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

function missingValue({ column, cells }: Cells, rows: number[]): ScvcError {
  const fill = rows.find((row) => !isMissing(cells[row]));
  const what = fill === undefined ? 'missing or non-finite value' : 'fill value or other missing value';
  const ifReal = fill === undefined ? '' : ' If the number is real, set missingValues to [] (--missing-values none).';
  return new ScvcError(
    'MISSING_VALUE',
    `Column ${show(column)} has a ${what} (${show(cells[fill ?? rows[0]])}) in ${rowList(rows)}. ` +
      `Fill them in, or set missing to 'drop'.${ifReal}`,
  );
}

/** The rows in which no column is NaN. */
export function* completeRows(sources: Cells[], values: Float64Array[], missing: 'error' | 'drop'): Steps<Int32Array> {
  const lacking = new Uint8Array(values[0].length);
  for (const [j, column] of values.entries()) {
    const rows: number[] = [];
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) rows.push(row);
    if (rows.length > 0 && missing === 'error') throw missingValue(sources[j], rows);
    for (const row of rows) lacking[row] = 1;
    yield;
  }
  const complete = new Int32Array(lacking.length);
  let count = 0;
  for (let row = 0; row < lacking.length; row++) if (!lacking[row]) complete[count++] = row;
  return complete.subarray(0, count);
}
