import { isBeyond, workingTime } from '../prepare/axis';
import { ScvcError } from '../base/errors';
import { embed, squaredDistance } from '../geometry/frame';
import { call, type Task } from '../runtime/tasks';
import type { Design } from '../design/design';
import type { Prediction } from '../base/types';
import { clusterCoefficients, type Neighborhoods, VOTERS } from './cluster-field';
import { krigedCoefficients } from './kriged-field';
import { localCounts, localRegressions } from './local-field';
import { respond } from './respond';
import type { Coefficients, ModelState } from './state';
import { liftAt, meanAt, meanVarianceAt, termValues, workingColumns } from './terms';

const outOfRange = (row: number) =>
  new ScvcError('NUMERICAL_FAILURE', `Row ${row} lies too far outside the fitted data for a finite prediction.`);

type Extension = (around: Neighborhoods & Pick<Design, 'x' | 'y' | 'codes' | 'times'>) => Task<Coefficients>;

/** Predicts the complete rows of a design, in their order there. */
export type Predictor = (design: Design, level: number) => Task<Prediction>;

/** How the model's coefficients extend to new points. */
function* extension(state: ModelState, sites: Float64Array): Task<Extension> {
  const { field } = state;
  if (field.kind === 'local') return yield* localRegressions(state, field);
  if (field.kind === 'counts') return yield* localCounts(state, field);
  if (field.kind === 'kriged') return krigedCoefficients(state, field, sites);
  return function* (around) {
    yield;
    return clusterCoefficients(state, field, around);
  };
}

/** Builds the spatial index once, and returns `predict`. */
export function* predictor(state: ModelState): Task<Predictor> {
  yield;
  const sites = embed(state.frame, state.x, state.y);
  yield;
  const locator = yield* call('locator', { points: sites });
  // Kriging finds its own voters.
  const count = state.field.kind === 'kriged' && !state.field.plainVote ? 1 : Math.min(VOTERS, state.x.length);
  const { p, q, terms } = workingColumns(state);
  const { scales } = state.scaling;
  const axis = state.field.kind === 'kriged' ? state.field.effects?.layout.axis : undefined;
  const coefficientsAt = yield* extension(state, sites);

  return function* (design, level) {
    const points = embed(state.frame, design.x, design.y);
    const remote = points.findIndex((value) => !(Math.abs(value) < 1e100));
    if (remote >= 0) throw outOfRange(design.rows[Math.floor(remote / 3)]);
    const distant =
      axis && design.times ? design.times.findIndex((time) => !(Math.abs(workingTime(axis, time)) < 1e9)) : -1;
    if (distant >= 0) throw outOfRange(design.rows[distant]);
    const nearest = yield* call('nearest', { locator, points, count });
    const working = new Float64Array(p + q);
    const rowAt = (i: number) => {
      for (let j = 0; j < terms.length; j++) working[terms[j].column] = design.columns[j][i] / scales[terms[j].column];
      return working;
    };
    const found = yield* coefficientsAt({
      points,
      sites,
      nearest,
      count,
      rowAt,
      x: design.x,
      y: design.y,
      codes: design.codes,
      times: design.times,
    });

    const { length } = design.rows;
    const [means, variances] = [0, 1].map(() => new Float64Array(length));
    const extrapolated = new Uint8Array(length);
    const lifts = state.facts.power && state.field.kind === 'kriged' ? new Float64Array(length) : undefined;
    const placeOf = new Int32Array(length);
    for (let i = 0; i < length; i++) {
      rowAt(i);
      means[i] = meanAt(found, i, p, working, 0);
      variances[i] = meanVarianceAt(found, i, p, working);
      if (lifts) lifts[i] = liftAt(found, i, p, working, state.noise);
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
