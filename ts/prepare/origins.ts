// The value from which each varying covariate is measured. Two regions' lines cross at some value of the covariate. If that is
// not its origin, a border in the slope needs a matching one in the intercept, and must pay for both.
import { quantile } from '../base/quantile';
import type { Steps } from '../base/steps';
import { meansAround } from './around';
import { isConstant, regress, scoresOf } from './collinearity';
import type { Rows } from './prepared';
import { moments } from './standardize';

/** In standard deviations. A zero that lies farther from a covariate's mean is outside nearly all of its values. */
const REMOTE_ZERO = 2;
/** In standard errors. */
const CLEAR = 3;
/** The share of the residuals that is clipped at either end, so that a wild row decides nothing. */
const CLIPPED = 0.01;

type Sample = Pick<Rows, 'columns' | 'weights' | 'rowStart' | 'pairs'>;

/** Those of least squares, and for each row their mean around it. */
function patternOf(rows: Sample) {
  const { columns, weights } = rows;
  const scores = columns.slice(1).map((column) => scoresOf(column, weights));
  const response = scores.pop()!;
  const { coefficients, kept } = regress(scores, response, weights);
  const all = response.map((y, r) => kept.reduce((rest, j) => rest - coefficients[j] * scores[j][r], y));
  const used = all.filter((_, r) => weights[r] > 0);
  const [low, high] = [CLIPPED, 1 - CLIPPED].map((share) => quantile(used, share));
  const residuals = all.map((value) => Math.min(high, Math.max(low, value)));
  return { residuals, levels: meansAround(residuals, rows).means };
}

/**
 * Whether the lines fan out from nearer to 0 than to the mean, as prices by the square metre do. Then the slope is steeper
 * wherever the level is higher. This is Tukey's test of additivity: r = level · (a + θ (x − mean) / mean), where θ is 1 for
 * lines through 0, and 2 for lines that cross half-way.
 */
function fansFromZero(x: Float64Array, weights: Float64Array, { residuals, levels }: ReturnType<typeof patternOf>) {
  const { mean, deviation } = moments(x, weights);
  const scores = scoresOf(x, weights);
  const design = [levels.map((level, r) => level * scores[r]), levels, scores, scores.map(() => 1)];
  const { coefficients, inverse } = regress(design, residuals, weights);
  const theta = (coefficients[0] * mean) / deviation;
  // White's, since a slope that varies leaves larger errors where x is extreme.
  const variance = residuals.reduce((sum, residual, r) => {
    const error = design.reduce((rest, column, j) => rest - coefficients[j] * column[r], residual);
    return sum + (inverse[0] * weights[r] * design[0][r] * error) ** 2;
  }, 0);
  return theta > 0 && theta < 2 && coefficients[0] ** 2 > CLEAR ** 2 * variance;
}

/**
 * For each of the first `terms` columns: its mean if its zero is remote, and otherwise 0. A response that is `additive`, with
 * no link, may show that the zero is the better origin after all.
 */
export function* originsOf(rows: Sample, terms: number, additive: boolean): Steps<number[]> {
  const { columns, weights } = rows;
  const origins = Array<number>(terms).fill(0);
  let pattern: ReturnType<typeof patternOf> | undefined;
  for (let k = 1; k < terms; k++) {
    const found = moments(columns[k], weights);
    if (!(Math.abs(found.mean) > REMOTE_ZERO * found.deviation) || isConstant(found)) continue;
    yield;
    if (!additive || !fansFromZero(columns[k], weights, (pattern ??= patternOf(rows)))) origins[k] = found.mean;
  }
  return origins;
}
