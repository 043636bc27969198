// The error of predicting rows without their location, beside that of constant coefficients.
import { sum } from '../../base/mean';
import { liftOf } from '../../families/amounts';
import { familyOf } from '../../families/family';
import { devianceOf, pickRows } from '../../families/glm-response';
import { gather } from '../../geometry/order';
import type { LeftOutRecord } from '../../model/record';
import type { LeftOutLinks } from '../../native/default-operations';
import type { Prepared } from '../../prepare/prepared';

/** Weighted as `scvc compare` weighs its errors. */
function errorOf({ glm, values, weights, scaling: { scales } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (glm) {
    const { unit = 1, power = 1 } = glm;
    const picked = pickRows(glm, rows);
    return (devianceOf(picked, links) * unit ** (2 - power)) / sum(picked.weights);
  }
  const width = scales.length;
  const squares = links.map((link, i) => weights[rows[i]] * (values[(rows[i] + 1) * width - 1] - link) ** 2);
  return scales[width - 1] * Math.sqrt(sum(squares) / sum(gather(weights, rows)));
}

/** On the scale of the fitted values. */
function predictionsOf({ glm, scaling: { scales, center } }: Prepared, rows: Int32Array, links: Float64Array) {
  if (!glm) return links.map((link) => center + scales[scales.length - 1] * link);
  const means = familyOf(glm).mean(links);
  return glm.family === 'binomial' ? means : means.map((mean, i) => mean * glm.sizes[rows[i]] * (glm.unit ?? 1));
}

export function leftOutOf(data: Prepared, found: LeftOutLinks): LeftOutRecord | undefined {
  const { rows, variances } = found;
  if (rows.length === 0) return undefined;
  const links = data.glm?.power ? found.links.map((link, i) => link + liftOf(variances[i])) : found.links;
  return {
    rows: rows.map((row) => data.inputRow[row]),
    predicted: predictionsOf(data, rows, links),
    error: errorOf(data, rows, links),
    constantError: errorOf(data, rows, found.baseline),
  };
}
