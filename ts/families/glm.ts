// The generalised linear model with one coefficient a term: the yardstick of a fit, and its start.
import { eliminate } from '../prepare/least-squares';
import type { Steps } from '../base/steps';
import { type Counts, devianceOf, linearize, pooledLinks } from './counts';

/** Newton's method needs under ten steps where there is a maximum. Where there is none, each step moves a link by 1. */
const MOST_STEPS = 25;
/** Under the logarithm, which is not their canonical link, amounts gain only some digits in each step. */
const MOST_STEPS_OF_AMOUNTS = 60;
const MOST_HALVINGS = 20;
/** A change in a link so small that the next, its square, is rounding. */
const SETTLED = 1e-7;

export const largestChange = (from: Float64Array, to: Float64Array, weights: Float64Array) =>
  from.reduce((most, link, r) => (weights[r] > 0 ? Math.max(most, Math.abs(to[r] - link)) : most), 0);

/** The fitted values of weighted least squares. `columns` ends with the response. */
function* project(columns: Float64Array[], weights: Float64Array): Steps<Float64Array> {
  const size = columns.length;
  const gram = new Float64Array(size * size);
  for (const [j, a] of columns.entries()) {
    for (let k = 0; k <= j; k++) {
      let sum = 0;
      for (let r = 0, b = columns[k]; r < a.length; r++) sum += weights[r] * a[r] * b[r];
      gram[j * size + k] = gram[k * size + j] = sum;
    }
    yield;
  }
  // Vanishing weights can leave a column undetermined.
  const least = columns.map((_, j) => 1e-14 * gram[j * size + j]);
  const solved: number[] = [];
  for (let j = 0; j < size - 1; j++) {
    if (!(gram[j * size + j] > least[j])) continue;
    eliminate(gram, size, j);
    solved.push(j);
  }
  return weights.map((_, r) => solved.reduce((sum, j) => sum + gram[j * size + size - 1] * columns[j][r], 0));
}

/** By iteratively reweighted least squares. It is `bounded` if the likelihood has a maximum. */
export function* fitGlm(counts: Counts, columns: Float64Array[]) {
  let links = pooledLinks(counts);
  let deviance = devianceOf(counts, links);
  for (let step = 0; step < (counts.family === 'tweedie' ? MOST_STEPS_OF_AMOUNTS : MOST_STEPS); step++) {
    const { response, weights } = linearize(counts, links);
    const from = links;
    links = yield* project([...columns, response], weights);
    if (largestChange(from, links, weights) < SETTLED) return { links, deviance, bounded: true };
    const limit = deviance * (1 + 1e-12);
    for (let halving = 0; (deviance = devianceOf(counts, links)) > limit && halving < MOST_HALVINGS; halving++) {
      links = links.map((link, r) => (link + from[r]) / 2);
      yield;
    }
  }
  return { links, deviance, bounded: false };
}
