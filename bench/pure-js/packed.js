// Symmetric matrices, stored as the rows of their lower triangles: entry (i, j), j ≤ i, is at triangle(i) + j.

const triangle = (order) => (order * (order + 1)) >> 1;
const packedIndex = (i, j) => (j <= i ? triangle(i) + j : triangle(j) + i);

/** Inverts a positive definite matrix in place, by sweeping each pivot in turn. */
function invert(matrix, order) {
  const column = new Float64Array(order);
  for (let k = 0; k < order; k++) {
    for (let i = 0; i < order; i++) column[i] = matrix[packedIndex(i, k)];
    const reciprocal = 1 / column[k];
    for (let i = 0, at = 0; i < order; i++) {
      const ratio = column[i] * reciprocal;
      for (let j = 0; j <= i; j++) matrix[at++] -= ratio * column[j];
    }
    for (let i = 0; i < order; i++) matrix[packedIndex(i, k)] = column[i] * reciprocal;
    matrix[packedIndex(k, k)] = -reciprocal;
  }
  for (let at = 0; at < matrix.length; at++) matrix[at] = -matrix[at];
}

/** product = matrix × vector. Each entry is read once and used twice; four rows share each read of the vectors. */
function multiply(matrix, order, vector, product) {
  let i = 0;
  for (; i < order % 4; i++) finishRow(matrix, i, 0, 0, vector, product);
  for (; i < order; i += 4) {
    const row0 = triangle(i);
    const row1 = row0 + i + 1;
    const row2 = row1 + i + 2;
    const row3 = row2 + i + 3;
    const v0 = vector[i];
    const v1 = vector[i + 1];
    const v2 = vector[i + 2];
    const v3 = vector[i + 3];
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let j = 0; j < i; j++) {
      const m0 = matrix[row0 + j];
      const m1 = matrix[row1 + j];
      const m2 = matrix[row2 + j];
      const m3 = matrix[row3 + j];
      const v = vector[j];
      sum0 += m0 * v;
      sum1 += m1 * v;
      sum2 += m2 * v;
      sum3 += m3 * v;
      product[j] += m0 * v0 + m1 * v1 + (m2 * v2 + m3 * v3);
    }
    finishRow(matrix, i, i, sum0, vector, product);
    finishRow(matrix, i + 1, i, sum1, vector, product);
    finishRow(matrix, i + 2, i, sum2, vector, product);
    finishRow(matrix, i + 3, i, sum3, vector, product);
  }
}

/** Row i's part of the product from column `from` on, given its sum so far. */
function finishRow(matrix, i, from, sum, vector, product) {
  const row = triangle(i);
  for (let j = from; j < i; j++) {
    sum += matrix[row + j] * vector[j];
    product[j] += matrix[row + j] * vector[i];
  }
  product[i] = sum + matrix[row + i] * vector[i];
}

module.exports = { triangle, packedIndex, invert, multiply };
