import { pauseAfter, type Steps } from '../base/steps';
import { type Design, termsOf } from '../design/design';
import { runNow } from '../native/addon';
import type { Scaling } from '../prepare/standardize';
import type { Coefficients, ModelState } from './state';

/** About a millisecond of work. */
const PLACES_AT_ONCE = 4096;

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

/** (p + q) × rows: a design's terms in working units. */
export function workingRows(state: ModelState, { columns, rows: { length } }: Design): Float64Array {
  const { terms } = workingColumns(state);
  const { scales, origins } = state.scaling;
  const rows = new Float64Array(length * terms.length);
  terms.forEach(({ column }, j) => {
    for (let i = 0; i < length; i++)
      rows[i * terms.length + column] = (columns[j][i] - (origins?.[column] ?? 0)) / scales[column];
  });
  return rows;
}

export const clusterCount = (labels: Int32Array) => 1 + labels.reduce((most, label) => Math.max(most, label), 0);

export const covarianceSize = (p: number, q: number) => (p * (p + 1)) / 2 + p * q;

/** What the intercept at covariates of 0 takes from each working coefficient. */
const atZero = ({ origins = [], scales }: Scaling, column: number) =>
  column === 0 ? 1 : -(origins[column] ?? 0) / scales[column];

/** p × places, over σ². The intercept's is at covariates of 0, also where the fit measured some from elsewhere. */
export function* termVariances(scaling: Scaling, found: Coefficients, p: number): Steps<Float64Array> {
  if (found.variances) return found.variances;
  const { gamma, globalCovariance } = found;
  const size = covarianceSize(p, gamma.length);
  const variances = new Float64Array(found.beta.length);
  for (let first = 0; first * p < variances.length; first += PLACES_AT_ONCE) {
    const part = (values: Float64Array, width: number) =>
      values.subarray(first * width, (first + PLACES_AT_ONCE) * width);
    const [beta, siteCovariance, own] = [part(found.beta, p), part(found.siteCovariance, size), part(variances, p)];
    const places = beta.length / p;
    for (let i = 0; i < places; i++)
      for (let k = 0; k < p; k++) own[i * p + k] = siteCovariance[i * size + (k * (k + 3)) / 2];
    if (scaling.origins) {
      const width = p + gamma.length;
      const rows = new Float64Array(places * width).map((_, at) => atZero(scaling, at % width));
      const moments = runNow('rowMoments', { terms: p, beta, gamma, siteCovariance, globalCovariance, rows });
      moments.variances.forEach((variance, i) => (own[i * p] = variance));
    }
    yield;
  }
  return variances;
}

/** Each term's values by row, in the user's units. `placeOf` gives a row's place, or -1 for a dropped row, and `siteOf` its place in the labels. */
export function* termValues(
  state: ModelState,
  found: Coefficients,
  placeOf: Int32Array,
  siteOf = placeOf,
): Steps<TermValues[]> {
  const { p, q, terms } = workingColumns(state);
  const { scales, center, origins } = state.scaling;
  const variances = yield* termVariances(state.scaling, found, p);
  const coefficientAt = (place: number, column: number) => {
    if (column >= p) return found.gamma[column - p];
    let value = found.beta[place * p + column];
    for (let k = 1; column === 0 && origins && k < p; k++)
      value += atZero(state.scaling, k) * found.beta[place * p + k];
    return value;
  };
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
      const variance = global ? found.globalCovariance[(column - p) * (q + 1)] : variances[place * p + column];
      coefficients[row] = shift + unit * coefficientAt(place, column);
      standardErrors[row] = unit * (state.noise * Math.sqrt(Math.max(0, variance)));
      if (clusters) clusters[row] = labels[siteOf[row]];
    }
    result.push({ name, coefficients, standardErrors, ...(clusters && { clusters }) });
  }
  return result;
}
