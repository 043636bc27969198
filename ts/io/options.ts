import * as is from '../options/checks';
import type { Warning } from '../types';
import { isEncoding } from './decoding/code-pages';

export interface ReadOptions {
  /** The code page of text that is not Unicode, such as `'windows-1251'` or `'shift_jis'`. */
  encoding?: string;
  /** The decimal mark of numbers written as text. Default: the one that its numbers show. */
  decimal?: '.' | ',';
  /** A workbook's sheet, a GeoPackage's layer or a zip archive's file, by name or by place from 1. Default: the first. */
  sheet?: string | number;
  /** Keep only the longitude nearest to this one, in degrees east, from World Ocean Atlas files. */
  meridian?: number;
  /** Told of each line that was skipped and each guess that was made. */
  onWarning?: (warning: Warning) => void;
}

const CHECKS = {
  encoding: is.that<string>("the name of an encoding, such as 'windows-1252', 'cp850' or 'shift_jis'", isEncoding),
  decimal: is.oneOf('.', ','),
  sheet: is.that<string | number>(
    'a name, or a place from 1',
    (sheet) => typeof sheet === 'string' || Number.isInteger(sheet),
  ),
  meridian: is.number('a longitude from -180 to 360', (degrees) => degrees >= -180 && degrees <= 360),
  onWarning: is.that<(warning: Warning) => void>('a function', (value) => typeof value === 'function'),
} satisfies Record<keyof ReadOptions, is.Check<unknown>>;

export const checkReadOptions = (options: unknown): ReadOptions => is.checkAll(CHECKS, options);
