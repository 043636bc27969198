import { ScvcError } from '../errors';
import { runWithoutPause, type Steps } from '../scheduling/cooperate';
import type { Model, SavedModel } from '../types';
import { predictor } from './predict';
import type { FitRecord } from './record';
import { restore, save } from './saved';
import type { ModelState } from './state';
import { summarize } from './summary';
import { termValues, workingColumns } from './terms';

const states = new WeakMap<Model, ModelState>();

/** Typed arrays cannot be frozen, so a model shows copies and keeps its state to itself. */
function* expand(state: ModelState): Steps<FitRecord> {
  const { facts, encoding, field, siteOfRow } = state;
  const byRow = (bySite: Float64Array) =>
    new Float64Array(siteOfRow.length).map((_, row) => bySite[siteOfRow[row]] ?? NaN);
  const clustered = field.kind === 'clusters' && facts.method !== 'pse' ? field : undefined;
  const values = yield* termValues(state, { ...state.coefficients, labels: clustered?.labels }, siteOfRow);
  const terms = workingColumns(state).terms.map(({ global, column }, j) => ({
    ...values[j],
    global,
    ...(!global && clustered && { clusterCount: clustered.alpha[column].length / clustered.basis.factors.length }),
    ...(!global && state.lambda && { lambda: state.lambda[column] }),
    ...(!global && state.smoothing && { smoothing: state.smoothing[column] }),
  }));
  yield;
  return {
    ...facts,
    space: encoding.space,
    coordinates: encoding.coordinates,
    x: byRow(state.x),
    y: byRow(state.y),
    terms,
    referenceLevels: encoding.covariates.flatMap(({ name, levels }) =>
      levels ? [{ column: name, level: levels[0] }] : [],
    ),
    fitted: facts.fitted.slice(),
    residuals: facts.residuals.slice(),
    ...(state.localR2 && { localR2: byRow(state.localR2) }),
  };
}

/** All that a summary or a report shows of a model. */
export function recordOf(model: Model): FitRecord {
  const state = states.get(model);
  if (!state) throw new ScvcError('INVALID_MODEL', 'Expected a model from fit or loadModel.');
  return runWithoutPause(expand(state));
}

export function* createModel(state: ModelState): Steps<Model> {
  const { method, terms, fitted, residuals, measures, converged, iterations, warnings, settings, localR2 } =
    yield* expand(state);
  let predict: ReturnType<typeof predictor> | undefined;
  const model: Model = Object.freeze({
    method,
    terms: Object.freeze(terms.map((term) => Object.freeze(term))),
    fitted,
    residuals,
    df: measures.df,
    bic: measures.bic,
    converged,
    iterations,
    warnings: Object.freeze(warnings.map((warning) => Object.freeze({ ...warning }))),
    ...(method === 'gwr' && { aicc: measures.aicc, localR2 }),
    ...(settings.bandwidth !== undefined && { bandwidth: settings.bandwidth }),
    ...(settings.neighbors !== undefined && { neighbors: settings.neighbors }),
    predict: (table: unknown, options?: unknown) => (predict ??= predictor(state))(table, options),
    summary: () => summarize(recordOf(model)),
    toJSON: () => save(state),
  });
  states.set(model, state);
  return model;
}

/** Opens a model from the text of `JSON.stringify(model)`, its bytes, or the parsed object. */
export function loadModel(saved: string | Uint8Array | SavedModel): Model {
  return runWithoutPause(createModel(restore(saved)));
}
