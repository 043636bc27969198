// Finds a model's covariates among the bands of some rasters.
import { basename } from 'node:path';
import { ScvcError } from '../../base/errors';
import { stemOf } from '../../io/formats/companions';
import { gridOnDisk, type StoredGrid } from '../../io/formats/grid';
import type { Unmet } from '../../io/grids/answer';
import type { Raster } from '../../io/grids/sample';
import { Source } from '../../io/source/source';
import { askGrid } from '../../io/formats/unpack';
import type { ReadOptions } from '../../io/source/options';
import type { Encoding } from '../../design/design';
import { namesIn, parseExpression, transformed } from '../../table/expressions';
import { type Grouping, groupingsOf } from '../../design/groupings';
import { findColumn } from '../../table/names';
import { list, show } from '../../base/wording';

export interface Layer extends Raster {
  unmet: Unmet[];
  grid: StoredGrid;
  source: Source;
}

/** A column that the model reads, and the band that gives it. */
export interface Supply {
  column: string;
  layer: Layer;
  band: string;
  /** Why the model cannot take a value, if it cannot. */
  objection(value: number): string | undefined;
}

async function openLayer(path: string, options: ReadOptions): Promise<Layer> {
  const source = new Source(path, options);
  const grid = await gridOnDisk(source);
  if (!grid) {
    const advice = 'A table is predicted row by row, into .csv, .geojson, .gpkg or .parquet.';
    throw new ScvcError(
      'INVALID_OPTION',
      `A map needs plain GeoTIFF or NetCDF files, and ${source.label} is not one. ${advice}`,
    );
  }
  return { ...(await askGrid({ ...grid, kind: 'outline' }, source)), grid, source };
}

/** Each is cut by the parts of `variables` and `select` that it has. Some raster must have each, but for the model's `axis`. */
export async function openLayers(paths: string[], options: ReadOptions, axis?: string): Promise<Layer[]> {
  const layers: Layer[] = [];
  for (const path of paths) layers.push(await openLayer(path, options));
  for (const { option, name, message } of layers.at(0)?.unmet ?? []) {
    if (option === 'select' && name === axis) continue;
    if (layers.every(({ unmet }) => unmet.some((other) => other.option === option && other.name === name)))
      throw new ScvcError('INVALID_OPTION', message);
  }
  return layers;
}

/** The columns that a term such as `log(rain)` reads among these, as in any table. */
const factorsIn = (term: string, names: string[]) => parseExpression(term, (name) => findColumn(name, names));

/** What a prediction needs beside the location and the time. */
export const termsNeeded = ({
  covariates,
  counting,
  coordinates,
  axis,
}: Encoding): { name: string; levels?: string[] }[] =>
  [...covariates, ...(counting?.size && counting.family !== 'binomial' ? [{ name: counting.size }] : [])].filter(
    ({ name }) => !factorsIn(name, axis ? [...coordinates, axis.name] : coordinates),
  );

/** A band for each of these is used if there is one. Elsewhere the level is one that the fit did not see. */
export const groupingsLacking = (encoding: Encoding, supplies: Supply[]): Grouping[] =>
  groupingsOf(encoding).filter(({ name }) => !supplies.some(({ column }) => findColumn(name, [column])));

export function suppliesFor(encoding: Encoding, layers: Layer[], warn: ReadOptions['onWarning']): Supply[] {
  // A band goes by its own name and, if it is the only one, by its file's.
  const offers = [
    ...layers.flatMap((layer) => layer.bands.map((band) => ({ name: band, layer, band }))),
    ...layers.flatMap((layer) =>
      layer.bands.length === 1 ? [{ name: basename(stemOf(layer.source.path)), layer, band: layer.bands[0] }] : [],
    ),
  ];
  const needed = termsNeeded(encoding);
  const names = offers.map(({ name }) => name);
  if (
    needed.length === 1 &&
    layers.length === 1 &&
    String(layers[0].bands) === 'band_1' &&
    !factorsIn(needed[0].name, names)
  ) {
    const name = namesIn(needed[0].name)[0];
    warn?.({
      code: 'GUESSED_BAND',
      message: `The unnamed band of ${layers[0].source.label} was taken as ${show(name)}.`,
    });
    offers[0].name = names[0] = name;
  }
  const trials = encoding.counting?.family === 'binomial' ? encoding.counting.size : undefined;
  const optional: typeof needed = [...(trials ? [trials] : []), ...groupingsOf(encoding).map(({ name }) => name)]
    .filter((name) => factorsIn(name, names))
    .map((name) => ({ name }));

  function offerOf(term: string, column?: string) {
    const matches = offers.filter((offer) => offer.name === column);
    if (matches.length && matches.every(({ layer }) => layer === matches[0].layer)) return matches[0];
    const bands = layers.map(({ bands, source }) => `${source.label} has ${list(bands.map(show), 15)}`).join('; ');
    const advice = 'Name each band for its covariate, or give one file for each, named for it.';
    const problem = `${matches.length ? 'Several rasters have' : 'No raster has'} a band for ${show(term)}`;
    throw new ScvcError('UNKNOWN_COLUMN', `${problem}: ${bands}. ${advice}`);
  }

  const given = [...encoding.coordinates, ...(encoding.axis ? [encoding.axis.name] : [])];
  const uses = [...needed, ...optional].flatMap(({ name, levels }) => {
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
  });
  // Several terms may read one band.
  return [...new Map(uses.map((use) => [use.name, use])).values()].map(({ name, layer, band }) => {
    const own = uses.filter((use) => use.name === name);
    const objection = (value: number) =>
      own.reduce<string | undefined>((found, use) => found ?? use.objection(value), undefined);
    return { column: name, layer, band, objection };
  });
}

/** Each supply's values at some places, which are in the layer's system. */
export async function sampleLayer({ grid, source }: Layer, supplies: Supply[], places: Float64Array[]) {
  if (!places[0].length) return supplies.map(() => new Float64Array(0));
  const bands = supplies.map(({ band }) => band);
  // In NetCDF the variables also settle the grid. Its warnings were given when it was opened.
  const variables = grid.format === 'geotiff' ? bands : source.options.variables;
  const quiet = new Source(source.path, { variables, select: source.options.select });
  quiet.storedBytes = source.storedBytes;
  return askGrid({ ...grid, kind: 'sample', places, bands }, quiet);
}
