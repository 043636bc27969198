import type { Caution } from '../base/cautions';
import { ScvcError } from '../base/errors';
import { pauseAfter, type Steps } from '../base/steps';
import type { Warning } from '../base/types';
import type { Encoding } from '../design/design';
import type { Options } from '../design/options';
import { moransI } from '../model/diagnostics';
import { TUNABLE } from '../model/record';
import type { ModelState } from '../model/state';
import { termVariances } from '../model/terms';
import type { Prepared } from '../prepare/prepared';
import { agreementOf } from './common/agreement';
import type { Estimate } from './common/method';
import { variogramOf } from './common/variogram';

const { abs, max, sqrt } = Math;

/** What `fit` knew before the method ran. */
export interface Origin {
  options: Options;
  encoding: Encoding;
  inputRows: number;
  cautions: Caution[];
  word: (caution: Caution) => Warning;
}

/** A column by sorted row, put in the input's order. */
function byInputRow({ inputRow }: Prepared, values: Float64Array, inputRows: number): Float64Array {
  const placed = new Float64Array(inputRows).fill(NaN);
  values.forEach((value, r) => (placed[inputRow[r]] = value));
  return placed;
}

function* sitesOf({ rowStart, inputRow, mass }: Prepared, scores: Float64Array, inputRows: number) {
  const siteOfRow = new Int32Array(inputRows).fill(-1);
  const bySite = new Float64Array(mass.length);
  for (let r = 0, site = 0; r < inputRow.length; r++) {
    if (r === rowStart[site + 1]) site++;
    siteOfRow[inputRow[r]] = site;
    bySite[site] += scores[r] / max(1, mass[site]);
    if (pauseAfter(r)) yield;
  }
  return { siteOfRow, bySite };
}

function visitsByRow({ visitStart, inputRow }: Prepared, inputRows: number): Int32Array {
  const visitOfRow = new Int32Array(inputRows).fill(-1);
  for (let visit = 0; visit + 1 < visitStart.length; visit++) {
    for (let r = visitStart[visit]; r < visitStart[visit + 1]; r++) visitOfRow[inputRow[r]] = visit;
  }
  return visitOfRow;
}

/** A slope can overflow although the response and the covariate do not. */
function* requireFinite(data: Prepared, { coefficients, df }: Estimate, noise: number): Steps<void> {
  const { scales } = data.scaling;
  const largest = (values: Float64Array) => values.reduce((most, value) => max(most, abs(value)), 0);
  let bound = max(1, largest(coefficients.beta), largest(coefficients.gamma));
  yield;
  bound += noise * sqrt(largest(coefficients.siteCovariance) + largest(coefficients.globalCovariance));
  if (Number.isFinite(df + bound * (scales[scales.length - 1] / Math.min(...scales)))) return;
  throw new ScvcError('NUMERICAL_FAILURE', 'The coefficients are beyond the range of a double. Rescale the columns.');
}

/** With effects, even a fitted place is kriged when it is predicted, so its coefficients' covariances are never read again. */
function* toKeep({ effects, scaling, terms }: Prepared, { coefficients }: Estimate): Steps<ModelState['coefficients']> {
  if (!effects) return coefficients;
  const variances = yield* termVariances(scaling, coefficients, terms.length);
  return { ...coefficients, siteCovariance: new Float64Array(0), variances };
}

/** Completes a method's estimate with what every model has. */
export function* assemble(data: Prepared, estimate: Estimate, origin: Origin): Steps<ModelState> {
  const { options, encoding, inputRows } = origin;
  const { scaling, observations: n } = data;
  const { converged, iterations, settings, criterion, trace, coefficients, extension, lambda, smoothing, localR2 } =
    estimate;
  const noiseDf = max(1, estimate.noiseDf ?? n - estimate.df);
  const agreement = yield* agreementOf(data, { ...estimate, noiseDf });
  const { noise, measures, ols, overdispersion, power } = agreement;
  yield* requireFinite(data, estimate, noise);
  const { siteOfRow, bySite } = yield* sitesOf(data, agreement.scores, inputRows);
  yield;
  const unit = scaling.scales[scaling.scales.length - 1];
  const dropped = inputRows - data.inputRow.length;
  const cautions = [...origin.cautions, ...data.cautions, ...estimate.cautions];
  if (dropped > 0) cautions.push({ kind: 'rowsDropped', dropped, rows: inputRows });
  cautions.push(...agreement.cautions);
  const facts = {
    method: options.method,
    response: options.response,
    weights: options.weights,
    fitted: byInputRow(data, agreement.fitted, inputRows),
    residuals: byInputRow(data, agreement.residuals, inputRows),
    rows: n,
    sites: bySite.length,
    dropped,
    measures,
    ols,
    ...(estimate.leftOut && { leftOut: estimate.leftOut }),
    ...(overdispersion !== undefined && { overdispersion }),
    ...(encoding.counting?.shares && { trials: data.glm?.sizes[0] }),
    ...(power && { power }),
    moran: moransI(bySite, data.graph.pairs, data.mass),
    converged,
    iterations,
    settings,
    chosen: TUNABLE.filter((option) => options.given.includes(option)),
    criterion,
    ...(estimate.search && { search: estimate.search }),
    // Every score is n log(squares) + …, so this puts it in the user's units.
    trace: trace.map((entry) => ({ ...entry, score: entry.score + 2 * n * Math.log(unit) })),
    warnings: cautions.map(origin.word),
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
    ...(data.times && { visitOfRow: visitsByRow(data, inputRows) }),
    ...(data.glm?.unit && { amountUnit: data.glm.unit }),
    x,
    y,
    localR2,
    coefficients: yield* toKeep(data, estimate),
    extension,
    noise,
    noiseDf,
    lambda,
    smoothing,
    errorScale: estimate.errorScale,
    ...(extension.kind !== 'kriged' && { variogram: variogramOf(data, coefficients.beta) }),
    ranges: data.ranges,
    ...(options.weights !== undefined && { weightUnit: data.weightUnit }),
    ...(data.nonNegative && { nonNegative: true }),
  };
}
