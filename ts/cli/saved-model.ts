import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { ScvcError } from '../base/errors';
import { readJson } from '../io/decoding/json';
import { fileError, Source, STANDARD_STREAM } from '../io/source/source';
import { loadModel, loadModelAsync } from '../api/model';
import { FORMAT } from '../model/saved/format';
import { isRecord } from '../base/checks';
import type { Model, PredictOptions, SavedModel } from '../base/types';
import { show } from '../base/wording';
import { groupingsOf } from '../design/groupings';
import { tableOf } from '../io/columns/dataset';
import { fittedOf, systemOfRows } from '../model/placing';
import type { ModelState } from '../model/state';
import { axisOf } from './axes';
import { readInput, type ReadFlags } from './inputs';
import { complain } from './terminal';

export async function* savedText(model: Model): AsyncGenerator<string> {
  yield* model.serialize();
  yield '\n';
}

function open(path: string): Readable {
  const file = createReadStream(path);
  // The reader of the last stream sees any failure.
  return /\.gz$/i.test(path) ? pipeline(file, createGunzip(), () => {}) : file;
}

/** Whether it is a file as the command writes it. Any other may need unpacking or decoding, and is read whole. */
async function isAsWritten(path: string): Promise<boolean> {
  try {
    if (path === STANDARD_STREAM || !(await stat(path)).isFile()) return false;
    for await (const start of open(path)) return String(start).startsWith(`{"format":"${FORMAT}"`);
  } catch {
    // Reading it whole will say what is wrong.
  }
  return false;
}

export async function readModel(path: string): Promise<Model> {
  const source = new Source(path);
  const streamed = await isAsWritten(path);
  const saved = streamed ? undefined : await readJson(source);
  if (!streamed && !isRecord(saved)) throw source.invalid(`expected a saved model, but got ${show(saved)}.`);
  try {
    return streamed ? await loadModelAsync(open(path)) : loadModel(saved as SavedModel);
  } catch (error) {
    if (!(error instanceof ScvcError)) throw fileError('read', source.label, error);
    throw new ScvcError(error.code, `Cannot load ${source.label}: ${error.message}`, { cause: error });
  }
}

/** Reads rows for a saved model. `others` are columns that are wanted beside its own. */
export async function readRows(
  state: ModelState,
  paths: string[],
  given: ReadFlags & PredictOptions,
  others: string[] = [],
) {
  const { missing, dateOrder, ...flags } = given;
  const { coordinates, axis, space, system } = state.encoding;
  const wanted = [
    ...others,
    ...coordinates,
    ...[...state.encoding.covariates, ...groupingsOf(state.encoding), ...(axis ? [axis] : [])].map(({ name }) => name),
  ];
  const where = { space, dateOrder, ...(axis && { [axis.kind]: axis.name }) };
  const purpose = { wanted, system, usual: coordinates, dates: state.encoding.dates };
  const input = await readInput(paths, { ...flags, ...where }, purpose, missing ?? state.missing);

  // Features stand where their geometry says, whatever the fit's table called its coordinates.
  const table = tableOf(input);
  if (input.geo && coordinates.every((name) => !axisOf(input, name))) {
    const axes = input.geo.location.map((name) => table[name]);
    coordinates.forEach((name, at) => (table[name] = axes[at]));
    if (!system) complain('warning', `The features' locations were taken as ${coordinates.join(' and ')}.`);
  }
  const [x, y] = coordinates.map((name) => axisOf(input, name) ?? []);
  const placed = { ...input, space, system: systemOfRows(fittedOf(state), coordinates, x, y) };
  return { input: placed, table, location: [x, y] };
}
