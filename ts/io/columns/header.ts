// Finds the header among the titles, comments and units that people put above a table.
import { toDegrees } from '../../table/angles';
import { isMissing } from '../../table/cells';
import { isBound, isMark, splitFlag } from '../../table/marks';
import { splitMoney } from '../../table/money';
import { looksNumeric } from '../../table/numbers';
import { show } from '../../base/wording';
import { freeName } from './dataset';
import { commonest, type Row } from '../decoding/records';
import type { Source } from '../source/source';

export interface Header {
  /** Empty where the file gives none. */
  names: string[];
  units?: string[];
  line: number;
  /** The columns whose first cells are mostly numbers. */
  numeric: number[];
  /** The place of the first data row among the rows that were looked at. */
  next: number;
}

/** Renamed columns enough for one message. */
const MOST_NAMED = 5;

const isAmount = (cell: string) => looksNumeric(cell) || splitMoney(cell) !== undefined;

/** Money, percentages, angles and flagged values count as numbers here. */
const isNumber = (cell: string) =>
  isAmount(cell) || toDegrees(cell, true) !== undefined || isAmount(splitFlag(cell)?.value ?? '');

const isWord = (cell: string | undefined): cell is string =>
  cell !== undefined && !isMissing(cell) && !isMark(cell) && !isNumber(cell);

const YEAR = /^(1[89]|2[01])\d\d$/;

/** `#` starts a comment, unless it is a spreadsheet's error value. A Markdown fence comes with pasted text. */
export const startsAsComment = ({ cells: [first] }: Row): boolean =>
  /^(#|```\w*$)/.test(first) && (first.startsWith('##') || !isMark(first));

/** Above the header no column is known yet, so a label such as `#12` is told by the numbers beside it. */
const isComment = (row: Row) =>
  startsAsComment(row) && !(/^#[^\s#]/.test(row.cells[0]) && row.cells.some(looksNumeric));

function numericColumns(rows: Row[]): number[] {
  const width = commonest(rows.map((row) => row.cells.length)).value;
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const cells = rows.map((row) => row.cells[column] ?? '');
    const numbers = cells.filter(isNumber).length;
    return numbers > 0 && numbers >= cells.filter(isWord).length;
  });
}

/**
 * Numbers mark where the data begins. Of the rows above, the header is the one that puts the most different words
 * over the columns of numbers.
 */
export function findHeader(rows: Row[], source: Source): Header {
  const uncommented = rows.filter((row) => !isComment(row));
  if (!uncommented.length) throw source.invalid('it is empty.');
  const later = uncommented.slice(uncommented.length >> 1).slice(0, 50);
  const numeric = uncommented.length > 1 ? numericColumns(later) : [];
  const words = ({ cells }: Row) => numeric.map((column) => cells[column]).filter(isWord);
  const numbers = ({ cells }: Row) => numeric.filter((column) => isNumber(cells[column] ?? '')).length;

  let at: number;
  if (numeric.length) {
    const isData = (row: Row) => !isComment(row) && !words(row).length && 2 * numbers(row) > numeric.length;
    const firstData = rows.findIndex(isData);
    const scores = rows.slice(0, firstData < 0 ? undefined : firstData).map((row) => {
      const filled = row.cells.filter(Boolean).length;
      return new Set(words(row)).size + (isComment(row) ? -1 : filled / (filled + 1));
    });
    at = scores.indexOf(Math.max(...scores));
    // Offices publish a column of codes, and then a column for each year.
    const years = ({ cells }: Row) => new Set(numeric.map((column) => cells[column]).filter((cell) => YEAR.test(cell)));
    const yearly =
      firstData >= 0 && years(rows[firstData]).size === numeric.length && !later.every((row) => years(row).size);
    const named = at >= 0 && words(rows[at]).length > 0;
    if (!named && yearly) at = firstData;
    else if (!named) {
      throw source.invalid(`expected a header of column names, but line ${uncommented[0].line} already holds data.`);
    }
  } else {
    const width = commonest(later.map((row) => row.cells.length)).value;
    at = rows.indexOf(uncommented.find((row) => row.cells.length >= width) ?? uncommented[0]);
  }

  const { cells, line } = rows[at];
  if (rows.slice(0, at).some((row) => !isComment(row))) {
    source.warn('SKIPPED_LINES', `line ${line} was taken as the header, and what is above it was skipped.`);
  }
  const below = rows.at(at + 1);
  const unitsIn = (row: Row) => words(row).filter((word) => !isBound(word)).length;
  // A dash stands for no unit.
  const unitless = ({ cells }: Row) => numeric.length > 0 && cells.every((cell) => /^[-–—]*$/.test(cell));
  const units =
    below && !isComment(below) && (unitless(below) || unitsIn(below) > Math.min(2 * numbers(below), numeric.length));
  if (units) source.warn('SKIPPED_LINES', `line ${below.line} was taken as a row of units, and skipped.`);
  const names = cells.map((cell, column) => (column ? cell : cell.replace(/^#\s+/, '')));
  return { names, ...(units && { units: below.cells }), line, numeric, next: at + (units ? 2 : 1) };
}

/** A name for every column, and no name twice. */
export function distinctNames(names: readonly string[], source: Source): string[] {
  const taken = new Set(names);
  const times = new Map<string, number>();
  const renamed: string[] = [];
  const distinct = names.map((name, column) => {
    const time = (times.get(name) ?? 0) + 1;
    times.set(name, time);
    if (name && time === 1) return name;
    const free = name ? freeName(name, taken, time) : freeName(`column_${column + 1}`, taken);
    if (name) renamed.push(`column ${column + 1} repeats the name ${show(name)}, and is now ${show(free)}`);
    taken.add(free);
    return free;
  });
  const more = renamed.length > MOST_NAMED ? `, and ${renamed.length - MOST_NAMED} more were renamed likewise` : '';
  if (renamed.length) source.warn('RENAMED_COLUMN', `${renamed.slice(0, MOST_NAMED).join('; ')}${more}.`);
  return distinct;
}
