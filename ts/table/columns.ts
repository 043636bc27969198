import { types } from 'node:util';
import { ScvcError } from '../base/errors';
import { pauseAfter, type Steps } from '../base/steps';
import { list, rowList, show } from '../base/wording';
import { isMissing, toNumber } from './cells';
import { type DateRules, readableDates } from './date-columns';
import { transformed } from './expressions';
import { type FillValues } from './fill-values';
import { isAbsent, isBound } from './marks';
import { splitMoney } from './money';
import { namesAngle } from './names';
import { badCell, type Cells, factorsOf } from './source';
import { flagsDropped, Tally } from './tally';

interface Reading {
  read: (cell: unknown) => number | undefined;
  /** Of a column whose text is more than plain numbers. */
  tally?: Tally;
}

/** How to read a column's cells, but for those to `skip`. */
function* readingOf({ column, cells, textMark, angular }: Cells, skip = isAbsent): Steps<Reading> {
  if (types.isTypedArray(cells)) return { read: toNumber };
  let first = 0;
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

function* factorNumbers(source: Cells, name: string, fills: FillValues, advice = ''): Steps<Float64Array> {
  const reading = yield* readingOf(source, (cell) => isAbsent(cell) || fills.isDeclared(cell));
  const values = new Float64Array(source.cells.length);
  for (let row = 0; row < values.length; row++) {
    const value = reading.read(source.cells[row]);
    if (value === undefined) throw refusal(source, row, reading, fills, advice);
    values[row] = value;
    if (pauseAfter(row)) yield;
  }
  if (reading.tally?.dropsFlags) {
    fills.cautions.push({ kind: 'flagsDropped', what: flagsDropped([[source.column, reading.tally]]) });
  }
  yield* fills.blank(values, name);
  for (let row = 0; source.transforms.length > 0 && row < values.length; row++) {
    const value = transformed(values[row], source.transforms);
    if (typeof value === 'string') throw badCell(source, row, value);
    values[row] = value;
    if (pauseAfter(row)) yield;
  }
  return values;
}

const product = (factors: Float64Array[]) => factors.reduce((a, b) => a.map((value, row) => value * b[row]));

/** A column's numbers or an expression's, with NaN where they are missing. `name` is what the model calls it. */
export function* numbersOf(source: Cells, name: string, fills: FillValues, advice = ''): Steps<Float64Array> {
  if (!source.times) return yield* factorNumbers(source, name, fills, advice);
  const factors: Float64Array[] = [];
  for (const factor of factorsOf(source)) factors.push(yield* factorNumbers(factor, factor.column, fills));
  const values = product(factors);
  const huge = values.findIndex((value) => Math.abs(value) === Infinity);
  if (huge >= 0) throw badCell(source, huge, `a number that leaves ${show(name)} finite`);
  return values;
}

/** As a fit reads them, for a column that has been through one already. What it would refuse is not finite. */
export function* readableNumbers(source: Cells, dates?: DateRules): Steps<Float64Array> {
  const factors: Float64Array[] = [];
  for (const given of factorsOf(source)) {
    const factor = { ...given, cells: (yield* readableDates(given, dates)) ?? given.cells };
    const { read } = yield* readingOf(factor);
    const values = new Float64Array(factor.cells.length);
    for (let row = 0; row < values.length; row++) {
      values[row] = Number(transformed(read(factor.cells[row]) ?? NaN, factor.transforms));
      if (pauseAfter(row)) yield;
    }
    factors.push(values);
  }
  return product(factors);
}

function expectation({ cells }: Cells, row: number): string {
  const above = Array.prototype.findLast.call(cells, (cell, at) => at < row && !isMissing(cell)) as unknown;
  if (/^\d+[-/.]\d+[-/.]\d+/.test(show(cells[row]).slice(1))) return 'numbers throughout, or dates such as 2020-01-31';
  return typeof above === 'string' && splitMoney(above.trim()) ? `an amount like ${show(above)}` : 'a number';
}

function missingValue(source: Cells, lacking: number[]): ScvcError {
  // Of a product, the factor to blame is one with an empty cell, or else the one that has a fill value.
  const sizeOf = ({ cells }: Cells) =>
    isAbsent(cells[lacking[0]]) ? Number.MAX_VALUE : Math.abs(toNumber(cells[lacking[0]]) ?? 0);
  const [{ column, cells }, ...others] = factorsOf(source).sort((a, b) => sizeOf(b) - sizeOf(a));
  const rows = lacking.filter((row) => isAbsent(cells[row]) || !others.some((other) => isAbsent(other.cells[row])));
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
