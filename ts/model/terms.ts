import { liftOf } from '../families/amounts';
import { pauseAfter, type Steps } from '../base/steps';
import { termsOf } from '../design/design';
import type { Coefficients, ModelState } from './state';

export interface TermValues {
  name: string;
  coefficients: Float64Array;
  standardErrors: Float64Array;
  clusters?: Int32Array;
}

/** The terms in the user's order, each with its working column: the varying ones are first there. */
export function workingColumns({ encoding }: Pick<ModelState, 'encoding'>) {
  const terms = termsOf(encoding);
  const p = terms.filter(({ global }) => !global).length;
  const next = { varying: 0, global: p };
  return {
    p,
    q: terms.length - p,
    terms: terms.map((term) => ({ ...term, column: next[term.global ? 'global' : 'varying']++ })),
  };
}

export const clusterCount = (labels: Int32Array) => 1 + labels.reduce((most, label) => Math.max(most, label), 0);

export const covarianceSize = (p: number, q: number) => (p * (p + 1)) / 2 + p * q;

/** Each term's values by row, in the user's units. `placeOf` gives a row's place, or -1 for a dropped row, and `siteOf` its place in the labels. */
export function* termValues(
  state: ModelState,
  found: Coefficients,
  placeOf: Int32Array,
  siteOf = placeOf,
): Steps<TermValues[]> {
  const { p, q, terms } = workingColumns(state);
  const { scales, center } = state.scaling;
  const size = covarianceSize(p, q);
  const result: TermValues[] = [];
  for (const { name, global, column } of terms) {
    const unit = scales[p + q] / scales[column];
    const shift = column === 0 ? center : 0;
    const labels = global ? undefined : found.labels?.[column];
    const coefficients = new Float64Array(placeOf.length).fill(NaN);
    const standardErrors = new Float64Array(placeOf.length).fill(NaN);
    const clusters = labels && new Int32Array(placeOf.length).fill(-1);
    for (let row = 0; row < placeOf.length; row++) {
      if (pauseAfter(row)) yield;
      const place = placeOf[row];
      if (place < 0) continue;
      const variance = global
        ? found.globalCovariance[(column - p) * (q + 1)]
        : found.siteCovariance[place * size + (column * (column + 3)) / 2];
      coefficients[row] = shift + unit * (global ? found.gamma[column - p] : found.beta[place * p + column]);
      standardErrors[row] = unit * (state.noise * Math.sqrt(Math.max(0, variance)));
      if (clusters) clusters[row] = labels[siteOf[row]];
    }
    result.push({ name, coefficients, standardErrors, ...(clusters && { clusters }) });
  }
  return result;
}

/** xᵀβ + wᵀγ and any shift, for the working row that begins at values[at]. */
export function meanAt(found: Coefficients, place: number, p: number, values: Float64Array, at: number): number {
  let mean = found.shifts?.[place] ?? 0;
  for (let k = 0; k < p; k++) mean += values[at + k] * found.beta[place * p + k];
  for (let g = 0; g < found.gamma.length; g++) mean += values[at + p + g] * found.gamma[g];
  return mean;
}

/** The variance of that mean, over σ². */
export function meanVarianceAt(found: Coefficients, place: number, p: number, row: Float64Array): number {
  const q = found.gamma.length;
  let at = place * covarianceSize(p, q);
  let variance = 0;
  for (let k = 0; k < p; k++) {
    for (let l = 0; l <= k; l++) variance += (l < k ? 2 : 1) * row[k] * row[l] * found.siteCovariance[at++];
  }
  for (let k = 0; k < p; k++)
    for (let g = 0; g < q; g++) variance += 2 * row[k] * row[p + g] * found.siteCovariance[at++];
  for (let g = 0; g < q; g++) {
    for (let h = 0; h < q; h++) variance += row[p + g] * row[p + h] * found.globalCovariance[g * q + h];
  }
  if (found.shiftCovariance) {
    at = place * (p + q + 1);
    for (let j = 0; j < p + q; j++) variance += 2 * row[j] * found.shiftCovariance[at++];
    variance += found.shiftCovariance[at];
  }
  return Math.max(0, variance);
}

/** The default fit's expected amount lies above that at its mean coefficients, by this much on the link's scale. */
export const liftAt = (found: Coefficients, place: number, p: number, row: Float64Array, noise: number): number =>
  liftOf(noise * noise * meanVarianceAt({ ...found, shiftCovariance: undefined }, place, p, row));
