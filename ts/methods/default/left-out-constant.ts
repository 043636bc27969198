// Least squares with one coefficient a term, and what it predicts for a visit without that visit's rows.
import { invert } from '../../prepare/least-squares';
import type { Prepared } from '../../prepare/prepared';
import { linearized } from '../../prepare/responses';
import type { Steps } from '../../base/steps';

/** Each step shrinks the error by the visit's leverage, so only a visit that alone fixes a term takes them all. */
const MOST_STEPS = 50;
/** A change in a working link that no printed error shows. */
const SETTLED = 1e-9;
/** A share of the diagonal. Counts can leave a column with next to no weight, and so undetermined. */
const RIDGE = 1e-12;
/** Multiplications in about a millisecond. */
const WORK_AT_ONCE = 2 ** 19;

const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, j) => sum + value * b[j], 0);

interface Regression {
  weights: Float64Array;
  rowAt: (r: number) => Float64Array;
  responseAt: (r: number) => number;
  /** G⁻¹ times a vector, where G = XᵀWX. */
  solve: (right: Float64Array) => Float64Array;
  beta: Float64Array;
}

/** Counts are linearised at their generalised linear model, so leaving a visit out is one Newton step from there. */
function* regressionOf(data: Prepared): Steps<Regression> {
  const { values, weights } = data.counts ? linearized(data, data.counts, data.counts.baseline) : data;
  const size = data.scaling.scales.length - 1;
  const pausesAfter = (r: number) => (r + 1) % Math.ceil(WORK_AT_ONCE / size ** 2) === 0;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  // Centred, so that a covariate far from zero costs no digits.
  const means = new Float64Array(size);
  for (let r = 0; r < weights.length; r++) {
    for (let j = 1; j < size; j++) means[j] += (weights[r] / total) * values[r * (size + 1) + j];
    if (pausesAfter(r)) yield;
  }
  const rowAt = (r: number) => means.map((mean, j) => values[r * (size + 1) + j] - mean);
  const responseAt = (r: number) => values[r * (size + 1) + size];
  const [gram, moments] = [new Float64Array(size * size), new Float64Array(size)];
  for (let r = 0; r < weights.length; r++) {
    const row = rowAt(r);
    for (let j = 0; j < size && weights[r] > 0; j++) {
      moments[j] += weights[r] * row[j] * responseAt(r);
      for (let k = 0; k < size; k++) gram[j * size + k] += weights[r] * row[j] * row[k];
    }
    if (pausesAfter(r)) yield;
  }
  for (let j = 0; j < size; j++) gram[j * (size + 1)] *= 1 + RIDGE;
  const inverse = invert(gram, size);
  const solve = (right: Float64Array) => right.map((_, j) => dot(inverse.subarray(j * size, (j + 1) * size), right));
  return { weights, rowAt, responseAt, solve, beta: solve(moments) };
}

/**
 * A fit is unmoved by rows that it predicts exactly. So the fit without the rows S is the fixed point of
 * b = β − G⁻¹ X_Sᵀ W_S (y_S − X_S b).
 */
function without(regression: Regression, start: number, end: number): Float64Array {
  const { weights, rowAt, responseAt, solve, beta } = regression;
  let found = beta;
  for (let step = 0, change = Infinity; step < MOST_STEPS && change > SETTLED; step++) {
    const pull = new Float64Array(beta.length);
    for (let r = start; r < end; r++) {
      if (weights[r] === 0) continue;
      const row = rowAt(r);
      const error = weights[r] * (responseAt(r) - dot(row, found));
      row.forEach((value, j) => (pull[j] += error * value));
    }
    const next = solve(pull).map((shift, j) => beta[j] - shift);
    change = Math.hypot(...next.map((value, j) => value - found[j]));
    found = next;
  }
  return found;
}

/** The link of each of some sorted rows. */
export function* constantLinks(data: Prepared, rows: Int32Array): Steps<Float64Array> {
  const { visitStart } = data;
  const regression = yield* regressionOf(data);
  const links = new Float64Array(rows.length);
  let visit = -1;
  let coefficients = regression.beta;
  for (const i of [...rows.keys()].sort((a, b) => rows[a] - rows[b])) {
    if (rows[i] >= visitStart[visit + 1]) {
      while (rows[i] >= visitStart[visit + 1]) visit++;
      coefficients = without(regression, visitStart[visit], visitStart[visit + 1]);
      yield;
    }
    links[i] = dot(regression.rowAt(rows[i]), coefficients);
  }
  return links;
}
