// What a new row's amount may be, given its link η ~ N(link, variance), the power p and the dispersion φ.
import { jStat } from 'jstat';
import { familyOf } from './family';
import {
  LEAST_TAIL,
  MOST_DEVIATION,
  MOST_MATCHED_DEVIATION,
  NORMAL_SHAPE,
  QUADRATURE,
  type UncertainRows,
} from './interval';

/** Past this, a link's posterior is lopsided, and its upper tail thinner than the normal one that would set the mean. */
const MOST_LIFTING_VARIANCE = 1;
/** Of a quantile's logarithm, over a range of about 50: to seven digits. */
const HALVINGS = 29;

/** What a link's variance adds to the logarithm of the expected amount. */
export const liftOf = (variance: number): number => Math.min(variance, MOST_LIFTING_VARIANCE) / 2;

/** Of a gamma variable of mean 1. By bisection, as jStat's inverse fails at small shapes. */
function gammaQuantile(shape: number, probability: number): number {
  if (shape > NORMAL_SHAPE) return jStat.normal.inv(probability, 1, Math.sqrt(1 / shape));
  // Cantelli's inequality gives the upper end.
  let [low, high] = [1e-20, 1 + Math.sqrt(probability / (1 - probability) / shape)];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = Math.sqrt(low * high);
    if (jStat.lowRegGamma(shape, shape * middle) < probability) low = middle;
    else high = middle;
  }
  return low;
}

/** The expected amounts at so many deviations from the links, where no deviation counts for more than `most`. */
const amountsAt = (power: number, { links, deviations, sizes }: UncertainRows, steps: number, most: number) =>
  familyOf({ family: 'tweedie', power })
    .mean(links.map((link, r) => link + steps * Math.min(deviations[r], most)))
    .map((mean, r) => mean * sizes[r]);

/**
 * An amount of mean m is exactly 0 with the probability exp(−m^(2−p) / (φ (2 − p))). Otherwise it is taken for the gamma
 * variable that gives it the right mean and variance.
 */
export function amountLaws(power: number, dispersion: number, rows: UncertainRows) {
  const model = familyOf({ family: 'tweedie', power });
  const nodes = QUADRATURE.map(([node]) => amountsAt(power, rows, node, MOST_MATCHED_DEVIATION));
  const [variances, masses] = [nodes.map(model.variance), nodes.map(model.mass)];
  const expectation = (of: (node: number) => number) =>
    QUADRATURE.reduce((sum, [, weight], node) => sum + weight * of(node), 0);
  return Array.from(rows.links, (_, r) => {
    const mean = expectation((node) => nodes[node][r]);
    const square = expectation((node) => nodes[node][r] ** 2 + dispersion * variances[node][r]);
    const positive = expectation((node) => -Math.expm1(-masses[node][r] / dispersion / (2 - power)));
    return { mean, positive, shape: 1 / Math.max(1e-12, (square * positive) / mean ** 2 - 1) };
  });
}

export function amountIntervals(power: number, dispersion: number, level: number, rows: UncertainRows) {
  const tail = Math.max(LEAST_TAIL, (1 - level) / 2);
  const z = -jStat.normal.inv(tail, 0, 1);
  const [lower, upper] = [-z, z].map((steps) => amountsAt(power, rows, steps, MOST_DEVIATION));
  amountLaws(power, dispersion, rows).forEach(({ mean, positive, shape }, r) => {
    if (Number.isNaN(mean)) return;
    // The amount that is passed with this probability.
    const passed = (chance: number) =>
      chance >= positive ? 0 : (mean / positive) * gammaQuantile(shape, 1 - chance / positive);
    lower[r] = Math.min(passed(1 - tail), lower[r]);
    upper[r] = Math.max(passed(tail), upper[r]);
  });
  return { lower, upper };
}
