// The likelihood of a table's counts, at some linear predictors η: the *links*.
import { gather } from '../geometry/order';
import { familyOf, type Law } from './family';

/** By sorted row. */
export interface Counts extends Law {
  /** Of amounts: the one that counts as 1. It is their mean, so that no result depends on their unit. */
  unit?: number;
  /** The count over the size. */
  rates: Float64Array;
  /** The trials, or the exposure over its mean. `Scaling.center` returns the intercept to the user's unit. */
  sizes: Float64Array;
  /** The user's, as given: a weight of 2 counts a row twice. */
  weights: Float64Array;
}

export const pickCounts = (counts: Counts, rows: Int32Array): Counts => ({
  ...counts,
  rates: gather(counts.rates, rows),
  sizes: gather(counts.sizes, rows),
  weights: gather(counts.weights, rows),
});

export function devianceOf(counts: Counts, links: Float64Array): number {
  const { deviance, mean, mass } = familyOf(counts);
  const masses = mass(counts.sizes);
  return deviance(counts.rates, mean(links)).reduce((sum, value, r) => sum + counts.weights[r] * masses[r] * value, 0);
}

/** The weighted sums of the counts, and of the sizes. */
export function totalsOf({ rates, sizes, weights }: Counts): { events: number; size: number } {
  return {
    events: rates.reduce((sum, rate, r) => sum + weights[r] * sizes[r] * rate, 0),
    size: sizes.reduce((sum, size, r) => sum + weights[r] * size, 0),
  };
}

/** The events, or the failures if they are fewer. Of amounts, those that are positive. */
export function rarerOutcomes(counts: Counts): number {
  if (counts.family === 'tweedie')
    return counts.rates.reduce((sum, rate, r) => sum + (rate > 0 ? counts.weights[r] : 0), 0);
  const { events, size } = totalsOf(counts);
  return counts.family === 'binomial' ? Math.min(events, size - events) : events;
}

/** The rate of all rows together. Half an event keeps it off the ends of its range. */
function pooledRate(counts: Counts): number {
  const { events, size } = totalsOf(counts);
  const margin = Math.min(0.5, 0.5 / size);
  return Math.min(Math.max(events / size, margin), counts.family === 'binomial' ? 1 - margin : Infinity);
}

/** Every row at that rate's link. */
export function pooledLinks(counts: Counts): Float64Array {
  const [link] = familyOf(counts).link([pooledRate(counts)]);
  return new Float64Array(counts.rates.length).fill(link);
}

/**
 * The counts as if each row also held a little of the pooled rate: half an event in all for each of `terms`
 * coefficients. Their likelihood has a finite maximum even where the data are separated.
 */
export function steadied(counts: Counts, terms: number): Counts {
  const pooled = pooledRate(counts);
  const [variance] = familyOf(counts).variance([pooled]);
  const share = terms / (terms + 2 * totalsOf(counts).size * variance);
  return { ...counts, rates: counts.rates.map((rate) => rate + share * (pooled - rate)) };
}

/** The normal approximation: the working response, and its precision. */
export function linearize(counts: Counts, links: Float64Array, overdispersion = 0) {
  const { rates, sizes, weights } = counts;
  const { workingResponse, workingWeight } = familyOf(counts, overdispersion);
  return {
    response: workingResponse(links, rates),
    weights: workingWeight(links, sizes).map((weight, r) => weights[r] * weight),
  };
}
