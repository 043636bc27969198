// The response as the methods see it: standardised if it is Gaussian, and otherwise linearised.
import { quantile } from '../base/quantile';
import type { Steps } from '../base/steps';
import { type FamilyName, familyOf } from '../families/family';
import { type GlmResponse, devianceOf, linearize, pooledLinks, steadied } from '../families/glm-response';
import { TRIALS_OF_A_SHARE } from '../families/interval';
import { runNow } from '../native/addon';
import { scoresOf, unexplainedShare } from './collinearity';
import { countCautions, familyCaution, looksLikeAmounts } from './count-cautions';
import { findOutliers } from './outliers';
import type { Prepared, Request, Rows } from './prepared';
import { outlierCautions, resistOutliers } from './resistance';
import { trialsOfShares } from './shares';
import { moments, normalizeWeights, standardize, weigh } from './standardize';

/** Of amounts, until it is estimated. */
const FIRST_POWER = 1.5;
/** From their 98th percentile, the greatest of a million lognormal amounts lies so many times as far again as the 90th. */
const TAIL_STEPS = 3.5;

type Response = ReturnType<typeof standardize> &
  Pick<Prepared, 'weights' | 'totalSquares' | 'olsSquares' | 'glm' | 'cautions' | 'weightUnit' | 'nonNegative'>;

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

function* measured(
  request: Request,
  { columns, names, rowStart, inputRow, pairs, kinds, ...rows }: Rows,
): Steps<Response> {
  const given = normalizeWeights(rows.weights);
  const outliers = yield* outliersOf({ columns, weights: given, rowStart, pairs, kinds });
  const weights = resistOutliers(given, outliers, request.resistance, names.length);
  const olsShare = unexplainedShare(names.slice(1), columns.slice(1), weights);
  const scaled = standardize(columns, weights, request.standardize);
  const observations = weights.reduce((count, weight) => count + Number(weight > 0), 0);
  const totalSquares =
    observations * (moments(columns[names.length], weights).deviation / scaled.scaling.scales[names.length]) ** 2;
  const cautions = outlierCautions(outliers, request.resistance, [...names, request.response], inputRow);
  if (!request.familyGiven) cautions.push(...familyCaution(columns[names.length], given, request.response));
  // A resisted row's weight has fallen by more.
  const weightUnit = weights.reduce(
    (least, weight, r) => (weight > 0 ? Math.min(least, rows.weights[r] / weight) : least),
    Infinity,
  );
  const nonNegative = !request.familyGiven && looksLikeAmounts(columns[names.length], given);
  return { ...scaled, weights, weightUnit, nonNegative, totalSquares, olsSquares: olsShare * totalSquares, cautions };
}

/** The same rows with another response, and other weights. */
export function withResponse(data: Pick<Prepared, 'values'>, response: Float64Array, weights: Float64Array) {
  const values = data.values.slice();
  const width = values.length / weights.length;
  response.forEach((value, r) => (values[(r + 1) * width - 1] = value));
  return { values, weighted: weigh(values, weights), weights };
}

/** With the working response at these links, and its precisions for weights. */
export function linearized(data: Pick<Prepared, 'values'>, glm: GlmResponse, links: Float64Array, overdispersion = 0) {
  const { response, weights } = linearize(glm, links, overdispersion);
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
  const glm = {
    family,
    rates,
    sizes,
    weights: rows.weights,
    ...(family === 'tweedie' && { unit, power: FIRST_POWER }),
  };
  yield;

  const scores = columns.slice(0, last).map((column, j) => (j === 0 ? column : scoresOf(column, relative)));
  const glmOf = (response: GlmResponse) =>
    runNow('glm', { ...response, columns: scores, start: pooledLinks(response) });
  if (request.encoding.counting?.shares) {
    // With effects, neighbours differ by what the plain fit lacks, and say nothing of the noise.
    const { zones, groups, curves, axis } = request.encoding;
    const means = familyOf(glm).mean(glmOf(glm).links);
    sizes.fill((zones ?? groups ?? curves ?? axis) ? TRIALS_OF_A_SHARE : trialsOfShares(rates, means, rows));
  }
  const plain = glmOf(glm);
  yield;
  const start = plain.bounded ? plain : glmOf(steadied(glm, last));
  const { scaling, values, rootMeanSquares } = standardize(columns, relative, request.standardize);
  yield;
  const model = familyOf(glm);
  const working = linearized({ values }, glm, model.towardsRate(model.mean(start.links), glm.rates, sizes));
  const response = working.weights.map((_, r) => working.values[r * (last + 1) + last]);
  const fitted = {
    ...glm,
    baseline: start.links,
    separated: !plain.bounded,
    shares: request.encoding.counting?.shares,
  };
  return {
    ...working,
    scaling: { scales: scaling.scales.with(last, 1), center: Math.log(unit) - Math.log(meanSize) },
    rootMeanSquares: rootMeanSquares.with(last, moments(response, working.weights).rms),
    glm: fitted,
    totalSquares: devianceOf(glm, pooledLinks(glm)),
    olsSquares: devianceOf(glm, plain.links),
    cautions: yield* countCautions(fitted, rows, request.response),
  };
}

/** Amounts at the power that a method has estimated, with the deviances of the two plain fits at that power. */
export function withPower(data: Prepared, power?: number): Prepared {
  if (data.glm?.family !== 'tweedie') return data;
  const glm = { ...data.glm, power };
  return {
    ...data,
    glm,
    totalSquares: devianceOf(glm, pooledLinks(glm)),
    olsSquares: devianceOf(glm, glm.baseline),
  };
}

export function responseOf(request: Request, rows: Rows): Steps<Response> {
  const { counting } = request.encoding;
  return counting ? counted(request, rows, counting.family) : measured(request, rows);
}
