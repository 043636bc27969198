// Reads what the flags name: the table, options, knots, a graph, a saved model.
import { isRecord } from '../base/checks';
import { ScvcError } from '../base/errors';
import type { FitOptions, Warning } from '../base/types';
import { list, show } from '../base/wording';
import * as structured from '../design/structured-options';
import type { Dataset } from '../io/columns/dataset';
import { readJson } from '../io/decoding/json';
import { companionPaths } from '../io/formats/companions';
import { readGraph, readPairs } from '../io/formats/pairs';
import { joinAreas } from '../io/join';
import { type Purpose, readDataset } from '../io/read-table';
import type { ReadOptions } from '../io/source/options';
import { Source, STANDARD_STREAM } from '../io/source/source';
import { toNumber } from '../table/cells';
import { columnsMeant, findColumn } from '../table/names';
import { declaredFor, placementOf } from '../table/placed';
import { axisOf } from './axes';
import { complain } from './terminal';

export type ReadFlags = Omit<ReadOptions, 'onWarning' | keyof Purpose> & { join?: string; on?: string };

export type ModelFlags = Omit<ReadFlags, keyof FitOptions> &
  Partial<Omit<FitOptions, 'knots' | 'graph'>> & { options?: string; knots?: string; graph?: string };

const told = new Set<string>();

/** Several outputs may bring the same warning. */
export function onWarning({ message }: Warning): void {
  if (!told.has(message)) complain('warning', message);
  told.add(message);
}

export async function readInput(
  paths: string[],
  flags: ReadFlags,
  purpose: Purpose = {},
  missing: FitOptions['missing'] = 'error',
): Promise<Dataset> {
  const { join, on, ...options } = flags;
  if ((join === undefined) !== (on === undefined)) {
    throw new ScvcError('INVALID_OPTION', '--join and --on go together, as in --join counties.shp --on GEOID.');
  }
  if (paths.includes(STANDARD_STREAM) && process.stdin.isTTY) complain('warning', 'Reading from the keyboard.');
  async function place(dataset: Dataset) {
    if (join === undefined || on === undefined) return dataset;
    const [column, theirs = column] = dataset.columns.some(({ name }) => name === on) ? [on] : on.split('=');
    const areas = await readDataset([join], { encoding: options.encoding, onWarning }, { wanted: [theirs] });
    return joinAreas(
      { dataset, column, source: new Source(paths[0], { onWarning }) },
      { dataset: areas, column: theirs, source: new Source(join, { onWarning }) },
      missing,
    );
  }
  return readDataset(paths, { ...options, onWarning }, { ...purpose, place });
}

/** Every file that `readInput` reads. */
export const tablesOf = (paths: string[], { join }: Pick<ReadFlags, 'join'>): string[] =>
  [...paths, ...(join === undefined ? [] : [join])].flatMap((path) => [path, ...companionPaths(path)]);

export async function readOptionsFile(path: string): Promise<Partial<FitOptions>> {
  const source = new Source(path);
  const options = await readJson(source);
  if (isRecord(options)) return options;
  throw source.invalid(`expected an object of options, but got ${show(options)}.`);
}

const knotsFile = ({ knots }: ModelFlags) => (knots !== undefined && toNumber(knots) === undefined ? knots : undefined);

/** Every file that `readJob` reads. */
export const inputsOf = (paths: string[], flags: ModelFlags): string[] =>
  [...tablesOf(paths, flags), flags.options, flags.graph, knotsFile(flags)].filter((path) => path !== undefined);

/** Spelled out as an option, because a subset of the rows, such as a fold, no longer knows its file. */
function spaceDeclaredFor(coordinates: string[], { columns }: Dataset): FitOptions['space'] {
  const names = columns.map(({ name }) => name);
  const [x, y] = coordinates.map((name) => columns[names.indexOf(findColumn(name, names) ?? '')]?.values);
  return declaredFor(placementOf(x), placementOf(y)).space;
}

/** A raster that no option uses gives the covariates, unless those are named. */
function useRasters({ columns }: Dataset, options: Partial<FitOptions>, named: unknown[]): void {
  const names = columns.map(({ name }) => name);
  const meant = new Set(named.flatMap((name) => (typeof name === 'string' ? columnsMeant(name, names) : [])));
  const used = new Set(columns.filter(({ name }) => meant.has(name)).map(({ raster }) => raster));
  const idle = columns.filter(({ raster, derived }) => raster !== undefined && !used.has(raster) && !derived);
  const offered = idle.map(({ name }) => name);
  if (!idle.length) return;
  if (options.covariates === undefined) options.covariates = offered;
  else complain('warning', `The rasters give ${list(offered.map(show))}, but --covariates does not name that.`);
}

const columnsNamedIn = (options: Partial<FitOptions>) =>
  [
    options.response,
    options.covariates,
    options.coordinates,
    options.global,
    options.zones,
    options.groups,
    options.curves,
    options.shocks,
    options.time,
    options.depth,
  ].flat();

/** The table and the options to fit it with. Flags override the options file. The columns of a `rival` are read too. */
export async function readJob(
  paths: string[],
  flags: ModelFlags,
  rival: Partial<FitOptions> = {},
): Promise<{ input: Dataset; options: FitOptions }> {
  const { encoding, decimal, sheet, flagged, meridian, variables, select, join, on, ...modelFlags } = flags;
  const { options: file, knots, graph, ...plain } = modelFlags;
  const options = { ...(file === undefined ? {} : await readOptionsFile(file)), ...plain };
  if (options.response === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the column to explain, with --response.');
  }
  const reading = { encoding, decimal, sheet, flagged, meridian, variables, select, join, on };
  const named = [options, rival].flatMap(columnsNamedIn);
  const wanted = named.filter((name) => typeof name === 'string');
  const { coordinates: given, space, time, dateOrder, depth } = options;
  const where = { coordinates: given && structured.coordinates(given, 'coordinates'), space, time, dateOrder, depth };
  const input = await readInput(paths, { ...reading, ...where }, { wanted }, options.missing);
  useRasters(input, options, [...wanted, options.weights, options.exposure, options.trials]);
  if (input.geo && options.coordinates === undefined) options.coordinates = input.geo.location;
  if (options.coordinates === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the two coordinate columns, as in --coordinates x,y.');
  }
  const coordinates = structured.coordinates(options.coordinates, 'coordinates');
  if (knots !== undefined) options.knots = toNumber(knots) ?? (await readPairs(new Source(knots), coordinates));
  if (graph !== undefined) {
    const location = coordinates.map((name) => axisOf(input, name) ?? []);
    options.graph = await readGraph(new Source(graph, { onWarning }), input, location);
  }
  options.space ??= spaceDeclaredFor(coordinates, input);
  return { input: { ...input, space: options.space ?? 'plane' }, options: { ...options, response: options.response } };
}
