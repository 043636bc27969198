import { isMissing, toNumber } from '../table/cells';
import { show } from '../wording';
import type { CellStore } from './cell-store';
import { plainNumber, Tally, type DecimalMark } from './numbers';
import type { Source } from './source';

/** Numbers, with NaN for a missing one, or text. */
export type Values = Float64Array | string[];

export interface DataColumn {
  name: string;
  values: Values;
  /** The cells as the file wrote them (`75.60`, `NA`), for copying to an output. Absent where `values` says it all. */
  written?: () => Promise<string[]>;
}

/** A file's table, with what is needed to write it out again. */
export interface Dataset {
  columns: DataColumn[];
  rows: number;
  /** GeoJSON only. */
  geo?: {
    /** The columns that hold each feature's location. */
    location: [string, string];
    crs?: unknown;
    features: () => AsyncIterable<object[]>;
  };
}

/** `fromEntries` keeps a column named `__proto__` a column. */
export const tableOf = ({ columns }: Dataset): Record<string, Values> =>
  Object.fromEntries(columns.map(({ name, values }) => [name, values]));

/** The name, or the first of `name_2`, `name_3`, ... that is free. */
export function freeName(name: string, taken: ReadonlySet<string>): string {
  let free = name;
  for (let suffix = 2; taken.has(free); suffix++) free = `${name}_${suffix}`;
  return free;
}

const TRUTH = new Map([
  ['true', 1],
  ['false', 0],
]);

async function mapCells(store: CellStore, convert: (cell: string) => string): Promise<string[]> {
  const cells: string[] = [];
  for await (const block of store.blocks()) for (const cell of block) cells.push(convert(cell));
  return cells;
}

/** Every cell as a number, or nothing if one of them is something else. */
async function allNumbers(store: CellStore, read: (cell: string) => number | undefined) {
  const values = new Float64Array(store.length);
  let row = 0;
  for await (const block of store.blocks()) {
    for (const cell of block) {
      const value = read(cell);
      if (value === undefined) return undefined;
      values[row++] = value;
    }
  }
  return values;
}

async function typeColumn(name: string, store: CellStore, tally: Tally, mark?: DecimalMark): Promise<DataColumn> {
  const plain = (cell: string) => (mark && tally.mostlyNumbers ? plainNumber(cell, mark) : cell);
  let numbers: Float64Array | undefined;
  if (!tally.words && !tally.identifiers) {
    numbers = await allNumbers(store, (cell) => (mark === '.' ? toNumber(cell) : undefined) ?? toNumber(plain(cell)));
  } else if (!tally.numbers) {
    numbers = await allNumbers(store, (cell) => (isMissing(cell) ? NaN : TRUTH.get(cell.toLowerCase())));
  }
  // One form of each accent, or the same word could be two levels of a category.
  const values = numbers ?? (await mapCells(store, (cell) => plain(cell).normalize('NFC')));
  return { name, values, written: () => mapCells(store, plain) };
}

export interface NumberStyle {
  /** Without it, the cells themselves decide. */
  mark?: DecimalMark;
  /** Whether `1.234` is surely a decimal, as in a comma-separated file or a workbook. */
  pointIsDecimal: boolean;
}

/** Turns columns of text into numbers where every cell is one. */
export async function typeColumns(stores: Map<string, CellStore>, source: Source, style: NumberStyle) {
  const tallies: Tally[] = [];
  for (const store of stores.values()) {
    const tally = new Tally(style.pointIsDecimal);
    for await (const block of store.blocks()) for (const cell of block) tally.add(cell);
    tallies.push(tally);
  }
  const marks = new Set(tallies.flatMap((tally) => tally.evidentMarks()));
  const fileMark = marks.size === 1 ? [...marks][0] : undefined;

  /** The column's own mark where it shows one, else the file's. None leaves a cell such as `1,234` as text. */
  const markOf = (name: string, tally: Tally): DecimalMark | undefined => {
    const own = tally.evidentMarks();
    // Among decimal points and comma delimiters, "1,2" is more likely a list.
    if (own.includes(',') && (own.length > 1 || (style.pointIsDecimal && !fileMark))) return undefined;
    if (own.length || !tally.mostlyNumbers) return own[0];
    const unclear = tally.unclearComma ?? (fileMark === ',' ? tally.unclearPoint : undefined);
    if (unclear === undefined) return '.';
    if (fileMark === undefined || !unclear.includes(fileMark)) {
      const outcome = fileMark ? `was read as ${plainNumber(unclear, fileMark)}` : 'was left as text';
      const problem = `${show(unclear)} in column ${show(name)} could be a decimal or thousands, and ${outcome}`;
      source.warn('UNCLEAR_NUMBER', `${problem}. Option 'decimal' sets the decimal mark.`);
    }
    return fileMark;
  };

  const columns: DataColumn[] = [];
  for (const [name, store] of stores) {
    const tally = tallies[columns.length];
    columns.push(await typeColumn(name, store, tally, style.mark ?? markOf(name, tally)));
  }
  return columns;
}
