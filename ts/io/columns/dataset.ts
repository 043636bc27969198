import type { DecimalMark } from '../../table/numbers';
import type { ReferenceSystem } from '../../table/reference-system';
import type { Space } from '../../base/types';
import type { CellStore } from './cell-store';

/** Numbers, with NaN for a missing one, or text. */
export type Values = Float64Array | string[];

export interface DataColumn {
  name: string;
  values: Values;
  /** The cells as the file wrote them (`75.60`, `NA`), for copying to an output. Absent where `values` says it all. */
  written?: () => Promise<string[]>;
  /** The cells as JSON values, where the file gave them a type that `values` has lost. */
  typed?: () => Promise<unknown[]>;
  /** Whether it only restates another column, and so is left out of an output. */
  derived?: boolean;
  /** Whether it is a geometry's location, and so is left out of an output that has the geometry. */
  ofGeometry?: boolean;
  /** The raster that it was read from, at the rows' places. */
  raster?: string;
}

/** A file's table, with what is needed to write it out again. */
export interface Dataset {
  columns: DataColumn[];
  rows: number;
  /** Where the file has a geometry. */
  geo?: {
    /** The columns that hold each feature's location. */
    location: [string, string];
    /** What the declared reference system implies. */
    space?: Space;
    system?: ReferenceSystem;
    /** The members of these names, where the file is GeoJSON. */
    crs?: unknown;
    name?: unknown;
    features: () => AsyncIterable<object[]>;
  };
  /** Where the geometry was joined from another file: its table, and each row's place there or -1. */
  areas?: { table: Dataset; ofRow: number[] };
  /** What a fit takes its coordinates for, where that is known. */
  space?: Space;
  /** What a model takes them to be in, where there is no geometry. */
  system?: ReferenceSystem;
  /** Told of what is doubtful in an output made from it. */
  warn?: (code: string, message: string) => void;
}

/** The type that a file gives a column. A text file gives none. */
export type Kind = 'text' | 'number' | 'boolean';

export interface RawColumn<Store = CellStore> {
  name: string;
  cells: Store | Float64Array;
  kind?: Kind;
  unit?: string;
}

/** A file's cells, before it is settled which columns are numbers. */
export interface RawTable<Store = CellStore> {
  columns: RawColumn<Store>[];
  rows: number;
  /** The decimal mark of its cells, if the reader has settled it. */
  mark?: DecimalMark;
  /** Well-known text, or binary in hexadecimal, where the format has a place for geometry. */
  shapes?: Store;
  system?: ReferenceSystem;
}

/** `fromEntries` keeps a column named `__proto__` a column. */
export const tableOf = ({ columns }: Dataset): Record<string, Values> =>
  Object.fromEntries(columns.map(({ name, values }) => [name, values]));

/** The name, or the first of `name_2`, `name_3`, ... that is free. `from` skips suffixes known to be taken. */
export function freeName(name: string, taken: ReadonlySet<string>, from = 2): string {
  let free = name;
  for (let suffix = from; taken.has(free); suffix++) free = `${name}_${suffix}`;
  return free;
}
