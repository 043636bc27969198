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

/** By place: the intercept at covariates of 0, with its variance over σ², where the fit measured some from elsewhere. */
function* interceptsAtZero({ origins, scales }: Scaling, found: Coefficients, p: number) {
  if (!origins) return undefined;
  const q = found.gamma.length;
  const places = found.beta.length / p;
  const [means, variances] = [new Float64Array(places), new Float64Array(places)];
  for (let first = 0; first < places; first += PLACES_AT_ONCE) {
    const part = (values: Float64Array, width: number) =>
      values.subarray(first * width, (first + PLACES_AT_ONCE) * width);
    const beta = part(found.beta, p);
    const rows = new Float64Array((beta.length / p) * (p + q)).map((_, at) => {
      const column = at % (p + q);
      return column === 0 ? 1 : -(origins[column] ?? 0) / scales[column];
    });
    const { gamma, globalCovariance } = found;
    const siteCovariance = part(found.siteCovariance, covarianceSize(p, q));
    const moments = runNow('rowMoments', { terms: p, beta, gamma, siteCovariance, globalCovariance, rows });
    means.set(moments.means, first);
    variances.set(moments.variances, first);
    yield;
  }
  return { means, variances };
}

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
    const moved = column === 0 ? yield* interceptsAtZero(state.scaling, found, p) : undefined;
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
        : (moved?.variances[place] ?? found.siteCovariance[place * size + (column * (column + 3)) / 2]);
      coefficients[row] =
        shift + unit * (global ? found.gamma[column - p] : (moved?.means[place] ?? found.beta[place * p + column]));
      standardErrors[row] = unit * (state.noise * Math.sqrt(Math.max(0, variance)));
      if (clusters) clusters[row] = labels[siteOf[row]];
    }
    result.push({ name, coefficients, standardErrors, ...(clusters && { clusters }) });
  }
  return result;
}
