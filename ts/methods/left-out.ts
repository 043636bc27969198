// The error of predicting rows without their location, beside that of constant coefficients.
import { devianceOf } from '../families/counts';
import { familyOf } from '../families/family';
import type { LeftOutRecord } from '../model/record';
import type { LeftOutLinks } from '../native/refine-operations';
import type { Prepared } from '../prepare/prepared';
import type { Steps } from '../scheduling/cooperate';
import { constantLinks } from './left-out-constant';

const pick = (values: Float64Array, rows: Int32Array) => Float64Array.from(rows, (row) => values[row]);
const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

/** Weighted as `scvc compare` weighs its errors. */
function errorOf({ counts, values, weights, scaling: { scales } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (counts) {
    const [rates, sizes, given] = [counts.rates, counts.sizes, counts.weights].map((column) => pick(column, rows));
    return devianceOf({ family: counts.family, rates, sizes, weights: given }, links) / sum(given);
  }
  const width = scales.length;
  const squares = links.map((link, i) => weights[rows[i]] * (values[(rows[i] + 1) * width - 1] - link) ** 2);
  return scales[width - 1] * Math.sqrt(sum(squares) / sum(pick(weights, rows)));
}

/** On the scale of the fitted values. */
function predictionsOf({ counts, scaling: { scales, center } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (!counts) return links.map((link) => center + scales[scales.length - 1] * link);
  const means = familyOf(counts.family).mean(links);
  return counts.family === 'poisson' ? means.map((mean, i) => mean * counts.sizes[rows[i]]) : means;
}

export function* leftOutOf(data: Prepared, { rows, links }: LeftOutLinks): Steps<LeftOutRecord | undefined> {
  if (rows.length === 0) return undefined;
  return {
    rows: rows.map((row) => data.inputRow[row]),
    predicted: predictionsOf(data, rows, links),
    error: errorOf(data, rows, links),
    constantError: errorOf(data, rows, yield* constantLinks(data, rows)),
  };
}
