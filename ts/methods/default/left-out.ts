// The error of predicting rows without their location, beside that of constant coefficients.
import { liftOf } from '../../families/amounts';
import { devianceOf, pickCounts } from '../../families/counts';
import { familyOf } from '../../families/family';
import { gather } from '../../geometry/order';
import type { LeftOutRecord } from '../../model/record';
import type { LeftOutLinks } from '../../native/refine-operations';
import type { Prepared } from '../../prepare/prepared';
import type { Steps } from '../../base/steps';
import { sum } from '../../base/mean';
import { constantLinks } from './left-out-constant';

/** Weighted as `scvc compare` weighs its errors. */
function errorOf({ counts, values, weights, scaling: { scales } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (counts) {
    const { unit = 1, power = 1 } = counts;
    const picked = pickCounts(counts, rows);
    return (devianceOf(picked, links) * unit ** (2 - power)) / sum(picked.weights);
  }
  const width = scales.length;
  const squares = links.map((link, i) => weights[rows[i]] * (values[(rows[i] + 1) * width - 1] - link) ** 2);
  return scales[width - 1] * Math.sqrt(sum(squares) / sum(gather(weights, rows)));
}

/** On the scale of the fitted values. */
function predictionsOf({ counts, scaling: { scales, center } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (!counts) return links.map((link) => center + scales[scales.length - 1] * link);
  const means = familyOf(counts).mean(links);
  return counts.family === 'binomial'
    ? means
    : means.map((mean, i) => mean * counts.sizes[rows[i]] * (counts.unit ?? 1));
}

export function* leftOutOf(data: Prepared, found: LeftOutLinks): Steps<LeftOutRecord | undefined> {
  const { rows, variances } = found;
  if (rows.length === 0) return undefined;
  const links = data.counts?.power ? found.links.map((link, i) => link + liftOf(variances[i])) : found.links;
  return {
    rows: rows.map((row) => data.inputRow[row]),
    predicted: predictionsOf(data, rows, links),
    error: errorOf(data, rows, links),
    constantError: errorOf(data, rows, yield* constantLinks(data, rows)),
  };
}
