import { jStat } from 'jstat';
import { ScvcError } from '../errors';
import { embed, squaredDistance } from '../geometry/frame';
import { runNow } from '../native/addon';
import * as is from '../options/checks';
import { runWithoutPause } from '../scheduling/cooperate';
import { encode, snapshotToPredict } from '../table/design';
import type { Prediction } from '../types';
import { clusterCoefficients, type Neighborhoods, VOTERS } from './cluster-field';
import { krigedCoefficients } from './kriged-field';
import { localRegressions } from './local-field';
import type { Coefficients, ModelState } from './state';
import { meanAt, meanVarianceAt, termValues, workingColumns } from './terms';

const CHECKS = {
  level: is.number('a number between 0 and 1', (level) => level > 0 && level < 1),
  missing: is.oneOf('error', 'drop'),
};

const outOfRange = (row: number) =>
  new ScvcError('NUMERICAL_FAILURE', `Row ${row} lies too far outside the fitted data for a finite prediction.`);

type Extension = (around: Neighborhoods & Record<'x' | 'y', Float64Array>) => Coefficients;

/** How the model's coefficients extend to new points. */
function extension(state: ModelState, sites: Float64Array): Extension {
  const { field } = state;
  if (field.kind === 'local') return localRegressions(state, field);
  if (field.kind === 'kriged') return krigedCoefficients(state, field, sites);
  return (around) => clusterCoefficients(state, field, around);
}

/** Builds the spatial index once, and returns `predict`. */
export function predictor(state: ModelState): (table: unknown, options?: unknown) => Prediction {
  const sites = embed(state.frame, state.x, state.y);
  const locator = runNow('locator', { points: sites });
  const count = Math.min(VOTERS, state.x.length);
  const { p, q, terms } = workingColumns(state);
  const { scales, center } = state.scaling;
  const coefficientsAt = extension(state, sites);

  return (table, options = {}) => {
    const { level = 0.95, missing = state.missing } = is.checkAll(CHECKS, options);
    const design = runWithoutPause(encode(snapshotToPredict(table, state.encoding), missing));
    const points = embed(state.frame, design.x, design.y);
    const remote = points.findIndex((value) => !(Math.abs(value) < 1e100));
    if (remote >= 0) throw outOfRange(design.rows[Math.floor(remote / 3)]);
    const nearest = runNow('nearest', { locator, points, count });
    const working = new Float64Array(p + q);
    const rowAt = (i: number) => {
      for (let j = 0; j < terms.length; j++) working[terms[j].column] = design.columns[j][i] / scales[terms[j].column];
      return working;
    };
    const found = coefficientsAt({ points, sites, nearest, count, rowAt, x: design.x, y: design.y });

    // Past this many degrees of freedom, the quantile no longer moves but its algorithm slows.
    const spread = state.noise * jStat.studentt.inv((1 + level) / 2, Math.min(state.noiseDf, 1e4));
    const [predicted, lower, upper] = [0, 1, 2].map(() => new Float64Array(design.inputRows).fill(NaN));
    const extrapolated = new Uint8Array(design.inputRows);
    const placeOf = new Int32Array(design.inputRows).fill(-1);
    design.rows.forEach((row, i) => {
      rowAt(i);
      const variance = 1 + (found.extraVariance?.[i] ?? 0) + meanVarianceAt(found, i, p, working);
      const margin = scales[p + q] * spread * Math.sqrt(variance);
      predicted[row] = center + scales[p + q] * meanAt(found, i, p, working, 0);
      lower[row] = predicted[row] - margin;
      upper[row] = predicted[row] + margin;
      if (!Number.isFinite(lower[row]) || !Number.isFinite(upper[row])) throw outOfRange(row);
      extrapolated[row] = Number(squaredDistance(points, i, sites, nearest[i * count]) > state.reach ** 2);
      extrapolated[row] |= found.unsupported?.[i] ?? 0;
      placeOf[row] = i;
    });
    return { predicted, lower, upper, extrapolated, terms: runWithoutPause(termValues(state, found, placeOf)) };
  };
}
