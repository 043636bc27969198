import { types } from 'node:util';
import { ScvcError } from '../errors';
import { pauseAfter, type Steps } from '../scheduling/cooperate';
import { list, show } from '../wording';
import { isMissing, toNumber } from './cells';
import { toYears } from './dates';
import { type FillValues, rowList } from './fill-values';
import { isBound, isLetterMark, isMark } from './marks';
import { splitMoney } from './money';
import { namesAngle } from './names';
import type { Cells } from './source';
import { flagsDropped, Tally } from './tally';

export function badCell({ column, cells }: Cells, row: number, expected: string, advice = ''): ScvcError {
  const message = `Column ${show(column)}, row ${row}: expected ${expected}, but got ${show(cells[row])}.${advice}`;
  return new ScvcError('INVALID_VALUE', message);
}

interface Reading {
  read: (cell: unknown) => number | undefined;
  /** Of a column whose text is more than plain numbers. */
  tally?: Tally;
}

const isAbsent = (cell: unknown) =>
  isMissing(cell) || (typeof cell === 'string' && (isMark(cell.trim()) || isLetterMark(cell.trim())));

/** How to read a column's cells, but for those to `skip`. Its first value says whether they are dates. */
function* readingOf({ column, cells, textMark, angular }: Cells, skip = isAbsent): Steps<Reading> {
  if (types.isTypedArray(cells)) return { read: toNumber };
  let first = 0;
  while (first < cells.length && skip(cells[first])) if (pauseAfter(first++)) yield;
  if (toYears(cells[first]) !== undefined) return { read: (cell) => (skip(cell) ? NaN : toYears(cell)) };

  first = 0;
  while (first < cells.length && toNumber(cells[first]) !== undefined) if (pauseAfter(first++)) yield;
  if (first === cells.length && textMark !== ',') return { read: toNumber };
  const tally = new Tally(true, angular ?? namesAngle(column));
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (typeof cell !== 'string') tally.signless ||= Boolean(cell);
    else if (!skip(cell)) tally.add(cell.trim());
    if (pauseAfter(row)) yield;
  }
  // Without a mark to go by, `€1,234` stays unread, and without a sign `1,2` may be a list.
  const mark = textMark ?? (tally.sign === undefined ? undefined : tally.evidentMarks().at(0));
  const read = (cell: unknown) =>
    typeof cell === 'string' ? (skip(cell) ? NaN : tally.read(cell.trim(), mark)) : toNumber(cell);
  return { read, tally };
}

function boundsError({ column, cells }: Cells, rows: number[]): ScvcError {
  const examples = [...new Set(rows.map((row) => String(cells[row]).trim()))].map(show);
  return new ScvcError(
    'INVALID_VALUE',
    `Column ${show(column)} holds bounds, not values (${list(examples, 3)}), in ${rowList(rows)}. Such a cell is ` +
      'censored: it says only that the value lies beyond a limit, which the fit cannot use. Replace each with a ' +
      'number, such as the limit or, below a limit of detection, half of it. Or list them in missingValues and set ' +
      "missing to 'drop', though leaving out the lowest or highest values biases the fit.",
  );
}

/** Why a cell is no number. Bounds come first, wherever they are, as they may be what left the others unread. */
function refusal(source: Cells, row: number, { tally }: Reading, fills: FillValues, advice: string): ScvcError {
  const bounds = Array.from(source.cells).flatMap((cell, at) =>
    typeof cell === 'string' && isBound(cell.trim()) && !fills.isDeclared(cell) ? at : [],
  );
  if (bounds.length && (tally?.numbers || bounds[0] === row)) return boundsError(source, bounds);
  if (tally?.mixesShares && String(source.cells[row]).includes(tally.sign ?? '')) {
    return badCell(source, row, `${tally.sign} on every number or on none`);
  }
  const ifMissing = tally?.mostlyNumbers ? ' If it means missing, list it in missingValues.' : '';
  return badCell(source, row, expectation(source, row), ifMissing + advice);
}

/** A column's numbers, with NaN where they are missing. `name` is what the model calls it. */
export function* numbersOf(source: Cells, name: string, fills: FillValues, advice = ''): Steps<Float64Array> {
  const reading = yield* readingOf(source, (cell) => isAbsent(cell) || fills.isDeclared(cell));
  const values = new Float64Array(source.cells.length);
  for (let row = 0; row < values.length; row++) {
    const value = reading.read(source.cells[row]);
    if (value === undefined) throw refusal(source, row, reading, fills, advice);
    values[row] = value;
    if (pauseAfter(row)) yield;
  }
  if (reading.tally?.dropsFlags) {
    const message = `In the table, ${flagsDropped([[source.column, reading.tally]])}`;
    fills.warnings.push({ code: 'FLAGS_DROPPED', message });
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
  const { read } = yield* readingOf(source);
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
  const fill = rows.find((row) => Number.isFinite(toNumber(cells[row])));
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
