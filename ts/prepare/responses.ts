// The response as the methods see it: standardised if it is Gaussian, and otherwise linearised.
import { type Counts, devianceOf, linearize, pooledLinks, steadied } from '../families/counts';
import { type FamilyName, familyOf } from '../families/family';
import { fitGlm } from '../families/glm';
import type { Steps } from '../base/steps';
import { quantile } from '../base/quantile';
import { countCautions, familyCaution, looksLikeAmounts } from './count-cautions';
import { unexplainedShare } from './least-squares';
import { findOutliers } from './outliers';
import type { Prepared, Request, Rows } from './prepared';
import { outlierWarnings, resistOutliers } from './resistance';
import { moments, normalizeWeights, standardize, weigh } from './standardize';

/** Of amounts, until it is estimated. */
const FIRST_POWER = 1.5;
/** From their 98th percentile, the greatest of a million lognormal amounts lies so many times as far again as the 90th. */
const TAIL_STEPS = 3.5;

type Response = ReturnType<typeof standardize> &
  Pick<Prepared, 'weights' | 'totalSquares' | 'olsSquares' | 'counts' | 'warnings'>;

/** Amounts have long tails by nature. So one is an outlier only if it lies beyond where their own tail would reach. */
function* outliersOf(rows: Parameters<typeof findOutliers>[0]) {
  const { columns, weights } = rows;
  const found = yield* findOutliers(rows);
  const response = columns[columns.length - 1];
  if (found.length === 0 || !looksLikeAmounts(response, weights)) return found;
  const positive = response.filter((amount, row) => amount > 0 && weights[row] > 0);
  const [high, higher] = [0.9, 0.98].map((share) => quantile(positive, share));
  const reach = higher * (higher / high) ** TAIL_STEPS;
  return found.filter(({ row, column }) => columns[column] !== response || response[row] > reach);
}

function* measured(request: Request, { columns, names, rowStart, inputRow, pairs, ...rows }: Rows): Steps<Response> {
  const given = normalizeWeights(rows.weights);
  const outliers = yield* outliersOf({ columns, weights: given, rowStart, pairs });
  const weights = resistOutliers(given, outliers, request.resistance, names.length);
  const olsShare = unexplainedShare(names.slice(1), columns.slice(1), weights);
  const scaled = standardize(columns, weights, request.standardize);
  const observations = weights.reduce((count, weight) => count + Number(weight > 0), 0);
  const totalSquares =
    observations * (moments(columns[names.length], weights).deviation / scaled.scaling.scales[names.length]) ** 2;
  const warnings = outlierWarnings(outliers, request.resistance, [...names, request.response], inputRow);
  warnings.push(...familyCaution(columns[names.length], given, request.response));
  return { ...scaled, weights, totalSquares, olsSquares: olsShare * totalSquares, warnings };
}

/** The same rows with another response, and other weights. */
export function withResponse(data: Pick<Prepared, 'values'>, response: Float64Array, weights: Float64Array) {
  const values = data.values.slice();
  const width = values.length / weights.length;
  response.forEach((value, r) => (values[(r + 1) * width - 1] = value));
  return { values, weighted: weigh(values, weights), weights };
}

/** With the working response at these links, and its precisions for weights. */
export function linearized(data: Pick<Prepared, 'values'>, counts: Counts, links: Float64Array, overdispersion = 0) {
  const { response, weights } = linearize(counts, links, overdispersion);
  return withResponse(data, response, weights);
}

function* counted(request: Request, rows: Rows, family: FamilyName): Steps<Response> {
  const { columns, names } = rows;
  const last = names.length;
  const relative = normalizeWeights(rows.weights);
  // For its refusal of collinear columns.
  unexplainedShare(names.slice(1), columns.slice(1), relative);
  const meanSize = family === 'binomial' ? 1 : moments(rows.sizes, relative).mean;
  const sizes = rows.sizes.map((size) => size / meanSize);
  const unit = (family === 'tweedie' && moments(columns[last], relative).mean) || 1;
  const rates = columns[last].map((count, r) => count / unit / sizes[r]);
  const counts = {
    family,
    rates,
    sizes,
    weights: rows.weights,
    ...(family === 'tweedie' && { unit, power: FIRST_POWER }),
  };
  yield;

  // Centred, so that a covariate far from zero costs no digits.
  const scores = columns.slice(0, last).map((column, j) => {
    const { mean, deviation } = moments(column, relative);
    return j === 0 ? column : column.map((value) => value / deviation - mean / deviation);
  });
  const glm = yield* fitGlm(counts, scores);
  const start = glm.bounded ? glm : yield* fitGlm(steadied(counts, last), scores);
  const { scaling, values, rootMeanSquares } = standardize(columns, relative, request.standardize);
  yield;
  const model = familyOf(counts);
  const working = linearized({ values }, counts, model.towardsRate(model.mean(start.links), counts.rates, sizes));
  const response = working.weights.map((_, r) => working.values[r * (last + 1) + last]);
  const fitted = { ...counts, baseline: start.links, separated: !glm.bounded };
  return {
    ...working,
    scaling: { scales: scaling.scales.with(last, 1), center: Math.log(unit) - Math.log(meanSize) },
    rootMeanSquares: rootMeanSquares.with(last, moments(response, working.weights).rms),
    counts: fitted,
    totalSquares: devianceOf(counts, pooledLinks(counts)),
    olsSquares: glm.deviance,
    warnings: yield* countCautions(fitted, rows, request.response),
  };
}

/** Amounts at the power that a method has estimated, with the deviances of the two plain fits at that power. */
export function withPower(data: Prepared, power?: number): Prepared {
  if (data.counts?.family !== 'tweedie') return data;
  const counts = { ...data.counts, power };
  return {
    ...data,
    counts,
    totalSquares: devianceOf(counts, pooledLinks(counts)),
    olsSquares: devianceOf(counts, counts.baseline),
  };
}

export function responseOf(request: Request, rows: Rows): Steps<Response> {
  const { counting } = request.encoding;
  return counting ? counted(request, rows, counting.family) : measured(request, rows);
}
