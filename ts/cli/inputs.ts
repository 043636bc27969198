// Reads what the flags name: the table, options, knots, a graph, a saved model.
import { ScvcError } from '../errors';
import { loadModel } from '../index';
import type { Dataset } from '../io/dataset';
import { readJson } from '../io/json';
import type { ReadOptions } from '../io/options';
import { readPairs } from '../io/pairs';
import { readDataset } from '../io/read-table';
import { Source, STANDARD_STREAM } from '../io/source';
import { isRecord } from '../options/checks';
import { toNumber } from '../table/cells';
import type { FitOptions, Model, SavedModel } from '../types';
import { show } from '../wording';
import { complain } from './terminal';

export type ReadFlags = Omit<ReadOptions, 'onWarning'>;

export type ModelFlags = ReadFlags &
  Partial<Omit<FitOptions, 'knots' | 'graph'>> & { options?: string; knots?: string; graph?: string };

export function readInput(paths: string[], { encoding, decimal, sheet, meridian }: ReadFlags): Promise<Dataset> {
  if (paths.includes(STANDARD_STREAM) && process.stdin.isTTY) complain('warning', 'Reading from the keyboard.');
  const onWarning: ReadOptions['onWarning'] = ({ message }) => complain('warning', message);
  return readDataset(paths, { encoding, decimal, sheet, meridian, onWarning });
}

export async function readModel(path: string): Promise<Model> {
  const source = new Source(path);
  const saved = await readJson(source);
  if (!isRecord(saved)) throw source.invalid(`expected a saved model, but got ${show(saved)}.`);
  try {
    return loadModel(saved as unknown as SavedModel);
  } catch (error) {
    if (!(error instanceof ScvcError)) throw error;
    throw new ScvcError(error.code, `Cannot load ${source.label}: ${error.message}`, { cause: error });
  }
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
  [...paths, flags.options, flags.graph, knotsFile(flags)].filter((path) => path !== undefined);

/** The table and the options to fit it with. Flags override the options file. */
export async function readJob(paths: string[], flags: ModelFlags): Promise<{ input: Dataset; options: FitOptions }> {
  const { options: file, knots, graph, encoding, decimal, sheet, meridian, ...plain } = flags;
  const options = { ...(file === undefined ? {} : await readOptionsFile(file)), ...plain };
  if (options.response === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the column to explain, with --response.');
  }
  const input = await readInput(paths, { encoding, decimal, sheet, meridian });
  if (input.geo && options.coordinates === undefined) options.coordinates = input.geo.location;
  if (options.coordinates === undefined) {
    throw new ScvcError('INVALID_OPTION', 'Name the two coordinate columns, as in --coordinates x,y.');
  }
  if (knots !== undefined) options.knots = toNumber(knots) ?? (await readPairs(new Source(knots), options.coordinates));
  if (graph !== undefined) options.graph = await readPairs(new Source(graph));
  return { input, options: { ...options, response: options.response } };
}
