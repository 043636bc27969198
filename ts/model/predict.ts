import { ScvcError } from '../base/errors';
import type { Prediction } from '../base/types';
import type { Design } from '../design/design';
import { liftOf } from '../families/amounts';
import { embed, squaredDistance } from '../geometry/frame';
import type { Handle } from '../native/operations';
import { isBeyond, workingTime } from '../prepare/axis';
import { factorsOf } from '../prepare/factors';
import { call, lazily, type Task } from '../runtime/tasks';
import { clusterCoefficients, type Neighborhoods, VOTERS } from './cluster-extension';
import { contributionsOf } from './contributions';
import { errorScales, remoteVariances } from './error-scale';
import { buildKriging, krigedCoefficients } from './kriged-extension';
import { localCounts, localRegressions } from './local-extension';
import { type Links, respond } from './respond';
import type { Coefficients, KrigedExtension, ModelState } from './state';
import { termValues, workingColumns, workingRows } from './terms';

export const outOfRange = (row: number) =>
  new ScvcError('NUMERICAL_FAILURE', `Row ${row} lies too far outside the fitted data for a finite prediction.`);

type Extender = (around: Neighborhoods & Pick<Design, 'x' | 'y' | 'codes' | 'times'>) => Task<Coefficients>;

export type Predicted = Omit<Prediction, 'warnings'>;

/** Some new rows, in working units. */
export interface Working extends Links, Pick<Neighborhoods, 'points' | 'rows' | 'rowAt'> {
  /** Each one's nearest site. */
  sites: Int32Array;
  found: Coefficients;
  extrapolated: Uint8Array;
}

/** What a model builds once, for all that is asked of it at new places. */
export interface Predictor {
  /** Of the complete rows of a design, in their order there. `weights` are by input row, in working units. */
  at(this: void, design: Design, weights?: Float64Array): Task<Working>;
  /** Of the default fit. */
  kriging(this: void): Task<Handle<'kriging'>>;
}

/** Whether a covariate lies outside its fitted values by more than half of their range. */
const isWild = ({ ranges = [] }: ModelState, row: Float64Array) =>
  ranges.some(([low, high], j) => Math.max(low - row[j], row[j] - high) > (high - low) / 2);

/** How the model's coefficients extend to new points. */
function* extenderOf(state: ModelState, sites: Float64Array, kriging: Predictor['kriging']): Task<Extender> {
  const { extension } = state;
  if (extension.kind === 'local') return yield* localRegressions(state, extension);
  if (extension.kind === 'counts') return yield* localCounts(state, extension);
  if (extension.kind === 'kriged') return krigedCoefficients(state, extension, sites, kriging);
  return (around) => clusterCoefficients(state, extension, around);
}

export function* predictor(state: ModelState): Task<Predictor> {
  yield;
  const sites = embed(state.frame, state.x, state.y);
  yield;
  const locator = yield* call('locator', { points: sites });
  // Kriging finds its own voters.
  const count = state.extension.kind === 'kriged' ? 1 : Math.min(VOTERS, state.x.length);
  const { p, q } = workingColumns(state);
  const axis = state.extension.kind === 'kriged' ? state.extension.effects?.plan.axis : undefined;
  const kriging = lazily(() => buildKriging(state.extension as KrigedExtension, sites));
  const coefficientsAt = yield* extenderOf(state, sites, kriging);

  function* at(design: Design, weights?: Float64Array): Task<Working> {
    const points = embed(state.frame, design.x, design.y);
    const remote = points.findIndex((value) => !(Math.abs(value) < 1e100));
    if (remote >= 0) throw outOfRange(design.rows[Math.floor(remote / 3)]);
    const distant =
      axis && design.times ? design.times.findIndex((time) => !(Math.abs(workingTime(axis, time)) < 1e9)) : -1;
    if (distant >= 0) throw outOfRange(design.rows[distant]);
    const nearest = yield* call('nearest', { locator, points, count });
    const rows = workingRows(state, design);
    const rowAt = (i: number) => rows.subarray(i * (p + q), (i + 1) * (p + q));
    const found = yield* coefficientsAt({
      points,
      sites,
      nearest,
      count,
      rows,
      rowAt,
      x: design.x,
      y: design.y,
      codes: design.codes,
      times: design.times,
    });

    const { means, variances, ownVariances } = yield* call('rowMoments', { ...found, terms: p, rows });
    // The default fit's expected amount lies above that at its mean coefficients.
    const lifted = state.facts.power && state.extension.kind === 'kriged';
    const lifts = lifted ? ownVariances.map((variance) => liftOf(state.noise ** 2 * variance)) : undefined;
    const closest = design.rows.map((_, i) => nearest[i * count]);
    const squares = Float64Array.from(closest, (site, i) => squaredDistance(points, i, sites, site));
    const extrapolated = Uint8Array.from(squares, (square, i) => {
      const late = axis && design.times && isBeyond(axis, design.times[i]);
      return Number(square > state.reach ** 2 || Boolean(found.unsupported?.[i] || late) || isWild(state, rowAt(i)));
    });
    const places = { means, squares, sites: closest };
    const { beta } = state.coefficients;
    const runaways = means.map((_, i) =>
      state.variogram
        ? rowAt(i)
            .subarray(0, p)
            .reduce((sum, x, k) => sum + x * (found.beta[i * p + k] - beta[closest[i] * p + k]), 0)
        : 0,
    );
    const { errorScale, encoding } = state;
    const levels = errorScale && factorsOf(encoding, errorScale.dummies);
    return {
      ...{ points, rows, rowAt, sites: closest, found, extrapolated, means, lifts, sizes: design.sizes },
      variances: remoteVariances(state, places, runaways).map((remote, i) => remote + variances[i]),
      noises: Float64Array.from(
        design.rows,
        (row, i) => (found.noises?.[i] ?? 1) / (weights?.[row] ?? 1) + (found.extraVariance?.[i] ?? 0),
      ),
      ...(levels && errorScales(errorScale, state.reach, places, (f) => levels[f].codesOf(design))),
    };
  }
  return { at, kriging };
}

export function* predictionOf(
  state: ModelState,
  design: Design,
  working: Working,
  { level, explain }: { level: number; explain: boolean },
): Task<Predicted> {
  const responses = respond(state, level, working);
  const { lower, upper } = responses;
  const infinite = lower.findIndex((bound, i) => !Number.isFinite(bound) || !Number.isFinite(upper[i]));
  if (infinite >= 0) throw outOfRange(design.rows[infinite]);
  const terms = yield* termValues(state, working.found, Int32Array.from(design.rows.keys()));
  return {
    ...responses,
    extrapolated: working.extrapolated,
    terms,
    ...(explain && { contributions: yield* contributionsOf(state, design, working, terms) }),
  };
}
