import { ScvcError } from '../base/errors';
import { list, show } from '../base/wording';
import { moments } from './standardize';

/** One step of Gauss-Jordan elimination. Afterwards, row j holds each later column's coefficient on column j. */
export function eliminate(matrix: Float64Array, size: number, j: number): void {
  const pivot = matrix[j * size + j];
  for (let k = j; k < size; k++) matrix[j * size + k] /= pivot;
  for (let i = 0; i < size; i++) {
    const factor = i === j ? 0 : matrix[i * size + j];
    for (let k = j; k < size; k++) matrix[i * size + k] -= factor * matrix[j * size + k];
  }
}

/** The inverse of a positive definite matrix, which it overwrites. */
export function invert(matrix: Float64Array, size: number): Float64Array {
  for (let j = 0; j < size; j++) {
    const pivot = matrix[j * size + j];
    matrix[j * size + j] = 1;
    for (let k = 0; k < size; k++) matrix[j * size + k] /= pivot;
    for (let i = 0; i < size; i++) {
      if (i === j) continue;
      const factor = matrix[i * size + j];
      matrix[i * size + j] = 0;
      for (let k = 0; k < size; k++) matrix[i * size + k] -= factor * matrix[j * size + k];
    }
  }
  return matrix;
}

/** The weighted correlation matrix. A constant column has zeros throughout. */
export function correlationsOf(columns: Float64Array[], weights: Float64Array): Float64Array {
  const size = columns.length;
  const scores = columns.map((column) => {
    const { mean, deviation } = moments(column, weights);
    return column.map((value, i) =>
      deviation > 0 ? Math.sqrt(weights[i]) * (value / deviation - mean / deviation) : 0,
    );
  });
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const correlation = new Float64Array(size * size);
  scores.forEach((a, j) => {
    for (let k = 0; k <= j; k++) {
      let sum = 0;
      for (let i = 0, b = scores[k]; i < a.length; i++) sum += a[i] * b[i];
      correlation[j * size + k] = correlation[k * size + j] = sum / total;
    }
  });
  return correlation;
}

/**
 * The share of the response's variance that ordinary least squares leaves. `columns` ends with the response, and has no
 * intercept. Refuses collinear columns, by name.
 */
export function unexplainedShare(names: string[], columns: Float64Array[], weights: Float64Array): number {
  const size = columns.length;
  columns.slice(0, -1).forEach((column, j) => {
    const { deviation, rms } = moments(column, weights);
    if (deviation > 1e-10 * rms) return;
    throw new ScvcError('COLLINEAR', `Column ${show(names[j])} is constant, so it is collinear with the intercept.`);
  });
  const correlation = correlationsOf(columns, weights);
  for (let j = 0; j < size - 1; j++) {
    if (correlation[j * size + j] < 1e-10) {
      const others = names.filter((_, k) => k < j && Math.abs(correlation[k * size + j]) > 1e-5);
      throw new ScvcError(
        'COLLINEAR',
        `Column ${show(names[j])} is collinear with ${list(others.map(show), 20)}: they and the intercept determine it. ` +
          'Leave one of them out.',
      );
    }
    eliminate(correlation, size, j);
  }
  return Math.max(0, correlation[size * size - 1]);
}
