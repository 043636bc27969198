// Grids as rasters, which are read at given places: for a map's cells, and for a table's rows.
import { ScvcError } from '../../base/errors';
import type { Warning } from '../../base/types';
import type { StoredGrid, Unmet } from '../grids/answer';
import type { Raster as Outline, Wanted } from '../grids/sample';
import { nameAmongFiles } from '../grids/variable';
import type { ReadOptions } from '../source/options';
import { askGrid } from './unpack';

export interface Raster extends Outline {
  /** Several, if their times are stacked. */
  files: StoredGrid[];
  label: string;
  unmet: Unmet[];
  /** The band's values at some places. */
  read(wanted: Wanted): Promise<Float64Array[]>;
}

/** Few enough for the reading process's time and heap, however small the file is. */
const PLACES_AT_ONCE = 2 ** 20;

/** Each is cut by the parts of `variables` and `select` that it has. `time` is a name that cuts no raster's times. */
export async function openRasters(all: StoredGrid[], given: ReadOptions, time?: string): Promise<Raster[]> {
  if (!all.length) return [];
  // The files are opened anew for each reading, and would warn again.
  const told = new Set<string>();
  const onWarning = (warning: Warning) => told.size < told.add(warning.message).size && given.onWarning?.(warning);
  const options = { ...given, onWarning };
  return (await askGrid({ kind: 'outline', files: all, time }, options)).map((outline) => {
    const files = outline.files.map((place) => all[place]);
    async function read({ places, at, bands }: Wanted) {
      const found = bands.map(() => new Float64Array(places[0].length));
      for (let start = 0; start < places[0].length; start += PLACES_AT_ONCE) {
        const part = <T extends Float64Array | Int32Array>(values: T) =>
          values.slice(start, start + PLACES_AT_ONCE) as T;
        const along = Object.fromEntries(Object.entries(at).map(([name, indices]) => [name, part(indices)]));
        const wanted = { places: places.map(part), at: along, bands };
        const values = await askGrid({ kind: 'sample', files, time, wanted }, options);
        values.forEach((each, band) => found[band].set(each, start));
      }
      return found;
    }
    return { ...outline, files, read };
  });
}

/** Some grid must have each name in `variables` and `select`, but for `spared`. */
export function checkMet(grids: { unmet: Unmet[] }[], spared?: string): void {
  for (const { option, name, message } of grids.at(0)?.unmet ?? []) {
    if (option === 'select' && name === spared) continue;
    if (grids.every(({ unmet }) => unmet.some((other) => other.option === option && other.name === name))) {
      throw new ScvcError('INVALID_OPTION', message);
    }
  }
}

/** What a band may be called, the likeliest first: by its own name and, if it is the only one, by its file's. */
export function namesOfBand(band: string, { bands, files: [{ stem }] }: Raster): string[] {
  return [...new Set([nameAmongFiles(band, bands.length, stem), bands.length === 1 ? stem : `${stem}_${band}`])];
}
