// The likelihood of a table's counts, at some linear predictors η: the *links*.
import { gather } from '../geometry/order';
import type { GlmRows } from '../native/operations';
import { familyOf } from './family';

/** By sorted row. */
export interface GlmResponse extends GlmRows {
  /** Of amounts: the one that counts as 1. It is their mean, so that no result depends on their unit. */
  unit?: number;
}

export const pickRows = (glm: GlmResponse, rows: Int32Array): GlmResponse => ({
  ...glm,
  rates: gather(glm.rates, rows),
  sizes: gather(glm.sizes, rows),
  weights: gather(glm.weights, rows),
});

export function devianceOf(glm: GlmResponse, links: Float64Array): number {
  const { deviance, mean, mass } = familyOf(glm);
  const masses = mass(glm.sizes);
  return deviance(glm.rates, mean(links)).reduce((sum, value, r) => sum + glm.weights[r] * masses[r] * value, 0);
}

/** The weighted sums of the counts, and of the sizes. */
export function totalsOf({ rates, sizes, weights }: GlmResponse): { events: number; size: number } {
  return {
    events: rates.reduce((sum, rate, r) => sum + weights[r] * sizes[r] * rate, 0),
    size: sizes.reduce((sum, size, r) => sum + weights[r] * size, 0),
  };
}

/** The events, or the failures if they are fewer. Of amounts, those that are positive. */
export function rarerOutcomes(glm: GlmResponse): number {
  if (glm.family === 'tweedie') return glm.rates.reduce((sum, rate, r) => sum + (rate > 0 ? glm.weights[r] : 0), 0);
  const { events, size } = totalsOf(glm);
  return glm.family === 'binomial' ? Math.min(events, size - events) : events;
}

/** The rate of all rows together. Half an event keeps it off the ends of its range. */
function pooledRate(glm: GlmResponse): number {
  const { events, size } = totalsOf(glm);
  const margin = Math.min(0.5, 0.5 / size);
  return Math.min(Math.max(events / size, margin), glm.family === 'binomial' ? 1 - margin : Infinity);
}

/** Every row at that rate's link. */
export function pooledLinks(glm: GlmResponse): Float64Array {
  const [link] = familyOf(glm).link([pooledRate(glm)]);
  return new Float64Array(glm.rates.length).fill(link);
}

/**
 * The counts as if each row also held a little of the pooled rate: half an event in all for each of `terms`
 * coefficients. Their likelihood has a finite maximum even where the data are separated.
 */
export function steadied(glm: GlmResponse, terms: number): GlmResponse {
  const pooled = pooledRate(glm);
  const [variance] = familyOf(glm).variance([pooled]);
  const share = terms / (terms + 2 * totalsOf(glm).size * variance);
  return { ...glm, rates: glm.rates.map((rate) => rate + share * (pooled - rate)) };
}

/** The normal approximation: the working response, and its precision. */
export function linearize(glm: GlmResponse, links: Float64Array, overdispersion = 0) {
  const { rates, sizes, weights } = glm;
  const { workingResponse, workingWeight } = familyOf(glm, overdispersion);
  return {
    response: workingResponse(links, rates),
    weights: workingWeight(links, sizes).map((weight, r) => weights[r] * weight),
  };
}
