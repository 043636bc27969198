import { ScvcError } from '../base/errors';
import { runSteps, runWithoutPause, type Steps } from '../base/steps';
import type { Model, RefitOptions, SavedModel, Table, Term, Times } from '../base/types';
import { dispersionOfShares } from '../families/interval';
import { effectRecords, zonesOf } from '../model/effects-record';
import { noiseRecord } from '../model/error-scale';
import { seeksFronts } from '../model/front-outlines';
import { seekFronts, withFronts } from '../model/fronts';
import { bordersOf, fieldsOf, segmentsOf, variationOf } from '../model/kriged-record';
import { predictions } from '../model/predictions';
import type { FitRecord } from '../model/record';
import { restore, save } from '../model/saved/format';
import { deserialize, type Pieces, serialize } from '../model/saved/streamed';
import type { ModelState } from '../model/state';
import { clusterCount, termValues, workingColumns } from '../model/terms';
import { timesOf } from '../model/times';
import { cores } from '../runtime/machine';
import { Session } from '../runtime/session';
import { runTask } from '../runtime/tasks';
import { describeModel, type ModelDescription } from '../summary/profiles';
import { summarize } from '../summary/summary';
import { warningOf } from '../summary/warnings';
import { refitState, takeToRefit } from './refit';

declare module '../base/types' {
  interface Model {
    /** All that the summary says, with the columns that a prediction needs and a profile of each cluster, as plain data. */
    describe(): ModelDescription;
  }
}

const states = new WeakMap<Model, ModelState>();

/** Typed arrays cannot be frozen, so a model shows copies and keeps its state to itself. */
function* expand(state: ModelState): Steps<FitRecord> {
  const { facts, encoding, extension, siteOfRow } = state;
  const byRow = (bySite: Float64Array) =>
    new Float64Array(siteOfRow.length).map((_, row) => bySite[siteOfRow[row]] ?? NaN);
  const labels = 'labels' in extension && facts.method !== 'pse' ? extension.labels : undefined;
  const values = yield* termValues(state, { ...state.coefficients, labels }, state.visitOfRow ?? siteOfRow, siteOfRow);
  const effects = extension.kind === 'kriged' ? effectRecords(state, extension) : {};
  const segments = extension.kind === 'kriged' ? segmentsOf(state, extension, effects.axis?.ofRow) : [];
  const varying = (k: number, coefficients: Float64Array) => ({
    ...(labels && { clusterCount: clusterCount(labels[k]) }),
    ...(extension.kind === 'kriged' && {
      borders: bordersOf(state, extension, k),
      ...variationOf(extension, k, coefficients),
    }),
    ...(extension.kind === 'kriged' && extension.support[k] && { borderSupport: byRow(extension.support[k]) }),
    ...(segments[k] && { segments: segments[k] }),
    ...(extension.kind === 'kriged' && encoding.zones && { zones: zonesOf(state, extension, k) }),
    ...(state.lambda && { lambda: state.lambda[k] }),
    ...(state.smoothing && { smoothing: state.smoothing[k] }),
  });
  const terms: Term[] = [];
  for (const [j, { global, column }] of workingColumns(state).terms.entries()) {
    const term = { ...values[j], global, ...(!global && varying(column, values[j].coefficients)) };
    terms.push(extension.kind === 'kriged' && !global ? withFronts(term, state, extension, column) : term);
    yield;
  }
  const added = {
    curves: effects.curves && !encoding.curves,
    shocks: effects.shocks && !encoding.shocks,
    cycle: effects.axis?.swing && !encoding.axis?.cycle,
  };
  const x = byRow(state.x);
  yield;
  const y = byRow(state.y);
  yield;
  return {
    ...facts,
    ...(encoding.counting && { counting: encoding.counting }),
    ...(encoding.unit && { unit: encoding.unit }),
    ...(encoding.transforms && { transforms: encoding.transforms }),
    space: encoding.space,
    ...(encoding.spaceInferred && { spaceInferred: true }),
    ...(encoding.dates && { dates: encoding.dates }),
    coordinates: encoding.coordinates,
    ...(encoding.system && { system: encoding.system }),
    x,
    y,
    reach:
      state.reach *
      { plane: state.frame.scale[0], section: 1, lonlat: (state.frame.scale[0] * 180) / Math.PI }[encoding.space],
    terms,
    centers: encoding.covariates.flatMap(({ name, center }) =>
      center === undefined ? [] : [{ column: name, center }],
    ),
    origins: workingColumns(state).terms.flatMap(({ name, column }) =>
      state.scaling.origins?.[column] ? [{ column: name, center: state.scaling.origins[column] }] : [],
    ),
    referenceLevels: encoding.covariates.flatMap(({ name, levels }) =>
      levels ? [{ column: name, level: levels[0] }] : [],
    ),
    ...effects,
    ...(extension.kind === 'kriged' && effects.axis && { times: timesOf(state, extension) }),
    added: (['curves', 'shocks', 'cycle'] as const).filter((kind) => added[kind]),
    noise: noiseRecord(state),
    ...(facts.power && {
      overdispersion: (1 + (facts.overdispersion ?? 0)) * (state.amountUnit ?? 1) ** (2 - facts.power),
    }),
    ...(facts.trials && { overdispersion: dispersionOfShares(facts) }),
    fitted: facts.fitted.slice(),
    residuals: facts.residuals.slice(),
    ...(extension.kind === 'kriged' && facts.settings.fields && { fields: fieldsOf(state, extension) }),
    ...(state.localR2 && { localR2: byRow(state.localR2) }),
  };
}

export function stateOf(model: Model): ModelState {
  const state = states.get(model);
  if (!state) throw new ScvcError('INVALID_MODEL', 'Expected a model from fit or loadModel.');
  return state;
}

/** All that a summary or a report shows of a model. */
export const recordOf = (model: Model): FitRecord => runWithoutPause(expand(stateOf(model)));

/**
 * The same, with what its summary or its report would seek on the calling thread already found, on all of these
 * threads. `fronts` asks for those even of a table too large for a summary to seek them.
 */
export async function recordAhead(
  model: Model,
  { threads = Infinity, report = false, fronts = false }: { threads?: number; report?: boolean; fronts?: boolean },
  record = recordOf(model),
): Promise<FitRecord> {
  const state = stateOf(model);
  const session = new Session(Math.min(threads, cores()));
  try {
    if (state.extension.kind === 'kriged' && (fronts || seeksFronts(record)))
      await runTask(seekFronts(state, state.extension), session);
    if (record.times) await runTask(record.times.ahead(report), session);
    return record;
  } finally {
    session.close();
  }
}

/** As a getter that is not enumerable, so that neither copying nor printing a model sets off the work. */
function addTimes(model: Model, { axis, times }: FitRecord): Model {
  if (!axis || !times) return model;
  const time = axis.firsts.slice();
  let shown: Times | undefined;
  const get = () =>
    (shown ??= Object.freeze({ time, level: times.level().slice(), standardErrors: times.standardErrors().slice() }));
  return Object.defineProperty(model, 'times', { get });
}

export function* createModel(state: ModelState): Steps<Model> {
  const record = yield* expand(state);
  const { method, terms, curves, fitted, residuals, measures, converged, iterations, warnings, settings, localR2 } =
    record;
  const { counting } = state.encoding;
  const { power, trials, leftOut } = state.facts;
  const overdispersion = trials ? dispersionOfShares(state.facts) : state.facts.overdispersion;
  const model: Model = {
    method,
    family: counting?.family ?? 'gaussian',
    terms: Object.freeze(terms.map((term) => Object.freeze(term))),
    ...(curves && { curves: Object.freeze(curves) }),
    fitted,
    residuals,
    df: measures.df,
    ...(counting ? { deviance: measures.deviance } : { sigma: measures.sigma }),
    ...(power ? { power } : overdispersion !== undefined && { overdispersion }),
    bic: measures.bic,
    converged,
    iterations,
    warnings: Object.freeze(warnings.map((warning) => Object.freeze({ ...warning }))),
    ...(method === 'gwr' && { aicc: measures.aicc }),
    ...(localR2 && { localR2 }),
    ...(settings.bandwidth !== undefined && { bandwidth: settings.bandwidth }),
    ...(settings.neighbors !== undefined && { neighbors: settings.neighbors }),
    ...(leftOut && {
      leftOut: Object.freeze({
        error: leftOut.error,
        rows: leftOut.rows.slice(),
        predicted: leftOut.predicted.slice(),
        ...(leftOut.standardized && { standardized: leftOut.standardized.slice() }),
      }),
    }),
    ...predictions(state, warningOf),
    refit: (table: Table, options: RefitOptions = {}) =>
      refitState(state, () => takeToRefit(table, state), options, createModel),
    describe: () => describeModel(state, recordOf(model)),
    summary: () => summarize(recordOf(model)),
    toJSON: () => save(state),
    serialize: () => serialize(state),
  };
  states.set(Object.freeze(addTimes(model, record)), state);
  return model;
}

/** Opens a model from the text of `JSON.stringify(model)`, its bytes, or the parsed object. */
export function loadModel(saved: string | Uint8Array | SavedModel): Model {
  return runWithoutPause(createModel(restore(saved)));
}

/** Opens a model of any size without holding up the event loop: from a stream of its JSON, or its text or bytes. */
export async function loadModelAsync(saved: Pieces): Promise<Model> {
  return runSteps(createModel(await deserialize(saved)));
}
