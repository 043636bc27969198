// What a new row may show, given its link η ~ N(link, variance) and the overdispersion.
import { jStat } from 'jstat';
import { type FamilyName, familyOf } from './family';

/** Gauss–Hermite quadrature for a standard normal: nodes and weights. */
export const QUADRATURE = [
  [0, 8 / 15],
  ...[-1, 1].flatMap((sign) => [
    [sign * 1.355626179974266, 0.2220759220056126],
    [sign * 2.856970013872806, 0.01125741132772069],
  ]),
];
/** Past this deviation of the link, a count's moments come from its far tail and say little of its quantiles. */
export const MOST_MATCHED_DEVIATION = 1.5;
/** A link with a wider error than this has a lopsided likelihood, and a normal bound on it would be absurd. */
export const MOST_DEVIATION = 3;
/** Above this mean, counts are as good as continuous. */
const MOST_SUMMED_MEAN = 200;
/** Above this shape, a gamma or beta distribution is as good as normal, and jStat's series are cut short. */
export const NORMAL_SHAPE = 2000;
/** One less a smaller tail would round to 1. */
export const LEAST_TAIL = 1e-15;
/** Out of so many trials, the successes' share is as good as continuous: beta, with a variance of ρ p (1 − p). */
export const TRIALS_OF_A_SHARE = 1e6;

/** That ρ, for shares that were fitted as out of fewer trials. */
export const dispersionOfShares = ({ trials = 1, overdispersion = 0 }): number =>
  (1 + overdispersion * (trials - 1)) / trials;

/** A negative binomial or a beta-binomial count. */
interface Law {
  family: FamilyName;
  mean: number;
  size: number;
  overdispersion: number;
}

/** The log of P(0), and P(k + 1) / P(k). */
function recurrence({ family, mean, size, overdispersion: rho }: Law): [number, (k: number) => number] {
  if (family === 'poisson') {
    const m = mean * size;
    return [rho > 0 ? -Math.log1p(rho * m) / rho : -m, (k) => (m * (1 + rho * k)) / ((1 + rho * m) * (k + 1))];
  }
  // θ = 1 / (a + b). Where it is too small to matter, the beta functions would cancel to noise.
  const theta = rho * size > 1e-4 ? rho / (1 - rho) : 0;
  const [a, b] = [mean / theta, (1 - mean) / theta];
  return [
    theta > 0 ? jStat.betaln(a, b + size) - jStat.betaln(a, b) : size * Math.log1p(-mean),
    (k) => ((size - k) * (mean + theta * k)) / ((k + 1) * (1 - mean + theta * (size - k - 1))),
  ];
}

/** The gamma or beta distribution with the mean and variance of a count's rate. */
function continuous({ family, mean, size, overdispersion }: Law) {
  const [variance] = familyOf({ family }, overdispersion).rateVariance([mean], [size]);
  const shape = family === 'poisson' ? mean ** 2 / variance : mean * ((mean * (1 - mean)) / variance - 1);
  const below = (rate: number) => {
    if (shape > NORMAL_SHAPE) return jStat.normal.cdf(rate, mean, Math.sqrt(variance));
    return family === 'poisson'
      ? jStat.lowRegGamma(shape, (shape * rate) / mean)
      : jStat.ibeta(Math.min(1, rate), shape, (shape * (1 - mean)) / mean);
  };
  return { variance, shape, below };
}

function continuousQuantile(law: Law, probability: number): number {
  const { mean, size } = law;
  const { variance, shape, below } = continuous(law);
  if (shape > NORMAL_SHAPE) return size * jStat.normal.inv(probability, mean, Math.sqrt(variance));
  // By bisection, as jStat's inverses fail at small shapes. Cantelli's inequality gives the upper end.
  let [low, high] = [0, mean + Math.sqrt((variance * probability) / (1 - probability))];
  while (high - low > Math.max(0.1 / size, 1e-9 * high)) {
    const middle = (low + high) / 2;
    if (below(middle) < probability) low = middle;
    else high = middle;
  }
  return size * low;
}

/** The least count k with P(count ≤ k) ≥ probability. */
export function quantile(law: Law, probability: number): number {
  const { family, mean, size } = law;
  if (family === 'binomial' && mean > 0.5) return size - quantile({ ...law, mean: 1 - mean }, 1 - probability);
  if (mean * size > MOST_SUMMED_MEAN) return Math.round(continuousQuantile(law, probability));
  const [first, ratio] = recurrence(law);
  let count = 0;
  for (let mass = Math.exp(first), sum = mass; sum < probability; sum += mass) {
    mass *= ratio(count);
    if (sum + mass === sum) break;
    count++;
  }
  return count;
}

/** P(count ≤ k). */
export function chanceUpTo(law: Law, k: number): number {
  const { family, mean, size } = law;
  if (k < 0) return 0;
  if (family === 'binomial' && mean > 0.5) return 1 - chanceUpTo({ ...law, mean: 1 - mean }, size - k - 1);
  if (mean * size > MOST_SUMMED_MEAN || size === TRIALS_OF_A_SHARE) return continuous(law).below((k + 0.5) / size);
  const [first, ratio] = recurrence(law);
  let sum = 0;
  for (let count = 0, mass = Math.exp(first); count <= k && sum + mass > sum; mass *= ratio(count++)) sum += mass;
  return sum;
}

/** By row: its link, that link's deviation, and its size. */
export type UncertainRows = Record<'links' | 'deviations' | 'sizes', Float64Array>;

/** The means at so many deviations from the links, where no deviation counts for more than `most`. */
const meansAt = (family: FamilyName, { links, deviations }: UncertainRows, steps: number, most: number) =>
  familyOf({ family }).mean(links.map((link, r) => link + steps * Math.min(deviations[r], most)));

/** The laws with the mean and the variance of counts whose links are uncertain. */
export function matched(family: FamilyName, overdispersion: number, rows: UncertainRows): Law[] {
  const { sizes } = rows;
  const model = familyOf({ family }, overdispersion);
  const nodes = QUADRATURE.map(([node]) => meansAt(family, rows, node, MOST_MATCHED_DEVIATION));
  const variances = nodes.map((means) => model.rateVariance(means, sizes));
  const expectation = (of: (node: number) => number) =>
    QUADRATURE.reduce((sum, [, weight], node) => sum + weight * of(node), 0);
  const means = sizes.map((_, r) => expectation((node) => nodes[node][r]));
  const [plain, excess] = [model.variance(means), model.excess(means, sizes)];
  return Array.from(means, (mean, r) => {
    const variance = expectation((node) => (nodes[node][r] - mean) ** 2 + variances[node][r]);
    const total = excess[r] > 0 ? Math.max(0, (variance * sizes[r]) / plain[r] - 1) / excess[r] : 0;
    return { family, size: sizes[r], mean, overdispersion: family === 'binomial' ? Math.min(total, 1 - 1e-6) : total };
  });
}

/** The bounds of new rows' counts. For a single trial, they are those of its probability. */
export function countIntervals(family: FamilyName, overdispersion: number, level: number, rows: UncertainRows) {
  const tail = Math.max(LEAST_TAIL, (1 - level) / 2);
  const z = -jStat.normal.inv(tail, 0, 1);
  const [lower, upper] = [-z, z].map((steps) => meansAt(family, rows, steps, MOST_DEVIATION));
  matched(family, overdispersion, rows).forEach((law, r) => {
    if (Number.isNaN(law.mean) || (family === 'binomial' && law.size <= 1)) return;
    lower[r] = Math.min(quantile(law, tail), Math.ceil(law.size * lower[r]));
    upper[r] = Math.max(quantile(law, 1 - tail), Math.floor(law.size * upper[r]));
  });
  return { lower, upper };
}
