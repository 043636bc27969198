import { ScvcError } from '../base/errors';
import type { Prediction } from '../base/types';
import type { Design } from '../design/design';
import { liftOf } from '../families/amounts';
import { embed, squaredDistance } from '../geometry/frame';
import { isBeyond, workingTime } from '../prepare/axis';
import { call, type Task } from '../runtime/tasks';
import { clusterCoefficients, type Neighborhoods, VOTERS } from './cluster-extension';
import { krigedCoefficients } from './kriged-extension';
import { localCounts, localRegressions } from './local-extension';
import { respond } from './respond';
import type { Coefficients, ModelState } from './state';
import { termValues, workingColumns } from './terms';

const outOfRange = (row: number) =>
  new ScvcError('NUMERICAL_FAILURE', `Row ${row} lies too far outside the fitted data for a finite prediction.`);

type Extender = (around: Neighborhoods & Pick<Design, 'x' | 'y' | 'codes' | 'times'>) => Task<Coefficients>;

export type Predicted = Omit<Prediction, 'warnings'>;

/** Predicts the complete rows of a design, in their order there. */
export type Predictor = (design: Design, level: number) => Task<Predicted>;

/** How the model's coefficients extend to new points. */
function* extenderOf(state: ModelState, sites: Float64Array): Task<Extender> {
  const { extension } = state;
  if (extension.kind === 'local') return yield* localRegressions(state, extension);
  if (extension.kind === 'counts') return yield* localCounts(state, extension);
  if (extension.kind === 'kriged') return krigedCoefficients(state, extension, sites);
  return (around) => clusterCoefficients(state, extension, around);
}

/** Builds the spatial index once, and returns `predict`. */
export function* predictor(state: ModelState): Task<Predictor> {
  yield;
  const sites = embed(state.frame, state.x, state.y);
  yield;
  const locator = yield* call('locator', { points: sites });
  // Kriging finds its own voters.
  const count = state.extension.kind === 'kriged' ? 1 : Math.min(VOTERS, state.x.length);
  const { p, q, terms } = workingColumns(state);
  const { scales } = state.scaling;
  const axis = state.extension.kind === 'kriged' ? state.extension.effects?.plan.axis : undefined;
  const coefficientsAt = yield* extenderOf(state, sites);

  return function* (design, level) {
    const points = embed(state.frame, design.x, design.y);
    const remote = points.findIndex((value) => !(Math.abs(value) < 1e100));
    if (remote >= 0) throw outOfRange(design.rows[Math.floor(remote / 3)]);
    const distant =
      axis && design.times ? design.times.findIndex((time) => !(Math.abs(workingTime(axis, time)) < 1e9)) : -1;
    if (distant >= 0) throw outOfRange(design.rows[distant]);
    const nearest = yield* call('nearest', { locator, points, count });
    const { length } = design.rows;
    const rows = new Float64Array(length * (p + q));
    terms.forEach(({ column }, j) => {
      for (let i = 0; i < length; i++) rows[i * (p + q) + column] = design.columns[j][i] / scales[column];
    });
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
    const extrapolated = new Uint8Array(length);
    const placeOf = new Int32Array(length);
    for (let i = 0; i < length; i++) {
      extrapolated[i] = Number(squaredDistance(points, i, sites, nearest[i * count]) > state.reach ** 2);
      extrapolated[i] |= found.unsupported?.[i] ?? 0;
      if (axis && design.times) extrapolated[i] |= Number(isBeyond(axis, design.times[i]));
      placeOf[i] = i;
    }
    const { predicted, lower, upper, mean } = respond(state, level, {
      means,
      variances,
      extras: found.extraVariance,
      lifts,
      sizes: design.sizes,
    });
    const infinite = lower.findIndex((bound, i) => !Number.isFinite(bound) || !Number.isFinite(upper[i]));
    if (infinite >= 0) throw outOfRange(design.rows[infinite]);
    return {
      predicted,
      lower,
      upper,
      extrapolated,
      ...(mean && { mean }),
      terms: yield* termValues(state, found, placeOf),
    };
  };
}
