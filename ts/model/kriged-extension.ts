import { ScvcError } from '../base/errors';
import { show } from '../base/wording';
import { basisAt } from '../geometry/basis';
import { squaredDistance } from '../geometry/frame';
import { addon } from '../native/addon';
import type { Estimates, Votes } from '../native/default-operations';
import type { EffectRows, Handle } from '../native/operations';
import { workingTime } from '../prepare/axis';
import { effectRows, type Labelled } from '../prepare/effect-columns';
import { call, type Task } from '../runtime/tasks';
import { type Neighborhoods, winnerOf } from './cluster-extension';
import type { Coefficients, KrigedExtension, ModelState } from './state';
import { covarianceSize } from './terms';

/** Refuses `what` of any other fit than the default. */
export function krigedOnly({ extension, facts }: ModelState, what: string): KrigedExtension {
  if (extension.kind === 'kriged') return extension;
  const method = facts.method === 'scvc' ? "'refine: false'" : `method ${show(facts.method)}`;
  throw new ScvcError('UNSUPPORTED', `Only the default fit offers ${what}, and this model was fitted with ${method}.`);
}

/** A model keeps its covariances over σ². Divides them in place. */
export function overNoise<T extends Estimates>(estimates: T, noise: number): T {
  for (const values of [estimates.siteCovariance, estimates.globalCovariance, estimates.shiftCovariance ?? []]) {
    for (let i = 0; i < values.length; i++) values[i] /= noise * noise;
  }
  return estimates;
}

/** A few milliseconds of work. */
const SITES_AT_ONCE = 1024;

export function* buildKriging(
  { rows, basis, fits, neighbors, extent, sparseness, ballot, paths }: KrigedExtension,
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
  const kriging = yield* call('kriging', { problem, points, paths, fits, neighbors, extent, sparseness, ballot });
  addon().release(problem);
  return kriging;
}

/** A kriged point is in the clusters that had the greatest share in its coefficients. */
function votedSite(labels: Int32Array[], { start, sites, weights }: Votes, point: number): number {
  return winnerOf(labels, sites.subarray(start[point], start[point + 1]), (j) => weights[start[point] + j]);
}

/** Returns the coefficients at some points. A fitted location keeps its own, unless a row's effects count too. The others are kriged. */
export function krigedCoefficients(
  state: ModelState,
  extension: KrigedExtension,
  sites: Float64Array,
  built: () => Task<Handle<'kriging'>>,
) {
  const fitted = state.coefficients;
  const p = extension.labels.length;
  const widths = { beta: p, siteCovariance: covarianceSize(p, fitted.gamma.length) };

  function* krige(points: Float64Array, nearest: Int32Array, effects?: EffectRows, values?: Float64Array) {
    const axis = extension.effects?.plan.axis;
    const times = axis && values?.map((value) => workingTime(axis, value));
    const kriging = yield* built();
    return overNoise(
      yield* call('krige', { kriging, points, basis: basisAt(extension.basis, points), nearest, effects, times }),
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
      if (!extension.effects && squaredDistance(points, i, sites, nearest[i]) === 0) continue;
      for (let axis = 0; axis < 3; axis++) freshPoints[3 * freshPlaces.length + axis] = points[3 * i + axis];
      freshPlaces.push(i);
    }
    const fresh = Int32Array.from(freshPlaces);
    const effects =
      extension.effects && (yield* effectRows(extension.effects.plan, fresh.length, around.rowAt, around));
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
    if (votes) fresh.forEach((i, j) => (chosen[i] = votedSite(extension.labels, votes, j)));
    const labels = extension.labels.map((term) => chosen.map((site) => term[site]));
    const noises = yield* call('rowNoise', {
      fits: extension.fits,
      terms: p,
      width: p + fitted.gamma.length,
      rows: around.rows,
    });

    return {
      gamma: fitted.gamma,
      globalCovariance: fitted.globalCovariance,
      noises: noises.map((variance) => variance / state.noise ** 2),
      shifts,
      shiftCovariance,
      beta: merged('beta'),
      siteCovariance: merged('siteCovariance'),
      labels,
    };
  };
}
