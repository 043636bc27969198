import { CoarseToFine } from './coarse-to-fine';
import type { Smoothness } from './types';

// Looked up once, as globals are slow inside a vm context such as jest's.
const { exp, sqrt } = Math;

const MOST_NEIGHBORS = 60;
/** The coarse levels hold few points and shape the whole field, so they can afford, and repay, more neighbours. */
const neighbors = (levelSize: number) => (levelSize <= 1024 ? MOST_NEIGHBORS : levelSize <= 32768 ? 20 : 12);
/** A conditional variance below this is rounding: the location repeats an earlier one. */
const LEAST_VARIANCE = 1e-12;

/** By smoothness. `correlation` is of z = distance / range, and `nugget` is a variance added to each point's own. */
const MATERN = {
  0.5: { correlation: (z: number) => exp(-z), nugget: 0 },
  // Near points of a smooth field all but determine each other. Without a nugget, the factor would divide by rounding.
  1.5: { correlation: (z: number) => (z < Infinity ? (1 + z) * exp(-z) : 0), nugget: 4 * LEAST_VARIANCE },
};

/**
 * One draw of the Gaussian process with mean 0 and Matérn's covariance, in O(n log n).
 *
 * Vecchia's method: each point is drawn given its nearest predecessors. As the order runs from coarse to fine, early
 * points fix the long-range covariance and late ones the short-range.
 */
export function gaussianProcess(
  x: Float64Array,
  y: Float64Array,
  range: number,
  normal: () => number,
  smoothness: Smoothness = 0.5,
): Float64Array {
  const { correlation, nugget } = MATERN[smoothness];
  const points = new CoarseToFine(x, y);
  const values = new Float64Array(x.length);
  const stride = MOST_NEIGHBORS + 1;
  const members = new Int32Array(stride);
  const factor = new Float64Array(stride * stride);
  const reciprocals = new Float64Array(stride);
  const innovations = new Float64Array(stride);

  points.walk(neighbors, (node, nearest) => {
    const count = nearest.length;
    members.set(nearest);
    members[count] = node;

    // With LLᵀ the covariance of the neighbours and then the point, their values are L × (independent normals).
    // The neighbours' normals follow from their values; only the last one is new.
    for (let i = 0; i <= count; i++) {
      let mean = 0;
      let variance = 1 + nugget;
      for (let j = 0; j < i; j++) {
        const dx = points.x[members[i]] - points.x[members[j]];
        const dy = points.y[members[i]] - points.y[members[j]];
        let entry = correlation(sqrt(dx * dx + dy * dy) / range);
        for (let k = 0; k < j; k++) entry -= factor[i * stride + k] * factor[j * stride + k];
        entry *= reciprocals[j];
        factor[i * stride + j] = entry;
        mean += entry * innovations[j];
        variance -= entry * entry;
      }
      const deviation = variance > LEAST_VARIANCE ? sqrt(variance) : 0;
      if (i === count) values[node] = mean + deviation * normal();
      reciprocals[i] = deviation && 1 / deviation;
      innovations[i] = (values[members[i]] - mean) * reciprocals[i];
    }
  });

  const byRow = new Float64Array(x.length);
  points.rows.forEach((row, node) => (byRow[row] = values[node]));
  return byRow;
}
