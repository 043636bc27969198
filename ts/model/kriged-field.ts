import { workingTime } from '../prepare/axis';
import { effectRows, type Labelled } from '../prepare/effect-columns';
import { basisAt } from '../geometry/basis';
import { squaredDistance } from '../geometry/frame';
import { addon } from '../native/addon';
import type { EffectRows, Handle } from '../native/operations';
import type { Estimates, KrigedFits, Votes } from '../native/refine-operations';
import { call, lazily, type Task } from '../runtime/tasks';
import { chooseSite, type Neighborhoods, winnerOf } from './cluster-field';
import type { Coefficients, KrigedField, ModelState } from './state';
import { covarianceSize } from './terms';

/** A model keeps its covariances over σ². Divides them in place. */
export function overNoise<T extends Estimates>(estimates: T, noise: number): T {
  for (const values of [estimates.siteCovariance, estimates.globalCovariance, estimates.shiftCovariance ?? []]) {
    for (let i = 0; i < values.length; i++) values[i] /= noise * noise;
  }
  return estimates;
}

/** A property's mean over the groups of fits, by their weights. */
export const averaged = (fits: KrigedFits[], valueOf: (group: KrigedFits) => number) =>
  fits.reduce((sum, group) => sum + valueOf(group) * group.weights.reduce((a, b) => a + b), 0);

/** Returns the noise's variance for a working row of weight 1. */
export function noiseVariance(fits: KrigedFits[]): (row: Float64Array) => number {
  const { centers } = fits[0].covariance;
  const base = averaged(fits, ({ covariance }) => covariance.noise);
  const slopes = centers.map((_, k) => averaged(fits, ({ covariance }) => covariance.noiseSlopes[k - 1] ?? 0));
  const origins = fits.find(({ covariance }) => covariance.components.length > 0)?.covariance.centers ?? centers;
  return (row) => {
    let sum = base;
    for (let k = 0; k < slopes.length; k++) sum += slopes[k] * (row[k] - origins[k]) ** 2;
    return sum;
  };
}

/** A few milliseconds of work. */
const SITES_AT_ONCE = 1024;

export function* buildKriging(
  { rows, basis, fits, neighbors, extent, sparseness, paths }: KrigedField,
  points: Float64Array,
) {
  const basisSize = basis.factors.length;
  // In parts, since the addon copies what it is given on the calling thread.
  const parts: Handle<'part'>[] = [];
  for (let site = 0; 3 * site < points.length; site += SITES_AT_ONCE) {
    parts.push(yield* call('part', { values: basisAt(basis, points.subarray(3 * site, 3 * (site + SITES_AT_ONCE))) }));
  }
  const problem = yield* call('problem', { ...rows, basisSize, basis: parts });
  for (const part of parts) addon().release(part);
  const kriging = yield* call('kriging', { problem, points, paths, fits, neighbors, extent, sparseness });
  addon().release(problem);
  return kriging;
}

/** A kriged point is in the clusters that had the greatest share in its coefficients. */
function votedSite(labels: Int32Array[], { start, sites, weights }: Votes, point: number): number {
  return winnerOf(labels, sites.subarray(start[point], start[point + 1]), (j) => weights[start[point] + j]);
}

/** Returns the coefficients at some points. A fitted location keeps its own, unless a row's effects count too. The others are kriged. */
export function krigedCoefficients(state: ModelState, field: KrigedField, sites: Float64Array) {
  const fitted = state.coefficients;
  const p = field.labels.length;
  const widths = { beta: p, siteCovariance: covarianceSize(p, fitted.gamma.length) };
  const noiseAt = noiseVariance(field.fits);
  const built = lazily(() => buildKriging(field, sites));

  function* krige(points: Float64Array, nearest: Int32Array, effects?: EffectRows, values?: Float64Array) {
    const axis = field.effects?.layout.axis;
    const times = axis && values?.map((value) => workingTime(axis, value));
    const kriging = yield* built();
    return overNoise(
      yield* call('krige', { kriging, points, basis: basisAt(field.basis, points), nearest, effects, times }),
      state.noise,
    );
  }

  return function* (around: Neighborhoods & Labelled): Task<Coefficients> {
    const { points } = around;
    const nearest = new Int32Array(points.length / 3);
    const freshPlaces: number[] = [];
    const freshPoints = new Float64Array(points.length);
    for (let i = 0; i < nearest.length; i++) {
      nearest[i] = around.nearest[i * around.count];
      if (!field.effects && squaredDistance(points, i, sites, nearest[i]) === 0) continue;
      for (let axis = 0; axis < 3; axis++) freshPoints[3 * freshPlaces.length + axis] = points[3 * i + axis];
      freshPlaces.push(i);
    }
    const fresh = Int32Array.from(freshPlaces);
    const effects = field.effects && (yield* effectRows(field.effects.layout, fresh.length, around.rowAt, around));
    const kriged =
      fresh.length > 0
        ? yield* krige(
            freshPoints.subarray(0, 3 * fresh.length),
            fresh.map((i) => nearest[i]),
            effects,
            around.times,
          )
        : { ...fitted, votes: undefined, shifts: undefined, shiftCovariance: undefined };
    const merged = (key: keyof typeof widths) => {
      const width = widths[key];
      if (fresh.length > 0 && fresh.length === nearest.length) return kriged[key];
      const values = new Float64Array(nearest.length * width);
      for (let i = 0, next = 0; i < nearest.length; i++) {
        const [from, place] = fresh[next] === i ? [kriged[key], next++] : [fitted[key], nearest[i]];
        for (let j = 0; j < width; j++) values[i * width + j] = from[place * width + j];
      }
      return values;
    };
    const { votes, shifts, shiftCovariance } = kriged;
    const chosen = nearest.slice();
    fresh.forEach((i, j) => {
      chosen[i] = votes && !field.plainVote ? votedSite(field.labels, votes, j) : chooseSite(field.labels, around, i);
    });
    const labels = field.labels.map((term) => chosen.map((site) => term[site]));
    const extraVariance = new Float64Array(nearest.length).map(
      (_, i) => noiseAt(around.rowAt(i)) / state.noise ** 2 - 1,
    );
    return {
      ...fitted,
      extraVariance,
      shifts,
      shiftCovariance,
      beta: merged('beta'),
      siteCovariance: merged('siteCovariance'),
      labels,
    };
  };
}
