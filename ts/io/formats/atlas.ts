// NOAA's World Ocean Atlas CSV files: one variable a file, one profile a row, one depth a column.
import { basename } from 'node:path';
import { ScvcError } from '../../base/errors';
import { count } from '../../base/figures';
import { numberInEitherStyle } from '../../table/numbers';
import { show } from '../../base/wording';
import { freeName, type Dataset } from '../columns/dataset';
import { detectDelimiter } from '../decoding/delimiter';
import { readRows, type Row } from '../decoding/records';
import type { Source } from '../source/source';

const DEPTHS = /DEPTHS \(M\):/i;
/** By the letter that stands for each in NOAA's file names, as in `woa13_decav_t00an01v2.csv`. */
const VARIABLES = { t: 'temperature', s: 'salinity', o: 'oxygen', i: 'silicate', p: 'phosphate', n: 'nitrate' };
/** Variables whose titles or letters resemble those of the known ones. */
const OTHERS = /density|sigma|utili[sz]ation|saturation|conductivity|mixed.layer/i;
/** The spacing of the coarsest grid, in degrees. */
const FARTHEST_MERIDIAN = 5;

interface Profile {
  latitude: number;
  longitude: number;
  values: Float64Array;
}

export interface Atlas {
  source: Source;
  variable?: string;
  depths: number[];
  /** By "latitude,longitude". */
  profiles: Map<string, Profile>;
}

export const isAtlas = (text: Buffer): boolean => /^"?#.*DEPTHS \(M\):/im.test(text.toString('utf8', 0, 4096));

function variableOf(title: string, path: string): string | undefined {
  if (OTHERS.test(title)) return undefined;
  const letter = /_([a-z])\d\d[a-z]{2}/.exec(basename(path))?.[1];
  const known = Object.entries(VARIABLES);
  return (known.find(([, name]) => title.toLowerCase().includes(name)) ?? known.find(([key]) => key === letter))?.[1];
}

function numberAt(cell: string, { line }: Row, source: Source, required = false): number {
  const value = numberInEitherStyle(cell);
  if (value !== undefined && !(required && Number.isNaN(value))) return value;
  throw source.invalid(`expected a number on line ${line}, but got ${show(cell)}.`);
}

export async function readAtlas(text: Buffer, source: Source): Promise<Atlas> {
  const { meridian } = source.options;
  const offset = (longitude: number) => Math.abs(((longitude - (meridian ?? 0) + 900) % 360) - 180);
  const profiles = new Map<string, Profile>();
  let title = '';
  let depths: number[] | undefined;
  let nearest: number | undefined;
  let held = 0;

  for await (const batch of readRows(text, detectDelimiter(text), source)) {
    for (const row of batch) {
      const cells = row.cells.slice(0, row.cells.findLastIndex(Boolean) + 1);
      if (!depths) {
        const [before, after] = cells.join('\n').split(DEPTHS);
        title += before;
        depths = after?.split('\n').map((cell) => numberAt(cell, row, source, true));
        continue;
      }
      if (cells[0].startsWith('#')) continue;
      const longitude = numberAt(cells[1] ?? '', row, source, true);
      if (meridian !== undefined && longitude !== nearest) {
        // Of two that are equally near, the lower longitude wins, so that every file picks the same.
        if (nearest !== undefined && (offset(longitude) - offset(nearest) || longitude - nearest) > 0) continue;
        [nearest, held] = [longitude, 0];
        profiles.clear();
      }
      if (cells.length > depths.length + 2) {
        throw source.invalid(`line ${row.line} has ${cells.length - 2} values, for ${count(depths.length, 'depth')}.`);
      }
      const latitude = numberAt(cells[0], row, source, true);
      const values = Float64Array.from(cells.slice(2).map((cell) => numberAt(cell, row, source)));
      if (profiles.has(`${latitude},${longitude}`)) throw source.invalid(`line ${row.line} repeats a location.`);
      profiles.set(`${latitude},${longitude}`, { latitude, longitude, values });
      source.checkLimit('rows', (held += values.length));
    }
  }
  if (!depths || !profiles.size) throw source.invalid('there is no data below its list of depths.');
  if (nearest !== undefined && offset(nearest) > FARTHEST_MERIDIAN) {
    const problem = `${source.label} has no profile near ${meridian}. Its nearest longitude is ${nearest}.`;
    throw new ScvcError('INVALID_OPTION', `Option 'meridian': ${problem}`);
  }
  return { source, variable: variableOf(title, source.path), depths, profiles };
}

function variableNames(atlases: Atlas[]): string[] {
  const taken = new Set<string>();
  return atlases.map(({ variable, source }) => {
    const name = freeName(variable ?? 'value', taken);
    if (name !== variable) source.warn('RENAMED_COLUMN', `the variable was given the name ${show(name)}.`);
    taken.add(name);
    return name;
  });
}

/** One row for each latitude, longitude and depth at which every file has a value. */
export async function joinAtlases(atlases: Atlas[]): Promise<Dataset> {
  const [first] = atlases;
  const levels = atlases.map(({ depths }) => first.depths.map((depth) => depths.indexOf(depth)));
  const names = ['latitude', 'longitude', 'depth', ...variableNames(atlases)];
  let most = 0;
  for (const { values } of first.profiles.values()) most += values.length;
  const columns = names.map(() => new Float64Array(most));

  let [rows, visited] = [0, 0];
  for (const [key, { latitude, longitude, values }] of first.profiles) {
    const profiles = atlases.map((atlas) => atlas.profiles.get(key)?.values);
    for (let level = 0; level < values.length; level++) {
      const found = profiles.map((profile, file) => profile?.[levels[file][level]] ?? NaN);
      if (found.some(Number.isNaN)) continue;
      [latitude, longitude, first.depths[level], ...found].forEach((value, column) => (columns[column][rows] = value));
      rows++;
    }
    if (++visited % 256 === 0) await new Promise(setImmediate);
  }
  if (!rows) {
    const files = atlases.map(({ source }) => source.label).join(' and ');
    throw new ScvcError('INVALID_FILE', `No location and depth has a value in ${files}. Are they on the same grid?`);
  }
  return { columns: names.map((name, column) => ({ name, values: columns[column].slice(0, rows) })), rows };
}
