// From a linear predictor to the response's scale: the prediction, and its interval.
import { jStat } from 'jstat';
import type { Prediction } from '../base/types';
import { amountIntervals } from '../families/amounts';
import { type FamilyName, familyOf } from '../families/family';
import { countIntervals, dispersionOfShares, TRIALS_OF_A_SHARE } from '../families/interval';
import { inverseOf } from '../table/expressions';
import type { ModelState } from './state';

/** Past this many degrees of freedom, Student's quantile no longer moves but its algorithm slows. */
const MOST_DEGREES = 1e4;

/**
 * By row: the linear predictor in working units; its variance and the noise's, both over σ²; and a factor on the deviation.
 * `lifts` are those of `liftOf`.
 */
type Places = Record<'means' | 'variances' | 'noises', Float64Array> &
  Partial<Record<'scales' | 'sizes' | 'lifts', Float64Array>>;
type Responses = Pick<Prediction, 'predicted' | 'lower' | 'upper' | 'mean'>;

/** The trapezoid rule for a standard normal, which for smooth functions is exact to rounding. It follows exp(5z). */
const NODES = Array.from({ length: 41 }, (_, j) => (j - 20) / 2);
const NODE_WEIGHTS = NODES.map((z) => Math.exp((-z * z) / 2) / Math.sqrt(8 * Math.PI));

const normalMean = (of: (value: number) => number, center: number, deviation: number) =>
  NODES.reduce((sum, z, j) => sum + NODE_WEIGHTS[j] * of(center + z * deviation), 0);

function measurements(state: ModelState, level: number, { means, variances, noises, scales }: Places): Responses {
  const { center } = state.scaling;
  const unit = state.scaling.scales.at(-1)!;
  const spread = jStat.studentt.inv((1 + level) / 2, Math.min(state.noiseDf, MOST_DEGREES));
  const centers = means.map((mean) => center + unit * mean);
  const deviationAt = (i: number, variance: number) =>
    unit * state.noise * (scales?.[i] ?? 1) * Math.sqrt(noises[i] + variance);
  const floor = state.nonNegative ? 0 : -Infinity;
  const at = (steps: number) =>
    centers.map((value, i) => Math.max(floor, value + steps * deviationAt(i, variances[i])));
  const undo = state.encoding.transforms && inverseOf(state.encoding.transforms);
  // Far from the data, the normal tail of an unknown level would set the mean. No level is less sure than the response varies.
  const mostVariance = state.facts.ols.sigma! ** 2 / (1 - state.facts.ols.r2) / (unit * state.noise) ** 2;
  const meanAt = (value: number, i: number) =>
    Math.min(
      Number.MAX_VALUE,
      normalMean(undo!, value, deviationAt(i, variances[i] > mostVariance ? mostVariance : variances[i])),
    );
  return { predicted: at(0), lower: at(-spread), upper: at(spread), ...(undo && { mean: centers.map(meanAt) }) };
}

function counts(
  { scaling, noise, facts, amountUnit = 1 }: ModelState,
  level: number,
  places: Places,
  family: FamilyName,
): Responses {
  const { power, overdispersion = 0 } = facts;
  const exposed = family !== 'binomial';
  const links = places.means.map((link, i) => (Number.isFinite(link + places.variances[i]) ? link : NaN));
  const deviations = places.variances.map((variance) => noise * Math.sqrt(variance));
  // The exposure goes into the working unit, since the link is held within bounds there.
  const sizes = links.map((_, i) => (places.sizes?.[i] ?? 1) * Math.exp(scaling.center - Math.log(amountUnit)));
  const predicted = familyOf({ family, power })
    .mean(links.map((link, i) => link + (places.lifts?.[i] ?? 0)))
    .map((mean, i) => mean * (exposed ? sizes[i] * amountUnit : 1));
  const rows = { links, deviations, sizes };
  const { lower, upper } = power
    ? amountIntervals(power, 1 + overdispersion, level, rows)
    : countIntervals(family, overdispersion, level, rows);
  return {
    predicted,
    lower: lower.map((bound, i) => Math.min(predicted[i], exposed ? bound * amountUnit : bound / sizes[i])),
    upper: upper.map((bound, i) => Math.max(predicted[i], exposed ? bound * amountUnit : bound / sizes[i])),
  };
}

function shares(state: ModelState, level: number, places: Places, { least, most }: Record<'least' | 'most', number>) {
  const facts = { ...state.facts, overdispersion: dispersionOfShares(state.facts) };
  const sizes = places.means.map(() => TRIALS_OF_A_SHARE);
  const { predicted, lower, upper } = counts({ ...state, facts }, level, { ...places, sizes }, 'binomial');
  return {
    predicted,
    lower: lower.map((bound) => (bound < least ? 0 : bound)),
    upper: upper.map((bound) => (bound > most ? 1 : bound)),
  };
}

export function respond(state: ModelState, level: number, places: Places): Responses {
  const { counting } = state.encoding;
  if (counting?.shares) return shares(state, level, places, counting.shares);
  return counting ? counts(state, level, places, counting.family) : measurements(state, level, places);
}
