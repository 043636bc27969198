// A response that a Gaussian fit would get wrong must be given its family.
import { ScvcError } from '../base/errors';
import { sum } from '../base/mean';
import { show } from '../base/wording';

/** Counts with a greater mean are nearly normal. */
const SMALL_MEAN = 10;
/** Of the variance to the mean, which is 1 for Poisson's counts. Ratings vary less. */
const LEAST_DISPERSION = 0.5;

/** `outcomes` are the response, and then any weights. */
export function requireFamilyFor(name: string, [response, weights]: Float64Array[]): void {
  const values = weights ? response.filter((_, row) => weights[row] > 0) : response;
  if (!values.includes(0) || !values.every((value) => Number.isInteger(value) && value >= 0)) return;
  const mean = sum(values) / values.length;
  const binary = values.every((value) => value <= 1);
  const variance = sum(values.map((value) => (value - mean) ** 2)) / values.length;
  if (mean === 0 || (!binary && (mean > SMALL_MEAN || variance < LEAST_DISPERSION * mean))) return;
  const [holds, fault, family] = binary
    ? ['only 0 and 1', 'outside that range', 'binomial']
    : ['small counts', 'below zero', 'poisson'];
  throw new ScvcError(
    'INVALID_OPTION',
    `Option 'family' is needed: column ${show(name)} holds ${holds}, and a Gaussian fit can predict values ${fault}. ` +
      `Set family to '${family}', or to 'gaussian' to fit it as a measurement.`,
  );
}
