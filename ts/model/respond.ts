// From a linear predictor to the response's scale: the prediction, and its interval.
import { jStat } from 'jstat';
import { type FamilyName, familyOf } from '../families/family';
import { countIntervals } from '../families/interval';
import type { Prediction } from '../types';
import type { ModelState } from './state';

/** Past this many degrees of freedom, Student's quantile no longer moves but its algorithm slows. */
const MOST_DEGREES = 1e4;

/** By row: the linear predictor in working units, its variance, and `Coefficients.extraVariance`, both over σ². */
type Places = Record<'means' | 'variances', Float64Array> & Partial<Record<'extras' | 'sizes', Float64Array>>;

type Responses = Pick<Prediction, 'predicted' | 'lower' | 'upper'>;

function measurements(state: ModelState, level: number, { means, variances, extras }: Places): Responses {
  const { scales, center } = state.scaling;
  const unit = scales[scales.length - 1];
  const spread = state.noise * jStat.studentt.inv((1 + level) / 2, Math.min(state.noiseDf, MOST_DEGREES));
  const predicted = means.map((mean) => center + unit * mean);
  const margins = variances.map((variance, i) => unit * spread * Math.sqrt(1 + (extras?.[i] ?? 0) + variance));
  return {
    predicted,
    lower: predicted.map((value, i) => value - margins[i]),
    upper: predicted.map((value, i) => value + margins[i]),
  };
}

function counts({ scaling, noise, facts }: ModelState, level: number, places: Places, family: FamilyName): Responses {
  const poisson = family === 'poisson';
  const links = places.means.map((link, i) => (Number.isFinite(link + places.variances[i]) ? link : NaN));
  const deviations = places.variances.map((variance) => noise * Math.sqrt(variance));
  // The exposure goes into the working unit, since the link is held within bounds there.
  const sizes = links.map((_, i) => (places.sizes?.[i] ?? 1) * Math.exp(scaling.center));
  const predicted = familyOf(family)
    .mean(links)
    .map((mean, i) => mean * (poisson ? sizes[i] : 1));
  const { lower, upper } = countIntervals(family, facts.overdispersion ?? 0, level, { links, deviations, sizes });
  return {
    predicted,
    lower: lower.map((bound, i) => Math.min(predicted[i], bound / (poisson ? 1 : sizes[i]))),
    upper: upper.map((bound, i) => Math.max(predicted[i], bound / (poisson ? 1 : sizes[i]))),
  };
}

export function respond(state: ModelState, level: number, places: Places): Responses {
  const { counting } = state.encoding;
  return counting ? counts(state, level, places, counting.family) : measurements(state, level, places);
}
