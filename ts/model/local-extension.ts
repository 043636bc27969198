import { squaredDistance } from '../geometry/frame';
import { placesOf, sitesOf } from '../geometry/places';
import { call, type Task } from '../runtime/tasks';
import type { Neighborhoods } from './cluster-extension';
import type { Coefficients, CountExtension, LocalExtension, ModelState } from './state';

/** By place: the fitted site that it is, or -1. */
function fittedSites({ points, sites, nearest, count }: Neighborhoods): Int32Array {
  return Int32Array.from({ length: points.length / 3 }, (_, i) =>
    squaredDistance(points, i, sites, nearest[i * count]) === 0 ? nearest[i * count] : -1,
  );
}

/** A prediction at a fitted site holds part of that site's effect. The error's variance loses twice their covariance. */
function ownEffectVariance(withOwnEffect: Float64Array, around: Neighborhoods): Float64Array {
  return Float64Array.from({ length: around.points.length / 3 }, (_, i) => {
    const row = around.rowAt(i);
    return -2 * row.reduce((sum, value, j) => sum + value * withOwnEffect[i * row.length + j], 0);
  });
}

/** Builds the index once, and returns the local regressions at places in the user's coordinates. */
export function* localRegressions(state: ModelState, { mass, model, weighting }: LocalExtension) {
  const predictor = yield* call('gwrPredictor', { ...sitesOf(state, mass), model, weighting });
  return function* (around: Neighborhoods & Record<'x' | 'y', Float64Array>): Task<Coefficients> {
    const input = { predictor, places: placesOf(state.frame, around), sites: fittedSites(around) };
    const { beta, siteCovariance, undetermined, withOwnEffect } = yield* call('gwrPredict', input);
    const unsupported = undetermined.map((directions) => Number(directions === model.terms));
    const extraVariance = withOwnEffect && ownEffectVariance(withOwnEffect, around);
    return { ...state.coefficients, beta, siteCovariance, unsupported, extraVariance };
  };
}

/** The same for counts. */
export function* localCounts(state: ModelState, { mass, rows, weighting, globals }: CountExtension) {
  const sample = yield* call('gwrCounts', { ...sitesOf(state, mass), ...rows });
  const { overdispersion = 0 } = state.facts;
  return function* (around: Record<'x' | 'y', Float64Array>): Task<Coefficients> {
    const input = { sample, weighting, globals, overdispersion, places: placesOf(state.frame, around) };
    const { undetermined, ...found } = yield* call('gwrCountsAt', input);
    return { ...found, unsupported: undetermined.map((directions) => Number(directions === rows.terms)) };
  };
}
