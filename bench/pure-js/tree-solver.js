// Π a = ζ by block elimination along the tree. Its blocks are d × d, and −θI between neighbours, so nothing fills in.
const { invert, multiply, triangle } = require('./packed');
const { addDiagonalBlock } = require('./problem');

/** Factors Π, and returns a function that overwrites ζ with a. */
function treeSolver(problem) {
  const { n, d, theta, parents } = problem;
  const size = triangle(d);
  const storage = new Float64Array(n * size);
  const inverses = Array.from(parents, (_, i) => storage.subarray(i * size, (i + 1) * size));

  // Leaves first: Sᵢ = Πᵢᵢ − θ² Σ S⁻¹ over the children.
  for (let i = n - 1; i >= 0; i--) {
    const block = inverses[i];
    addDiagonalBlock(problem, i, block);
    invert(block, d);
    if (i === 0) break;
    const above = inverses[parents[i]];
    for (let at = 0; at < size; at++) above[at] -= theta * theta * block[at];
  }

  const vector = new Float64Array(d);
  const product = new Float64Array(d);
  return (values) => {
    // Up: ζ(parent) += θ Sᵢ⁻¹ ζᵢ.
    for (let i = n - 1; i > 0; i--) {
      for (let c = 0; c < d; c++) vector[c] = values[i * d + c];
      multiply(inverses[i], d, vector, product);
      for (let c = 0, at = parents[i] * d; c < d; c++) values[at + c] += theta * product[c];
    }
    // Down: aᵢ = Sᵢ⁻¹ (ζᵢ + θ a(parent)).
    for (let i = 0; i < n; i++) {
      const above = parents[i] * d;
      for (let c = 0; c < d; c++) vector[c] = values[i * d + c] + (i > 0 ? theta * values[above + c] : 0);
      multiply(inverses[i], d, vector, product);
      values.set(product, i * d);
    }
  };
}

module.exports = { treeSolver };
