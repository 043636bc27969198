import { pauseAfter, runWithoutPause, type Steps } from '../base/steps';
import { squaredDistance } from './frame';
import { pack, type Packing } from './gaps';

// Under jest, each use of a global is a slow look-up.
const { abs, log } = Math;

/** B = (1, s₁, s₂, r₁² log r₁, …), each column times its factor. A single factor makes it the constant alone. */
export interface Basis {
  knots: Float64Array;
  factors: Float64Array;
  /** Where the sites lie in far-apart groups, points are first moved by this. */
  packing?: Packing;
}

export const CONSTANT_BASIS: Basis = { knots: new Float64Array(0), factors: Float64Array.of(1) };

/** Writes B at point i into `out`, from `offset`. */
export function evaluateBasis(basis: Basis, points: Float64Array, i: number, out: Float64Array, offset = 0): void {
  const { knots, factors, packing } = basis;
  if (packing) {
    const moved = new Float64Array(3);
    pack(packing, points, i, moved);
    return evaluateBasis({ knots, factors }, moved, 0, out, offset);
  }
  out[offset] = factors[0];
  if (factors.length === 1) return;
  out[offset + 1] = points[3 * i] * factors[1];
  out[offset + 2] = points[3 * i + 1] * factors[2];
  for (let j = 3; j < factors.length; j++) {
    const squared = squaredDistance(points, i, knots, j - 3);
    out[offset + j] = squared > 0 ? 0.5 * squared * log(squared) * factors[j] : 0;
  }
}

/** L × points. */
export const basisAt = (basis: Basis, points: Float64Array): Float64Array =>
  runWithoutPause(basisInSteps(basis, points));

/** The same, for many points. */
export function* basisInSteps(basis: Basis, points: Float64Array): Steps<Float64Array> {
  const size = basis.factors.length;
  const values = new Float64Array((size * points.length) / 3);
  for (let i = 0; i < points.length / 3; i++) {
    evaluateBasis(basis, points, i, values, i * size);
    if (pauseAfter(i)) yield;
  }
  return values;
}

/** The thin-plate basis, each column divided by its mean absolute value over the rows, and its values by site. */
export function* thinPlateBasis(
  points: Float64Array,
  rowCounts: Float64Array,
  knots: Float64Array,
  packing?: Packing,
): Steps<{ basis: Basis; values: Float64Array }> {
  const size = 3 + knots.length / 3;
  const siteCount = points.length / 3;
  const unscaled = { knots, factors: new Float64Array(size).fill(1), packing };
  const values = new Float64Array(siteCount * size);
  const sums = new Float64Array(size);
  for (let s = 0; s < siteCount; s++) {
    evaluateBasis(unscaled, points, s, values, s * size);
    for (let j = 0; j < size; j++) sums[j] += rowCounts[s] * abs(values[s * size + j]);
    if (pauseAfter(s)) yield;
  }
  // A column of nothing but rounding noise, as across a line of sites, is switched off.
  const noise = 1e-10 * Math.max(sums[1], sums[2]);
  const rows = rowCounts.reduce((sum, count) => sum + count);
  const factors = sums.map((sum, j) => (sum > (j === 1 || j === 2 ? noise : 0) ? rows / sum : 0));
  for (let s = 0; s < siteCount; s++) for (let j = 0; j < size; j++) values[s * size + j] *= factors[j];
  return { basis: { knots, factors, ...(packing && { packing }) }, values };
}
