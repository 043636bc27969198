// The reference systems that EPSG and Esri have numbered, and their datums' shifts. It is read at first use.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { ownFile, refuseBundle } from '../../base/own-files';
import { type ReferenceSystem, squeezed } from './system';

/** South, west, north and east, in degrees. */
export type Area = number[];

export interface Entry {
  code: string;
  /** The code of its geographic system, which is its own unless it is projected. */
  base: string;
  /** Where it is meant to be used. */
  area: Area;
  /** As a .prj file has it. */
  definition: string;
}

export interface Shift {
  area: Area;
  /** In metres. */
  accuracy: number;
  /** Empty for a shift of another kind than Helmert's. */
  helmert: number[];
}

let lines: Map<string, string> | undefined;

/** The cells that follow a key. scripts/systems.js writes a line for each: the key and its cells, between tabs. */
function cellsOf(key: string): string[] {
  refuseBundle();
  lines ??= new Map(
    brotliDecompressSync(readFileSync(ownFile(join(__dirname, 'catalogue.br'))))
      .toString('latin1')
      .split('\n')
      .map((line) => [line.slice(0, line.indexOf('\t')), line]),
  );
  return lines.get(key)?.split('\t').slice(1) ?? [];
}

const numbers = (cell: string) => cell.split(',').map(Number);

/** A key is a code, or something that leads to one. */
function entryOf(key: string): Entry | undefined {
  const [base, area, definition] = cellsOf(key);
  if (definition) return { code: key, base, area: numbers(area), definition };
  return base && !area ? entryOf(base) : undefined;
}

/** For a system with heights, its horizontal part. */
export const catalogued = (code: string): Entry | undefined => (/^\w+:\d+$/.test(code) ? entryOf(code) : undefined);

export const systemCalled = (name: string): Entry | undefined => entryOf(`system ${squeezed(name)}`);

/** Writers round the same number to different lengths. */
const rounded = (definition: string) =>
  definition.replace(/(?<=,)-?[\d.]+(e[+-]?\d+)?/gi, (number) => Number(number).toPrecision(9));

/** By its code; or, for a .prj file, which has none, by its name and every parameter. */
export function identify({ code, definition = '' }: ReferenceSystem): Entry | undefined {
  if (code) return catalogued(code);
  const name = /"([^"]+)"/.exec(definition)?.[1];
  const namesake = name === undefined ? undefined : systemCalled(name);
  return namesake && rounded(namesake.definition) === rounded(definition) ? namesake : undefined;
}

/** The geographic system of a datum, by EPSG's or Esri's name for it. */
export const baseNamed = (datum: string): Entry | undefined => entryOf(`datum ${squeezed(datum)}`);

/** The ways from a geographic system to WGS 84. */
export const shiftsOf = (base: string): Shift[] =>
  cellsOf(`shifts ${base}`)
    .map(numbers)
    .map((cells) => ({ area: cells.slice(0, 4), accuracy: cells[4], helmert: cells.slice(5) }));
