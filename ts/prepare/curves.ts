// A curve's functions: a quadratic spline, whose second derivative is a step between each two knots.
import { moments } from './standardize';
import { distinctValues } from './axis';

/** A penalty does the smoothing, so more would hardly change the curve. */
const INTERVALS = 10;
/** The share of the distinct values beyond each outer knot, where the curve goes on straight. */
const BEYOND = 0.002;

export interface Curve {
  /** The covariate's working column. */
  column: number;
  knots: Float64Array;
  /** The covariate's mean, and each function's least-squares line about it. The covariate's own term holds the line. */
  mean: number;
  levels: Float64Array;
  slopes: Float64Array;
}

/** In working units. */
export type CurveValues = Record<'x' | 'effect' | 'standardErrors', Float64Array>;

/** Scaled so that the squares of the coefficients add up to ∫f″², with the knots' range for the unit. */
function bend(knots: Float64Array, j: number, x: number): number {
  const range = knots[knots.length - 1] - knots[0];
  const width = (knots[j + 1] - knots[j]) / range;
  const past = Math.max(0, (x - knots[j]) / range);
  const within = Math.min(past, width);
  return (within ** 2 / 2 + width * (past - within)) / Math.sqrt(width);
}

export const curveFunction = ({ knots, mean, levels, slopes }: Curve, j: number, x: number): number =>
  bend(knots, j, x) - levels[j] - slopes[j] * (x - mean);

/** Undefined if the covariate has under three values, as a line then fits it exactly. */
export function curveOf(
  column: number,
  x: Float64Array,
  weights: Float64Array,
  intervals = INTERVALS,
): Curve | undefined {
  const distinct = distinctValues(x.filter((_, r) => weights[r] > 0));
  if (distinct.length < 3) return undefined;
  const beyond = Math.floor(BEYOND * distinct.length);
  const steps = distinct.length - 1 - 2 * beyond;
  const size = Math.min(intervals, steps);
  const knots = Float64Array.from({ length: size + 1 }, (_, j) => distinct[beyond + Math.round((j * steps) / size)]);
  const { mean, deviation } = moments(x, weights);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const [levels, slopes] = [new Float64Array(size), new Float64Array(size)];
  for (let r = 0; r < x.length; r++) {
    for (let j = 0; j < size; j++) {
      const share = (weights[r] / total) * bend(knots, j, x[r]);
      levels[j] += share;
      slopes[j] += (share * ((x[r] - mean) / deviation)) / deviation;
    }
  }
  return { column, knots, mean, levels, slopes };
}
