// From a linear predictor to the response's scale: the prediction, and its interval.
import { jStat } from 'jstat';
import { FAMILIES, type FamilyName } from '../families/family';
import { countInterval } from '../families/interval';
import type { ModelState } from './state';

/** Past this many degrees of freedom, Student's quantile no longer moves but its algorithm slows. */
const MOST_DEGREES = 1e4;

/** The linear predictor in working units. Its variance, and `Coefficients.extraVariance`, are over σ². */
interface Place {
  mean: number;
  variance: number;
  extra: number;
}

type Responder = (place: Place, size?: number) => [predicted: number, lower: number, upper: number];

function measurement({ scaling: { scales, center }, noise, noiseDf }: ModelState, level: number): Responder {
  const unit = scales[scales.length - 1];
  const spread = noise * jStat.studentt.inv((1 + level) / 2, Math.min(noiseDf, MOST_DEGREES));
  return ({ mean, variance, extra }) => {
    const predicted = center + unit * mean;
    const margin = unit * spread * Math.sqrt(1 + extra + variance);
    return [predicted, predicted - margin, predicted + margin];
  };
}

function count({ scaling, noise, facts }: ModelState, level: number, family: FamilyName): Responder {
  const interval = countInterval(family, facts.overdispersion ?? 0, level);
  const poisson = family === 'poisson';
  return ({ mean: link, variance }, given = 1) => {
    if (!Number.isFinite(link + variance)) return [NaN, NaN, NaN];
    // The exposure goes into the working unit, since the link is held within bounds there.
    const size = given * Math.exp(scaling.center);
    const predicted = FAMILIES[family].mean(link) * (poisson ? size : 1);
    const [lower, upper] = interval(link, noise * Math.sqrt(variance), poisson || size > 1 ? size : undefined);
    const divisor = poisson ? 1 : size;
    return [predicted, Math.min(predicted, lower / divisor), Math.max(predicted, upper / divisor)];
  };
}

export function responder(state: ModelState, level: number): Responder {
  const { counting } = state.encoding;
  return counting ? count(state, level, counting.family) : measurement(state, level);
}
