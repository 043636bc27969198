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
 * By row: the linear predictor in working units, and its variance and the noise's, both over σ². The scales are those
 * of `errorScales`, and `lifts` those of `liftOf`.
 */
export type Links = Record<'means' | 'variances' | 'noises', Float64Array> &
  Partial<Record<'scales' | 'localScales' | 'sizes' | 'lifts', Float64Array>>;
type Expectations = Pick<Prediction, 'predicted' | 'standardErrors' | 'mean'>;
type Bounds = Pick<Prediction, 'lower' | 'upper'>;

/** The trapezoid rule for a standard normal, which for smooth functions is exact to rounding. It follows exp(5z). */
const NODES = Array.from({ length: 41 }, (_, j) => (j - 20) / 2);
const NODE_WEIGHTS = NODES.map((z) => Math.exp((-z * z) / 2) / Math.sqrt(8 * Math.PI));

const normalMean = (of: (value: number) => number, center: number, deviation: number) =>
  NODES.reduce((sum, z, j) => sum + NODE_WEIGHTS[j] * of(center + z * deviation), 0);

/** Far from the data, the normal tail of an unknown level would set a mean. No level is less sure, and no row noisier, than the response varies. */
export const mostVarianceOf = ({ facts: { ols }, scaling, noise }: ModelState) =>
  ols.sigma! ** 2 / (1 - ols.r2) / (scaling.scales.at(-1)! * noise) ** 2;

/** By row, the factor on the error of its expected value. That error stays within a new row's. */
export const gainsOf = ({ variances, noises, scales, localScales }: Links) =>
  variances.map((variance, i) =>
    scales && localScales && variance > 0
      ? Math.min(localScales[i], scales[i] * Math.sqrt(1 + noises[i] / variance))
      : 1,
  );

/** The exposure goes into the working unit, since the link is held within bounds there. */
export const workingSizes = ({ scaling, amountUnit = 1 }: ModelState, { means, sizes }: Links) =>
  means.map((_, i) => (sizes?.[i] ?? 1) * Math.exp(scaling.center - Math.log(amountUnit)));

/** Of a measurement, in the user's unit. */
function normalRows({ scaling, noise, nonNegative }: ModelState, { means, noises, scales }: Links) {
  const unit = scaling.scales.at(-1)!;
  return {
    unit,
    centers: means.map((mean) => scaling.center + unit * mean),
    floor: nonNegative ? 0 : -Infinity,
    deviationAt: (i: number, variance: number, own = noises[i]) =>
      unit * noise * (scales?.[i] ?? 1) * Math.sqrt(own + variance),
  };
}

function expectedMeasurements(state: ModelState, links: Links): Expectations {
  const { variances, noises } = links;
  const { unit, centers, floor, deviationAt } = normalRows(state, links);
  const undo = state.encoding.transforms && inverseOf(state.encoding.transforms);
  const most = mostVarianceOf(state);
  const held = (variance: number) => (variance > most ? most : variance);
  const meanAt = (value: number, i: number) =>
    Math.min(Number.MAX_VALUE, normalMean(undo!, value, deviationAt(i, held(variances[i]), held(noises[i]))));
  return {
    predicted: centers.map((value) => Math.max(floor, value)),
    standardErrors: gainsOf(links).map((gain, i) => unit * state.noise * gain * Math.sqrt(Math.max(0, variances[i]))),
    ...(undo && { mean: centers.map(meanAt) }),
  };
}

function measurementBounds(state: ModelState, level: number, links: Links): Bounds {
  const { centers, floor, deviationAt } = normalRows(state, links);
  const spread = jStat.studentt.inv((1 + level) / 2, Math.min(state.noiseDf, MOST_DEGREES));
  const at = (steps: number) =>
    centers.map((value, i) => Math.max(floor, value + steps * deviationAt(i, links.variances[i])));
  return { lower: at(-spread), upper: at(spread) };
}

const uncertainRows = (state: ModelState, links: Links) => ({
  links: links.means.map((link, i) => (Number.isFinite(link + links.variances[i]) ? link : NaN)),
  deviations: links.variances.map((variance) => state.noise * Math.sqrt(variance)),
  sizes: workingSizes(state, links),
});

/** The standard errors are by the delta method. */
function expectedCounts(state: ModelState, given: Links, family: FamilyName): Expectations {
  const { links, deviations, sizes } = uncertainRows(state, given);
  const exposed = family !== 'binomial';
  const predicted = familyOf({ family, power: state.facts.power })
    .mean(links.map((link, i) => link + (given.lifts?.[i] ?? 0)))
    .map((mean, i) => mean * (exposed ? sizes[i] * (state.amountUnit ?? 1) : 1));
  return { predicted, standardErrors: predicted.map((mean, i) => deviations[i] * mean * (exposed ? 1 : 1 - mean)) };
}

function countBounds(state: ModelState, level: number, links: Links, predicted: Float64Array): Bounds {
  const { family, shares } = state.encoding.counting!;
  const { facts, amountUnit = 1 } = state;
  const overdispersion = shares ? dispersionOfShares(facts) : (facts.overdispersion ?? 0);
  const rows = uncertainRows(state, links);
  if (shares) rows.sizes.fill(TRIALS_OF_A_SHARE);
  const { lower, upper } = facts.power
    ? amountIntervals(facts.power, 1 + overdispersion, level, rows)
    : countIntervals(family, overdispersion, level, rows);
  const scaled = (bound: number, i: number) => (family === 'binomial' ? bound / rows.sizes[i] : bound * amountUnit);
  const { least = -Infinity, most = Infinity } = shares ?? {};
  return {
    lower: lower
      .map((bound, i) => Math.min(predicted[i], scaled(bound, i)))
      .map((bound) => (bound < least ? 0 : bound)),
    upper: upper.map((bound, i) => Math.max(predicted[i], scaled(bound, i))).map((bound) => (bound > most ? 1 : bound)),
  };
}

export function expectations(state: ModelState, links: Links): Expectations {
  const { counting } = state.encoding;
  return counting ? expectedCounts(state, links, counting.family) : expectedMeasurements(state, links);
}

export function respond(state: ModelState, level: number, links: Links): Expectations & Bounds {
  const { predicted, ...others } = expectations(state, links);
  const bounds = state.encoding.counting
    ? countBounds(state, level, links, predicted)
    : measurementBounds(state, level, links);
  return { predicted, ...bounds, ...others };
}
