// Settles which columns hold dates, and in which order they have the day and the month.
import { ScvcError } from '../base/errors';
import { pauseAfter, type Steps } from '../base/steps';
import type { DateOrder } from '../base/types';
import { show } from '../base/wording';
import { toNumber } from './cells';
import { DATE_ORDERS, dateReader, fromYears, spelledOut } from './dates';
import { isCode } from './fill-values';
import { isAbsent } from './marks';
import { badCell, type Cells } from './source';

/** A column that a fit read as dates. */
export interface DateColumn {
  column: string;
  order?: DateOrder;
}

export interface DateRules {
  /** The option, which overrules the cells. */
  order?: DateOrder;
  /** What the fit made of this column. It decides where the cells do not. */
  fitted?: DateColumn;
  /** Whether numbers such as 20230608 may make it a column of dates. */
  digits?: boolean;
  /** Cells that are missing by the user's word. */
  isDeclared?: (cell: unknown) => boolean;
}

/** A few hundredths of such long numbers are dates by chance. Past this share of the first, the rest are slips. */
const SHARE_OF_DATES = 0.9;
const SAMPLED = 200;
/** In place of a date, a smaller number is a count of years. */
const LAST_YEAR = 9999;

/** The years of the cells up to the first that is no date, at `failed`. */
interface Reading {
  order?: DateOrder;
  years: Float64Array;
  failed?: number;
}

function* readIn(order: DateOrder | undefined, { cells }: Cells, { fitted, isDeclared }: DateRules): Steps<Reading> {
  const read = dateReader(order);
  const years = new Float64Array(cells.length);
  for (let row = 0; row < years.length; row++) {
    const cell = cells[row];
    const number = toNumber(cell);
    let value = isDeclared?.(cell) ? NaN : read(number === undefined ? cell : spelledOut(number));
    // A fill value is left for `FillValues` to judge.
    if (number !== undefined && (isCode(number) || (fitted && Math.abs(number) <= LAST_YEAR))) value ??= number;
    if (value === undefined && !isAbsent(cell)) return { order, years, failed: row };
    years[row] = value ?? NaN;
    if (pauseAfter(row)) yield;
  }
  return { order, years };
}

function* holdsDates({ cells }: Cells, { fitted, digits, isDeclared }: DateRules): Steps<boolean> {
  if (fitted) return true;
  const sample: unknown[] = [];
  for (let row = 0; row < cells.length && sample.length < SAMPLED; row++) {
    if (!isAbsent(cells[row]) && !isDeclared?.(cells[row]) && !isCode(toNumber(cells[row]) ?? 0))
      sample.push(cells[row]);
    if (pauseAfter(row)) yield;
  }
  if (toNumber(sample[0]) === undefined) return DATE_ORDERS.some((order) => dateReader(order)(sample[0]) !== undefined);
  const read = dateReader();
  const dates = digits ? sample.filter((cell) => read(spelledOut(toNumber(cell) ?? NaN)) !== undefined) : [];
  return dates.length > SHARE_OF_DATES * sample.length;
}

function ambiguity({ column, cells }: Cells, row: number, readings: Reading[]): ScvcError {
  const choices = readings.map(({ order, years }) => `'${order}' for ${fromYears(years[row])}`);
  return new ScvcError(
    'INVALID_VALUE',
    `Column ${show(column)}, row ${row}: no cell settles the order of day, month and year in ${show(cells[row])}. ` +
      `Set dateOrder (--date-order) to ${choices.join(', or ')}.`,
  );
}

/** A column's dates in years, with NaN where they are missing. Undefined if it holds none. */
function* datesIn(source: Cells, rules: DateRules): Steps<Reading | undefined> {
  if (!(yield* holdsDates(source, rules))) return undefined;
  const first = yield* readIn(rules.order, source, rules);
  if (first.failed === undefined) return first;
  const tried = [first];
  for (const order of rules.order ? [] : DATE_ORDERS) tried.push(yield* readIn(order, source, rules));
  const whole = tried.filter(({ failed }) => failed === undefined);
  if (!whole.length) {
    const row = Math.max(...tried.map(({ failed = 0 }) => failed));
    const wanted = rules.order ? `a date in the order '${rules.order}'` : 'a date like the others, or like 2020-01-31';
    throw badCell(source, row, wanted);
  }
  const settled = whole.length === 1 ? whole[0] : whole.find(({ order }) => order === rules.fitted?.order);
  if (settled) return settled;
  const [{ years }] = whole;
  const differs = years.findIndex((value, row) => whole.some((other) => !Object.is(other.years[row], value)));
  if (differs >= 0) throw ambiguity(source, differs, whole);
  return { years };
}

/** Refuses nothing: what is no date, or may be either of two, is NaN. */
export function* readableDates(source: Cells, rules: DateRules = {}): Steps<Float64Array | undefined> {
  if (!(yield* holdsDates(source, rules))) return undefined;
  const readers = DATE_ORDERS.map(dateReader);
  const isDeclared = (cell: unknown) =>
    readers.every((read) => read(spelledOut(toNumber(cell) ?? NaN) ?? cell) === undefined);
  try {
    return (yield* datesIn(source, { ...rules, isDeclared }))?.years;
  } catch (error) {
    if (error instanceof ScvcError) return new Float64Array(source.cells.length).fill(NaN);
    throw error;
  }
}

/** Turns dates into years. A fit records in `rules` what a prediction will need to do the same. */
export class Dates {
  constructor(
    private readonly rules: { dates?: DateColumn[] },
    private readonly fitting: boolean,
    private readonly given: Pick<DateRules, 'order' | 'isDeclared'> = {},
  ) {}

  /** The same cells, or their years. `name` is what the model calls the column or the expression. */
  *inYears(source: Cells, name: string, digits = this.fitting): Steps<Cells> {
    const column = source.times ? source.column : name;
    const times: Cells[] = [];
    for (const factor of source.times ?? []) times.push(yield* this.inYears(factor, factor.column, digits));
    const known = this.rules.dates?.find((each) => each.column === column);
    const found = yield* datesIn(source, { ...this.given, fitted: this.fitting ? undefined : known, digits });
    if (found && this.fitting && !known) (this.rules.dates ??= []).push({ column, order: found.order });
    return { ...source, ...(found && { cells: found.years }), ...(source.times && { times }) };
  }
}
