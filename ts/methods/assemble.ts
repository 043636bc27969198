import { ScvcError } from '../errors';
import { measuresOf, moransI } from '../model/diagnostics';
import type { ModelState } from '../model/state';
import { meanAt } from '../model/terms';
import type { Options } from '../options/resolve';
import type { Prepared } from '../prepare/prepared';
import { pauseAfter, type Steps } from '../scheduling/cooperate';
import type { Encoding } from '../table/design';
import type { Warning } from '../types';
import type { Estimate } from './method';

const { abs, max, sqrt } = Math;

/** What `fit` knew before the method ran. */
export interface Origin {
  options: Options;
  encoding: Encoding;
  inputRows: number;
  warnings: Warning[];
}

function* residualsOf(data: Prepared, { coefficients }: Estimate, inputRows: number) {
  const { values, weights, rowStart, inputRow, scaling } = data;
  const width = scaling.scales.length;
  const unit = scaling.scales[width - 1];
  const [fitted, residuals] = [0, 1].map(() => new Float64Array(inputRows).fill(NaN));
  const siteOfRow = new Int32Array(inputRows).fill(-1);
  const bySite = new Float64Array(data.mass.length);
  let rss = 0;
  for (let r = 0, site = 0; r < inputRow.length; r++) {
    if (r === rowStart[site + 1]) site++;
    const mean = meanAt(coefficients, site, data.terms.length, values, r * width);
    const residual = values[r * width + width - 1] - mean;
    fitted[inputRow[r]] = scaling.center + unit * mean;
    residuals[inputRow[r]] = unit * residual;
    siteOfRow[inputRow[r]] = site;
    rss += weights[r] * residual * residual;
    bySite[site] += (sqrt(weights[r]) * residual) / max(1, data.mass[site]);
    if (pauseAfter(r)) yield;
  }
  return { fitted, residuals, siteOfRow, bySite, rss };
}

/** A slope can overflow although the response and the covariate do not. */
function* requireFinite(data: Prepared, { coefficients, df, noise }: Estimate, rss: number): Steps<void> {
  const { scales } = data.scaling;
  const largest = (values: Float64Array) => values.reduce((most, value) => max(most, abs(value)), 0);
  let bound = max(1, largest(coefficients.beta), largest(coefficients.gamma));
  yield;
  bound += sqrt(
    (noise === undefined ? rss / data.observations : noise ** 2) *
      (largest(coefficients.siteCovariance) + largest(coefficients.globalCovariance)),
  );
  if (Number.isFinite(df + bound * (scales[scales.length - 1] / Math.min(...scales)))) return;
  throw new ScvcError('NUMERICAL_FAILURE', 'The coefficients are beyond the range of a double. Rescale the columns.');
}

/** Completes a method's estimate with what every model has. */
export function* assemble(data: Prepared, estimate: Estimate, origin: Origin): Steps<ModelState> {
  const { options, encoding, inputRows } = origin;
  const { fitted, residuals, siteOfRow, bySite, rss } = yield* residualsOf(data, estimate, inputRows);
  yield* requireFinite(data, estimate, rss);
  yield;
  const { scaling, totalSquares, observations: n } = data;
  const { df, converged, iterations, settings, criterion, trace, coefficients, field, lambda, smoothing, localR2 } =
    estimate;
  const noiseDf = max(1, estimate.noiseDf ?? n - df);
  const noise = estimate.noise ?? sqrt(rss / noiseDf);
  const olsDf = scaling.scales.length - 1;
  const unit = scaling.scales[olsDf];
  const dropped = inputRows - data.inputRow.length;
  const warnings = [...origin.warnings, ...data.warnings, ...estimate.warnings];
  if (dropped > 0)
    warnings.push({ code: 'ROWS_DROPPED', message: `Rows dropped for missing values: ${dropped} of ${inputRows}.` });
  if (totalSquares === 0)
    warnings.push({ code: 'CONSTANT_RESPONSE', message: 'The response is constant: there is nothing to explain.' });
  const facts = {
    method: options.method,
    response: options.response,
    weights: options.weights,
    fitted,
    residuals,
    rows: n,
    sites: bySite.length,
    dropped,
    measures: { ...measuresOf({ rss, df, noiseDf }, totalSquares, n, unit), sigma: unit * noise },
    ols: measuresOf({ rss: data.olsSquares, df: olsDf, noiseDf: n - olsDf }, totalSquares, n, unit),
    moran: moransI(bySite, data.graph.pairs, data.mass),
    converged,
    iterations,
    settings,
    criterion,
    ...(estimate.search && { search: estimate.search }),
    // Every score is n log(squares) + …, so this puts it in the user's units.
    trace: trace.map((entry) => ({ ...entry, score: entry.score + 2 * n * Math.log(unit) })),
    warnings,
  };
  const { frame, reach, x, y } = data;
  const { missing } = options;
  return {
    facts,
    encoding,
    missing,
    scaling,
    frame,
    reach,
    siteOfRow,
    x,
    y,
    localR2,
    coefficients,
    field,
    noise,
    noiseDf,
    lambda,
    smoothing,
  };
}
