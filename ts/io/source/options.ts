import { fileURLToPath } from 'node:url';
import { encodingExists } from 'iconv-lite';
import { ScvcError } from '../../base/errors';
import * as is from '../../base/checks';
import type { DateOrder, Space, Warning } from '../../base/types';
import { show } from '../../base/wording';
import type { DateColumn } from '../../table/date-columns';
import { DATE_ORDERS } from '../../table/dates';
import type { ReferenceSystem } from '../../table/reference-system';

/** A value, or `[low, high]`. A time is an ISO date. */
export type Choice = number | string | readonly [number | string, number | string];

export interface ReadOptions {
  /** The encoding of text that is not UTF-8 and has no byte-order mark, such as `'windows-1252'` or `'shift_jis'`. */
  encoding?: string;
  /** The decimal mark of numbers written as text. Default: the one that its numbers show. */
  decimal?: '.' | ',';
  /** A workbook's sheet, a GeoPackage's layer or a zip archive's file, by name or by place from 1. Default: the first. */
  sheet?: string | number;
  /** What becomes of a value that its quality flag calls bad, in an ocean format or NetCDF. Default: `'missing'`. */
  flagged?: 'missing' | 'keep';
  /** Keep only the longitude nearest to this one, in degrees east, from World Ocean Atlas files. */
  meridian?: number;
  /** The variables of a NetCDF file, or the bands of a GeoTIFF, to read. Default: all on its main grid. */
  variables?: readonly string[];
  /** By dimension of a NetCDF file or a GeoTIFF: the value to keep, of which the nearest is taken, or a range. */
  select?: Readonly<Record<string, Choice>>;
  /** Where rasters are read for each row of a table. Default: at its geometry, or at columns such as `lon` and `lat`. */
  coordinates?: readonly [string, string];
  /** `'lonlat'` says that those are degrees, where their names do not. */
  space?: Space;
  /** The column that chooses among a raster's times. Default: the only one of dates, or one named `time` or `date`. */
  time?: string;
  /** How that column orders day, month and year, where no cell settles it. */
  dateOrder?: DateOrder;
  /** How a model read its dates. @internal */
  dates?: DateColumn[];
  /** The column that chooses among a raster's depths. Default: one named `depth`, or as the raster's dimension. */
  depth?: string;
  /** The coordinates to take, if the table has them and none are given. @internal */
  usual?: readonly string[];
  /** What rows that declare no system are in. @internal */
  system?: ReferenceSystem;
  /** The columns that will be used, which choose among sheets. @internal */
  wanted?: readonly string[];
  /** Told of each line that was skipped and each guess that was made. */
  onWarning?: (warning: Warning) => void;
}

const isName = (value: unknown) => typeof value === 'string' && value !== '';
const isEnd = (value: unknown) => Number.isFinite(value) || (typeof value === 'string' && value !== '');
const isChoice = (value: unknown) =>
  isEnd(value) || (Array.isArray(value) && value.length === 2 && [...(value as unknown[])].every(isEnd));

export function checkPaths(given: unknown): string[] {
  const paths = (Array.isArray(given) ? Array.from<unknown>(given) : [given]).map((path) =>
    path instanceof URL && path.protocol === 'file:' ? fileURLToPath(path) : path,
  );
  if (paths.length && paths.every((path): path is string => typeof path === 'string' && path !== '')) return paths;
  throw new ScvcError('INVALID_OPTION', `Expected the path of a file, or a list of them, but got ${show(given)}.`);
}

export const READ_CHECKS = {
  encoding: is.that<string>(
    "the name of an encoding, such as 'windows-1252', 'cp850' or 'shift_jis'",
    (name) => typeof name === 'string' && encodingExists(name),
  ),
  decimal: is.oneOf('.', ','),
  sheet: is.that<string | number>(
    'a name, or a place from 1',
    (sheet) => typeof sheet === 'string' || Number.isInteger(sheet),
  ),
  flagged: is.oneOf('missing', 'keep'),
  meridian: is.number('a longitude from -180 to 360', (degrees) => degrees >= -180 && degrees <= 360),
  variables: is.that<string[]>(
    'an array of one or more names',
    (names) => Array.isArray(names) && names.length > 0 && Array.from(names).every((name) => typeof name === 'string'),
  ),
  select: is.that<Record<string, Choice>>(
    'a value or [low, high] by dimension, such as { depth: 200, latitude: [-60, 60] }',
    (select) => is.isRecord(select) && Object.values(select).every(isChoice),
  ),
  coordinates: is.that<[string, string]>(
    'the names of two columns',
    (names) => Array.isArray(names) && names.length === 2 && Array.from(names).every(isName),
  ),
  space: is.oneOf('plane', 'lonlat', 'section'),
  time: is.that<string>('the name of a column', isName),
  dateOrder: is.oneOf(...DATE_ORDERS),
  depth: is.that<string>('the name of a column', isName),
  onWarning: is.that<(warning: Warning) => void>('a function', (value) => typeof value === 'function'),
} satisfies Record<Exclude<keyof ReadOptions, 'wanted' | 'system' | 'usual' | 'dates'>, is.Check<unknown>>;

export const checkReadOptions = (options: unknown): ReadOptions => is.checkAll(READ_CHECKS, options);
