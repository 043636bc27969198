import { ScvcError } from '../errors';
import type { Warning } from '../types';
import { show, suggestion } from '../wording';

export interface ReadOptions {
  /** The code page of text that is not Unicode, such as `'windows-1251'` or `'shift_jis'`. */
  encoding?: string;
  /** The decimal mark of a CSV file. Default: the one that its numbers show. */
  decimal?: '.' | ',';
  /** The name of a workbook's sheet, or its place counted from 1. Default: the first that holds a table. */
  sheet?: string | number;
  /** Keep only the longitude nearest to this one, in degrees east, from World Ocean Atlas files. */
  meridian?: number;
  /** Told of each line that was skipped and each guess that was made. */
  onWarning?: (warning: Warning) => void;
}

function isEncoding(value: unknown): boolean {
  try {
    return typeof value === 'string' && Boolean(new TextDecoder(value));
  } catch {
    return false;
  }
}

const RULES: Record<keyof ReadOptions, [expected: string, accepts: (value: unknown) => boolean]> = {
  encoding: ["the name of an encoding, such as 'windows-1252' or 'shift_jis'", isEncoding],
  decimal: ["'.' or ','", (value) => value === '.' || value === ','],
  sheet: ['a name, or a place counted from 1', (value) => typeof value === 'string' || Number.isInteger(value)],
  meridian: ['a longitude from -180 to 360', (value) => typeof value === 'number' && value >= -180 && value <= 360],
  onWarning: ['a function', (value) => typeof value === 'function'],
};

export function checkReadOptions(options: unknown): ReadOptions {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ScvcError('INVALID_OPTION', `Expected an object of options, but got ${show(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new ScvcError('UNKNOWN_OPTION', `There is no option ${show(name)}.${suggestion(name, Object.keys(RULES))}`);
    }
    const [expected, accepts] = RULES[name as keyof ReadOptions];
    if (value !== undefined && !accepts(value)) {
      throw new ScvcError('INVALID_OPTION', `Option ${name}: expected ${expected}, but got ${show(value)}.`);
    }
  }
  return options;
}
