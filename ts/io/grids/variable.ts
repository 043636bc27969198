// What NetCDF and GeoTIFF have in common: arrays on named dimensions, described by the attributes of the CF conventions.
import type { ScvcError } from '../../base/errors';
import type { ReferenceSystem } from '../../table/reference-system';

export type Numbers = NodeJS.TypedArray;

export interface Variable {
  name: string;
  dimensions: string[];
  shape: number[];
  /** Characters come as bytes. */
  kind: 'number' | 'character' | 'text';
  /** Numbers keep their type, which tells a packed value from an unpacked one. */
  attributes: Map<string, string | Numbers>;
  /** Quality flags on the same dimensions, each with its codes for a bad value. */
  flags?: { variable: Variable; bad: number[] }[];
  /** The shape of the blocks that are decoded whole, where it has such. */
  chunks?: number[];
  /** For an axis whose format states it: the width of a cell. */
  step?: number;
  /** Brings its values from the file's unit to its reference system's. */
  factor?: number;
  /** Whether it only says which cells of the others have values. */
  isMask?: boolean;
  /** A box of values as stored, the last dimension running fastest. */
  read(start: number[], count: number[]): Promise<Numbers | string[]> | Numbers | string[];
}

export interface GridFile {
  variables: Variable[];
  /** Where the format declares one outside its variables. */
  system?: ReferenceSystem;
}

/** Told of a part of `variables` or `select` that the file cannot meet. Unless it throws, that part is passed over. */
export type OnUnmet = (option: 'variables' | 'select', name: string, error: ScvcError) => void;

export const product = (sizes: number[]): number => sizes.reduce((all, size) => all * size, 1);

export function textOf({ attributes }: Variable, name: string): string {
  const value = attributes.get(name);
  return typeof value === 'string' ? value.replaceAll('\0', '').trim() : '';
}

/** The decimal that was meant by a number in single precision: 0.01, and not 0.009999999776. */
export function decimalOf(single: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const decimal = Number(single.toPrecision(digits));
    if (Math.fround(decimal) === single) return decimal;
  }
  return single;
}

/** Some writers give numbers as text. */
export function numbersOf({ attributes }: Variable, name: string): number[] {
  const value = attributes.get(name) ?? [];
  if (typeof value === 'string') return (value.match(/[^\s,\0]+/g) ?? []).map(Number).filter(Number.isFinite);
  return Array.from<number | bigint, number>(value, Number);
}

export const decimalsOf = (variable: Variable, name: string): number[] =>
  numbersOf(variable, name).map((value) =>
    variable.attributes.get(name) instanceof Float32Array ? decimalOf(value) : value,
  );

/** Whether it gives the values along a dimension, whose name it has. */
export const isAxis = ({ name, dimensions }: Variable): boolean => dimensions.length === 1 && dimensions[0] === name;

/** The names that some attributes list. One in another group goes by its last part. */
export const namesIn = (variables: Variable[], ...attributes: string[]): Set<string> =>
  new Set(
    variables.flatMap((each) => attributes.flatMap((name) => textOf(each, name).match(/[^\s:/]+(?![^\s:])/g) ?? [])),
  );

/** What a band is called beside those of other files. One that its writer only numbered takes its file's name. */
export function nameAmongFiles(band: string, bands: number, stem: string): string {
  const number = /^band_?(\d+)$/i.exec(band)?.[1];
  return number === undefined ? band : bands === 1 ? stem : `${stem}_${number}`;
}

/** Calls `visit` with every combination of indices below `sizes`, the last running fastest. */
export function forEachIndex(sizes: number[], visit: (index: number[]) => void): void {
  const index = sizes.map(() => 0);
  for (let left = product(sizes); left > 0; left--) {
    visit(index);
    for (let k = sizes.length - 1; k >= 0 && ++index[k] === sizes[k]; k--) index[k] = 0;
  }
}

/** How far apart neighbours lie along each dimension. */
export const stridesOf = (shape: number[]): number[] => shape.map((_, k) => product(shape.slice(k + 1)));
