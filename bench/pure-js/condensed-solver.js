// Π a = ζ by the package's algorithm: eliminate pieces of the tree by their structure, and solve for the separators.
const { invert, multiply, triangle } = require('./packed');
const { Piece } = require('./piece');
const { addDiagonalBlock } = require('./problem');

/** Leaves first, a node separates when the piece below it grows too large or touches two separators. */
function findSeparators({ n, parents }, largest) {
  const sizes = new Int32Array(n).fill(1);
  const touched = new Int32Array(n);
  const separates = new Uint8Array(n);
  for (let i = n - 1; i > 0; i--) {
    separates[i] = sizes[i] > largest || touched[i] > 1;
    sizes[parents[i]] += separates[i] ? 0 : sizes[i];
    touched[parents[i]] += separates[i] ? 1 : touched[i];
  }
  separates[0] = 1;
  return separates;
}

function buildPieces(problem, separates, largest) {
  const outlines = [];
  const outlineOf = [];
  for (let node = 1; node < problem.n; node++) {
    const parent = problem.parents[node];
    if (separates[node]) {
      outlineOf[parent]?.contacts.push({ separator: node, node: parent });
      continue;
    }
    if (separates[parent]) outlines.push({ nodes: [], contacts: [{ separator: parent, node }] });
    outlineOf[node] = outlineOf[parent] ?? outlines.at(-1);
    outlineOf[node].nodes.push(node);
  }
  const scratch = new Float64Array(largest * problem.d);
  return outlines.map(({ nodes, contacts }) => new Piece(problem, nodes, contacts, scratch));
}

/** The Schur complement, itself a tree of blocks, parents first. `coupling` is minus the block to the parent, by columns. */
function schurComplement(problem, separates, pieces) {
  const { d, theta, parents } = problem;
  const separators = new Map();
  separates.forEach((is, node) => {
    if (!is) return;
    const separator = { node, block: new Float64Array(triangle(d)), parent: separators.get(parents[node]) };
    separator.coupling = new Float64Array(d * d);
    for (let c = 0; c < d; c++) separator.coupling[c * d + c] = theta;
    addDiagonalBlock(problem, node, separator.block);
    separators.set(node, separator);
  });
  for (const piece of pieces) {
    for (const contact of piece.contacts) {
      const { block } = separators.get(contact.separator);
      const inverse = piece.inverseBlock(contact, contact);
      for (let a = 0, at = 0; a < d; a++)
        for (let b = 0; b <= a; b++) block[at++] -= theta * theta * inverse[a * d + b];
    }
    const [upper, lower] = piece.contacts;
    if (!lower) continue;
    const separator = separators.get(lower.separator);
    separator.parent = separators.get(upper.separator);
    separator.coupling = piece.inverseBlock(upper, lower).map((value) => theta * theta * value);
  }
  return [...separators.values()];
}

/** Leaves first, replaces each block S with S⁻¹ and each coupling C with S⁻¹C. */
function factor(separators, d) {
  const product = new Float64Array(d);
  for (const { block, coupling, parent } of separators.toReversed()) {
    invert(block, d);
    if (!parent) continue;
    // Backwards, as column a of S⁻¹C is needed against the columns of C up to a.
    for (let a = d - 1; a >= 0; a--) {
      multiply(block, d, coupling.subarray(a * d, (a + 1) * d), product);
      for (let b = 0; b <= a; b++) parent.block[triangle(a) + b] -= dot(coupling, b * d, product);
      coupling.set(product, a * d);
    }
  }
}

function dot(matrix, start, vector) {
  let sum = 0;
  for (let c = 0; c < vector.length; c++) sum += matrix[start + c] * vector[c];
  return sum;
}

/** Factors Π, and returns a function that overwrites ζ with a. */
function condensedSolver(problem) {
  const { d } = problem;
  const largest = Math.ceil(1.5 * d);
  const separates = findSeparators(problem, largest);
  const pieces = buildPieces(problem, separates, largest);
  const separators = schurComplement(problem, separates, pieces);
  factor(separators, d);

  const vector = new Float64Array(d);
  const product = new Float64Array(d);
  const load = (values, node) => {
    for (let c = 0; c < d; c++) vector[c] = values[node * d + c];
  };
  return (values) => {
    for (const piece of pieces) piece.eliminate(values);
    for (let s = separators.length - 1; s > 0; s--) {
      const { node, parent, coupling } = separators[s];
      load(values, node);
      for (let a = 0; a < d; a++) values[parent.node * d + a] += dot(coupling, a * d, vector);
    }
    for (const { node, parent, block, coupling } of separators) {
      load(values, node);
      multiply(block, d, vector, product);
      for (let a = 0; parent && a < d; a++) {
        const above = values[parent.node * d + a];
        for (let c = 0; c < d; c++) product[c] += above * coupling[a * d + c];
      }
      values.set(product, node * d);
    }
    for (const piece of pieces) piece.substitute(values);
  };
}

module.exports = { condensedSolver };
