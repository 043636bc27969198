// Finds a model's covariates among the bands of some rasters.
import { ScvcError } from '../../base/errors';
import type { FoundGrid } from '../../io/formats/grid';
import { namesOfBand, type Raster } from '../../io/formats/rasters';
import { readOne } from '../../io/read-table';
import type { ReadOptions } from '../../io/source/options';
import { Source } from '../../io/source/source';
import type { Encoding } from '../../design/design';
import { namesIn, parseExpression, transformed } from '../../table/expressions';
import { type Grouping, groupingsOf } from '../../design/groupings';
import { findColumn } from '../../table/names';
import { list, show } from '../../base/wording';

/** A column that the model reads, and the band that gives it. */
export interface Supply {
  column: string;
  layer: Raster;
  band: string;
  /** Why the model cannot take a value, if it cannot. */
  objection(value: number): string | undefined;
}

export async function gridsIn(paths: string[]): Promise<FoundGrid[]> {
  const grids: FoundGrid[] = [];
  for (const path of paths) {
    const content = await readOne(new Source(path));
    if (!('grids' in content)) {
      const advice = 'A table is predicted row by row, into .csv, .geojson, .gpkg or .parquet.';
      throw new ScvcError('INVALID_OPTION', `A map needs GeoTIFF or NetCDF files, and ${path} is not one. ${advice}`);
    }
    grids.push(...content.grids);
  }
  return grids;
}

/** The columns that a term such as `log(rain)` reads among these, as in any table. */
const factorsIn = (term: string, names: string[]) => parseExpression(term, (name) => findColumn(name, names));

/** What a prediction needs beside the location and the time. */
export const termsNeeded = ({ covariates, coordinates, axis }: Encoding): { name: string; levels?: string[] }[] =>
  covariates.filter(({ name }) => !factorsIn(name, axis ? [...coordinates, axis.name] : coordinates));

const isSupplied = (name: string, supplies: Supply[]) => supplies.some(({ column }) => findColumn(name, [column]));

const exposureOf = ({ counting }: Encoding) => (counting?.family === 'binomial' ? undefined : counting?.size);

/** The model's exposure, if no band gives it. */
export const exposureLacking = (encoding: Encoding, supplies: Supply[]): string | undefined =>
  [exposureOf(encoding)].find((name) => name !== undefined && !isSupplied(name, supplies));

/** The zones and groups that no band gives. */
export const groupingsLacking = (encoding: Encoding, supplies: Supply[]): Grouping[] =>
  groupingsOf(encoding).filter(({ name }) => !isSupplied(name, supplies));

/** `others` are needed beside the model's own. */
export function suppliesFor(
  encoding: Encoding,
  layers: Raster[],
  warn: ReadOptions['onWarning'],
  others: string[] = [],
): Supply[] {
  const offers = layers.flatMap((layer) =>
    layer.bands.flatMap((band) =>
      [...new Set([band, ...namesOfBand(band, layer)])].map((name) => ({ name, layer, band })),
    ),
  );
  const needed = termsNeeded(encoding);
  const names = offers.map(({ name }) => name);
  const [only, ...more] = needed.length ? needed.map(({ name }) => name) : [exposureOf(encoding)];
  const groupings = groupingsOf(encoding).map(({ name }) => name);
  const optional: typeof needed = [encoding.counting?.size ?? [], groupings].flat().map((name) => ({ name }));
  const unnamed = layers.length === 1 && String(layers[0].bands) === 'band_1';
  if (
    only &&
    !more.length &&
    !others.length &&
    unnamed &&
    ![{ name: only }, ...optional].some(({ name }) => factorsIn(name, names))
  ) {
    const name = namesIn(only)[0];
    warn?.({ code: 'GUESSED_BAND', message: `The unnamed band of ${layers[0].label} was taken as ${show(name)}.` });
    offers[0].name = names[0] = name;
  }

  function offerOf(term: string, column?: string) {
    const matches = offers.filter((offer) => offer.name === column);
    if (matches.length && matches.every(({ layer }) => layer === matches[0].layer)) return matches[0];
    const bands = layers.map(({ bands, label }) => `${label} has ${list(bands.map(show), 15)}`).join('; ');
    const advice = 'Name each band for its covariate, or give one file for each, named for it.';
    const problem = `${matches.length ? 'Several rasters have' : 'No raster has'} a band for ${show(term)}`;
    throw new ScvcError('UNKNOWN_COLUMN', `${problem}: ${bands}. ${advice}`);
  }

  const given = [...encoding.coordinates, ...(encoding.axis ? [encoding.axis.name] : [])];
  const asked: typeof needed = others.map((name) => ({ name }));
  const uses = [...needed, ...asked, ...optional.filter(({ name }) => factorsIn(name, names))].flatMap(
    ({ name, levels }) => {
      const known = levels && new Set(levels.map(Number));
      const factors = factorsIn(name, [...names, ...given]) ?? [{ column: undefined, transforms: [] }];
      return factors
        .filter(({ column }) => !given.some((axis) => axis === column))
        .map(({ column, transforms }) => {
          const objection = (value: number) => {
            if (known && !known.has(value)) return `is no level of the fit, which had ${list(levels.map(show), 10)}`;
            if (name === encoding.counting?.size && value <= 0) return 'is not positive';
            const result = transformed(value, transforms);
            return typeof result === 'string' ? `is not ${result}` : undefined;
          };
          return { ...offerOf(name, column), objection };
        });
    },
  );
  // Several terms may read one band.
  return [...new Map(uses.map((use) => [use.name, use])).values()].map(({ name, layer, band }) => {
    const own = uses.filter((use) => use.name === name);
    const objection = (value: number) =>
      own.reduce<string | undefined>((found, use) => found ?? use.objection(value), undefined);
    return { column: name, layer, band, objection };
  });
}
