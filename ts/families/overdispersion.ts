import { sum } from '../base/mean';
import type { Counts } from './counts';
import { familyOf } from './family';

/** A beta-binomial needs ρ < 1. At Poisson's bound, a count's deviation is ten times its mean. */
const MOST = { poisson: 100, binomial: 0.99 };
const LEAST = 1e-10;
/** The share of the rows that is taken to be left for the noise, however many the fit has used. */
const LEAST_SPARE = 0.05;
/** Of the logarithm's range, to about six digits. */
const HALVINGS = 24;

/**
 * ρ by pseudo-likelihood. With r a row's Pearson residual and φ = 1 + ρ · excess, it is the root of
 * Σ (excess / φ) (r² / φ − (1 − df / n)), or 0 if that is negative from the start. For amounts, φ may be under 1.
 */
export function* overdispersionOf(counts: Counts, links: Float64Array, df: number) {
  const { rates, sizes, weights } = counts;
  const family = familyOf(counts);
  const means = family.mean(links);
  const squares = family.rateVariance(means, sizes).map((variance, r) => (rates[r] - means[r]) ** 2 / variance);
  const excesses = family.excess(means, sizes);
  const spare = 1 - df / weights.reduce((rows, weight) => rows + Number(weight > 0), 0);
  if (counts.family === 'tweedie') {
    const total = squares.reduce((all, square, r) => all + weights[r] * square, 0);
    return Math.max(LEAST, total / sum(weights) / Math.max(spare, LEAST_SPARE)) - 1;
  }
  const exceeds = (rho: number) => {
    let slope = 0;
    for (let r = 0; r < means.length; r++) {
      const inflation = 1 + rho * excesses[r];
      slope += ((weights[r] * excesses[r]) / inflation) * (squares[r] / inflation - spare);
    }
    return slope > 0;
  };
  if (spare <= 0 || !exceeds(LEAST)) return 0;
  let [low, high] = [LEAST, MOST[counts.family]];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = Math.sqrt(low * high);
    if (exceeds(middle)) low = middle;
    else high = middle;
    yield;
  }
  return low;
}

/** The mean of φ over the rows that count. */
export function meanInflation(counts: Counts, links: Float64Array, overdispersion: number): number {
  const { sizes, weights } = counts;
  const model = familyOf(counts);
  const excess = model.excess(model.mean(links), sizes).reduce((total, value, r) => total + weights[r] * value, 0);
  return 1 + (overdispersion * excess) / sum(weights);
}
