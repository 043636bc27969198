// The error of predicting rows without their location, beside that of constant coefficients.
import { sum } from '../../base/mean';
import { liftOf } from '../../families/amounts';
import { quantileResiduals } from '../../families/chances';
import { familyOf } from '../../families/family';
import { devianceOf, pickRows } from '../../families/glm-response';
import { dispersionOfShares, TRIALS_OF_A_SHARE } from '../../families/interval';
import { gather } from '../../geometry/order';
import { errorScales } from '../../model/error-scale';
import type { LeftOutRecord } from '../../model/record';
import type { ErrorScale, LeftOutLinks } from '../../native/default-operations';
import { placeAmong } from '../../prepare/axis';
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

type Found = { leftOut: LeftOutLinks; errorScale: ErrorScale; overdispersion?: number };

/** Each error over the standard deviation that a prediction would have been given. */
function standardizedErrors(data: Prepared, { leftOut: { rows, links, sizes }, errorScale }: Found): Float64Array {
  const { values, scaling, factors, rowStart, reach } = data;
  const starts = Float64Array.from(rowStart);
  const places = {
    means: links,
    squares: new Float64Array(rows.length),
    sites: rows.map((r) => placeAmong(starts, r)),
  };
  const { scales } = errorScales(errorScale, reach, places, (f) => rows.map((r) => factors.codes[f][r]));
  const responseAt = (r: number) => values[(r + 1) * scaling.scales.length - 1];
  return sizes.map((size, i) => (Math.sign(responseAt(rows[i]) - links[i]) * size) / scales[i]);
}

function countResiduals(glm: NonNullable<Prepared['glm']>, { leftOut, overdispersion = 0 }: Found): Float64Array {
  const { rates, sizes } = pickRows(glm, leftOut.rows);
  const { shares } = glm;
  const dispersion = shares ? dispersionOfShares({ trials: sizes[0], overdispersion }) : overdispersion;
  if (shares) sizes.fill(TRIALS_OF_A_SHARE);
  const spanOf = (i: number) => {
    const rate = rates[i];
    const span = shares && rate === 0 ? [0, shares.least] : shares && rate === 1 ? [shares.most, 1] : [rate, rate];
    return span.map((end) => end * sizes[i]);
  };
  const rows = { links: leftOut.links, deviations: leftOut.totalVariances.map(Math.sqrt), sizes };
  return quantileResiduals(glm, dispersion, rows, spanOf);
}

export function leftOutOf(data: Prepared, fit: Found): LeftOutRecord | undefined {
  const found = fit.leftOut;
  const { rows, variances } = found;
  if (rows.length === 0) return undefined;
  const links = data.glm?.power ? found.links.map((link, i) => link + liftOf(variances[i])) : found.links;
  return {
    rows: rows.map((row) => data.inputRow[row]),
    predicted: predictionsOf(data, rows, links),
    standardized: data.glm ? countResiduals(data.glm, fit) : standardizedErrors(data, fit),
    error: errorOf(data, rows, links),
    constantError: errorOf(data, rows, found.baseline),
  };
}
