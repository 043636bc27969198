// The likelihood of a table's counts, at some linear predictors η: the *links*.
import { FAMILIES, type FamilyName, held } from './family';

/** By sorted row. */
export interface Counts {
  family: FamilyName;
  /** The count over the size. */
  rates: Float64Array;
  /** The trials, or the exposure over its mean. `Scaling.center` returns the intercept to the user's unit. */
  sizes: Float64Array;
  /** The user's, as given: a weight of 2 counts a row twice. */
  weights: Float64Array;
}

export function devianceOf({ family, rates, sizes, weights }: Counts, links: Float64Array): number {
  const model = FAMILIES[family];
  return links.reduce((sum, link, r) => sum + weights[r] * sizes[r] * model.deviance(rates[r], model.mean(link)), 0);
}

/** The weighted sums of the counts, and of the sizes. */
export function totalsOf({ rates, sizes, weights }: Counts): { events: number; size: number } {
  return {
    events: rates.reduce((sum, rate, r) => sum + weights[r] * sizes[r] * rate, 0),
    size: sizes.reduce((sum, size, r) => sum + weights[r] * size, 0),
  };
}

/** The events, or the failures if they are fewer. */
export function rarerOutcomes(counts: Counts): number {
  const { events, size } = totalsOf(counts);
  return counts.family === 'binomial' ? Math.min(events, size - events) : events;
}

/** The rate of all rows together. Half an event keeps it off the ends of its range. */
export function pooledRate(counts: Counts): number {
  const { events, size } = totalsOf(counts);
  const margin = Math.min(0.5, 0.5 / size);
  return Math.min(Math.max(events / size, margin), counts.family === 'binomial' ? 1 - margin : Infinity);
}

/**
 * The counts as if each row also held a little of the pooled rate: half an event in all for each of `terms`
 * coefficients. Their likelihood has a finite maximum even where the data are separated.
 */
export function steadied(counts: Counts, terms: number): Counts {
  const pooled = pooledRate(counts);
  const share = terms / (terms + 2 * totalsOf(counts).size * FAMILIES[counts.family].variance(pooled));
  return { ...counts, rates: counts.rates.map((rate) => rate + share * (pooled - rate)) };
}

/** The normal approximation: the working response η + (rate − μ) / V(μ), and its precision. */
export function linearize(counts: Counts, links: Float64Array, overdispersion = 0) {
  const { rates, sizes } = counts;
  const family = FAMILIES[counts.family];
  const [response, weights] = [0, 1].map(() => new Float64Array(links.length));
  for (let r = 0; r < links.length; r++) {
    const mean = family.mean(links[r]);
    const variance = family.variance(mean);
    response[r] = held(links[r]) + (rates[r] - mean) / variance;
    weights[r] = (counts.weights[r] * sizes[r] * variance) / (1 + overdispersion * family.excess(mean, sizes[r]));
  }
  return { response, weights };
}

/** Each link moved towards its row's own rate, as a prior of variance 1 allows, so that a first step cannot overshoot. */
export function towardsRates({ family, rates, sizes }: Counts, links: Float64Array): Float64Array {
  const model = FAMILIES[family];
  return links.map((link, r) => {
    const mean = model.mean(link);
    const precision = sizes[r] * model.variance(mean);
    return model.link((mean + precision * rates[r]) / (1 + precision));
  });
}
