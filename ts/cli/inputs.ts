// Reads what the flags name: the table, options, knots, a graph, a saved model.
import { ScvcError } from '../errors';
import { companionPaths } from '../io/formats/companions';
import type { Dataset } from '../io/dataset';
import { readJson } from '../io/decoding/json';
import type { ReadOptions } from '../io/options';
import { readGraph, readPairs } from '../io/formats/pairs';
import { readDataset } from '../io/read-table';
import { Source, STANDARD_STREAM } from '../io/limits/source';
import { isRecord } from '../options/checks';
import * as structured from '../options/structured';
import { toNumber } from '../table/cells';
import { findColumn } from '../table/names';
import { declaredFor, placementOf } from '../table/placed';
import type { FitOptions } from '../types';
import { show } from '../wording';
import { complain } from './terminal';

export type ReadFlags = Omit<ReadOptions, 'onWarning'>;

export type ModelFlags = ReadFlags &
  Partial<Omit<FitOptions, 'knots' | 'graph'>> & { options?: string; knots?: string; graph?: string };

export const onWarning: ReadOptions['onWarning'] = ({ message }) => complain('warning', message);

export function readInput(paths: string[], flags: ReadFlags): Promise<Dataset> {
  const { encoding, decimal, sheet, meridian, variables, select } = flags;
  if (paths.includes(STANDARD_STREAM) && process.stdin.isTTY) complain('warning', 'Reading from the keyboard.');
  return readDataset(paths, { encoding, decimal, sheet, meridian, variables, select, onWarning });
}

async function readOptionsFile(path: string): Promise<Partial<FitOptions>> {
  const source = new Source(path);
  const options = await readJson(source);
  if (isRecord(options)) return options;
  throw source.invalid(`expected an object of options, but got ${show(options)}.`);
}

const knotsFile = ({ knots }: ModelFlags) => (knots !== undefined && toNumber(knots) === undefined ? knots : undefined);

/** Every file that `readJob` reads. */
export const inputsOf = (paths: string[], flags: ModelFlags): string[] =>
  [...paths, ...paths.flatMap(companionPaths), flags.options, flags.graph, knotsFile(flags)].filter(
    (path) => path !== undefined,
  );

/** Spelled out as an option, because a subset of the rows, such as a fold, no longer knows its file. */
function spaceDeclaredFor(coordinates: string[], { columns }: Dataset): FitOptions['space'] {
  const names = columns.map(({ name }) => name);
  const [x, y] = coordinates.map((name) => columns[names.indexOf(findColumn(name, names) ?? '')]?.values);
  return declaredFor(placementOf(x), placementOf(y)).space;
}

/** The table and the options to fit it with. Flags override the options file. */
export async function readJob(paths: string[], flags: ModelFlags): Promise<{ input: Dataset; options: FitOptions }> {
  const { options: file, knots, graph, encoding, decimal, sheet, meridian, variables, select, ...plain } = flags;
  const options = { ...(file === undefined ? {} : await readOptionsFile(file)), ...plain };
  if (options.response === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the column to explain, with --response.');
  }
  const input = await readInput(paths, { encoding, decimal, sheet, meridian, variables, select });
  if (input.geo && options.coordinates === undefined) options.coordinates = input.geo.location;
  if (options.coordinates === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the two coordinate columns, as in --coordinates x,y.');
  }
  const coordinates = structured.coordinates(options.coordinates, 'coordinates');
  if (knots !== undefined) options.knots = toNumber(knots) ?? (await readPairs(new Source(knots), coordinates));
  if (graph !== undefined) options.graph = await readGraph(new Source(graph, { onWarning }), input);
  options.space ??= spaceDeclaredFor(coordinates, input);
  return { input: { ...input, space: options.space ?? 'plane' }, options: { ...options, response: options.response } };
}
