// How an estimate agrees with the response.
import type { Caution } from '../../base/cautions';
import { pauseAfter, type Steps } from '../../base/steps';
import { familyOf } from '../../families/family';
import { devianceOf, type GlmResponse, linearize } from '../../families/glm-response';
import { devianceMeasures, measuresOf } from '../../model/diagnostics';
import type { FitRecord } from '../../model/record';
import type { Coefficients } from '../../model/state';
import type { Prepared } from '../../prepare/prepared';
import { withPower } from '../../prepare/responses';
import type { Estimate } from './method';

/** Its arrays are by sorted row. */
interface Agreement extends Pick<FitRecord, 'fitted' | 'residuals' | 'measures' | 'ols' | 'overdispersion' | 'power'> {
  cautions: Caution[];
  /** Residuals of equal variance: for counts, Pearson's. */
  scores: Float64Array;
  noise: number;
}

type Fit = Estimate & { noiseDf: number };

/** xᵀβ + wᵀγ by sorted row, in working units. */
export function* linksOf(
  { values, visitStart, terms, inputRow }: Prepared,
  { beta, gamma }: Pick<Coefficients, 'beta' | 'gamma'>,
) {
  const links = new Float64Array(inputRow.length);
  const [p, width] = [terms.length, values.length / links.length];
  for (let r = 0, visit = 0; r < links.length; r++) {
    if (r === visitStart[visit + 1]) visit++;
    for (let j = 0; j < width - 1; j++)
      links[r] += values[r * width + j] * (j < p ? beta[visit * p + j] : gamma[j - p]);
    if (pauseAfter(r)) yield;
  }
  return links;
}

function* ofMeasurements(data: Prepared, { df, noiseDf, ...fit }: Fit, means: Float64Array): Steps<Agreement> {
  const { values, weights, scaling, totalSquares, observations: n } = data;
  const last = scaling.scales.length - 1;
  const unit = scaling.scales[last];
  const floor = data.nonNegative ? -scaling.center / unit : -Infinity;
  const errorsOf = (links: Float64Array) => links.map((link, r) => values[r * (last + 1) + last] - link);
  const squaresOf = (errors: Float64Array) => errors.reduce((sum, error, r) => sum + weights[r] * error * error, 0);
  const errors = errorsOf(means.map((mean) => Math.max(floor, mean)));
  yield;
  const rss = squaresOf(errors);
  const olsDf = fit.baseline?.df ?? last;
  const olsSquares = fit.baseline ? squaresOf(errorsOf(fit.baseline.links)) : data.olsSquares;
  const noise = fit.noise ?? Math.sqrt(rss / noiseDf);
  const scores = errors.map((error, r) => Math.sqrt(weights[r]) * error);
  yield;
  return {
    fitted: means.map((mean) => Math.max(data.nonNegative ? 0 : -Infinity, scaling.center + unit * mean)),
    residuals: errors.map((error) => unit * error),
    scores,
    noise,
    measures: {
      ...measuresOf({ rss, df, noiseDf }, totalSquares, n, unit),
      sigma: unit * noise,
      ...(fit.bic !== undefined && { bic: fit.bic + 2 * n * Math.log(unit) }),
    },
    ols: measuresOf({ rss: olsSquares, df: olsDf, noiseDf: n - olsDf }, totalSquares, n, unit),
    cautions: totalSquares === 0 ? [{ kind: 'constantResponse' }] : [],
  };
}

function* ofCounts(data: Prepared, glm: GlmResponse, fit: Fit, links: Float64Array): Steps<Agreement> {
  const { totalSquares, observations: n } = data;
  const { family, rates, sizes, unit = 1, power = 1 } = glm;
  const { overdispersion, noise = 1 } = fit;
  const exposed = family !== 'binomial';
  const { mean, held } = familyOf(glm);
  const fitted = mean(links).map((value, r) => value * (exposed ? sizes[r] * unit : 1));
  yield;
  const { response, weights } = linearize(glm, links, overdispersion);
  yield;
  const deviance = devianceOf(glm, links);
  yield;
  // The criteria weigh an amount's deviance by its dispersion, as a count's is known to be 1.
  const dispersion = family === 'tweedie' ? 1 + (overdispersion ?? 0) : 1;
  const measuresAt = (value: number, df: number) => ({
    ...devianceMeasures(value / dispersion, df, totalSquares / dispersion, n),
    deviance: value * unit ** (2 - power),
  });
  return {
    fitted,
    residuals: fitted.map(
      (value, r) =>
        (family === 'poisson' ? Math.round(rates[r] * sizes[r]) : rates[r] * (exposed ? sizes[r] * unit : 1)) - value,
    ),
    scores: held(links).map((link, r) => Math.sqrt(weights[r]) * (response[r] - link)),
    noise,
    measures: { ...measuresAt(deviance, fit.df), ...(fit.bic !== undefined && { bic: fit.bic }) },
    ols: fit.baseline
      ? measuresAt(devianceOf(glm, fit.baseline.links), fit.baseline.df)
      : measuresAt(data.olsSquares, data.scaling.scales.length - 1),
    ...(glm.power && { power: glm.power }),
    overdispersion: exposed || sizes.some((size) => size > 1) ? overdispersion : undefined,
    cautions: [],
  };
}

export function* agreementOf(given: Prepared, fit: Fit): Steps<Agreement> {
  const data = withPower(given, fit.power);
  const links = yield* linksOf(data, fit.coefficients);
  fit.shifts?.forEach((shift, r) => (links[r] += shift));
  return yield* data.glm ? ofCounts(data, data.glm, fit, links) : ofMeasurements(data, fit, links);
}
