// The model's matrices, with rows renumbered as nodes of the tree, parents first.
const { triangle } = require('./packed');

/** The columns 1, s₁, s₂, which carry no ridge. */
const LINEAR = 3;

/** n × L by rows: (1, s₁, s₂, r² log r for each knot), each column divided by its mean absolute value. */
function thinPlateBasis(s1, s2, knots) {
  const radial = (squared) => (squared > 0 ? 0.5 * squared * Math.log(squared) : 0);
  const columns = [
    s1.map(() => 1),
    s1,
    s2,
    ...knots.map(([x, y]) => s1.map((_, i) => radial((s1[i] - x) ** 2 + (s2[i] - y) ** 2))),
  ];
  const basis = new Float64Array(s1.length * columns.length);
  columns.forEach((column, l) => {
    const scale = column.reduce((sum, value) => sum + Math.abs(value), 0) / column.length;
    column.forEach((value, i) => (basis[i * columns.length + l] = value / scale));
  });
  return basis;
}

/** Kruskal's minimum spanning tree, depth first from row 0. Without a graph every pair is tried, which suits small n. */
function rootedTree(s1, s2, graph) {
  const n = s1.length;
  const pairs = graph ?? [...s1.keys()].flatMap((i) => Array.from({ length: i }, (_, j) => [i, j]));
  const edges = pairs.map(([i, j, length]) => ({ i, j, length: length ?? Math.hypot(s1[i] - s1[j], s2[i] - s2[j]) }));
  const links = Int32Array.from(s1.keys());
  const find = (i) => {
    while (links[i] !== i) i = links[i] = links[links[i]];
    return i;
  };
  const adjacent = Array.from(s1, () => []);
  for (const { i, j } of edges.sort((a, b) => a.length - b.length)) {
    if (find(i) === find(j)) continue;
    links[find(i)] = find(j);
    adjacent[i].push(j);
    adjacent[j].push(i);
  }

  const rows = new Int32Array(n);
  const parents = new Int32Array(n);
  const stack = [[0, -1]];
  for (let node = 0; node < n; node++) {
    if (stack.length === 0) throw new Error('The graph is not connected.');
    [rows[node], parents[node]] = stack.pop();
    for (const next of adjacent[rows[node]]) if (next !== rows[parents[node]]) stack.push([next, node]);
  }
  return { rows, parents, degrees: rows.map((row) => adjacent[row].length) };
}

/** `covariates` includes the constant; `smoothing` has one value a term. */
function buildProblem({ s1, s2, response, covariates, knots, graph, smoothing, theta }) {
  const n = response.length;
  const { rows, parents, degrees } = rootedTree(s1, s2, graph);
  const byNode = (column) => Float64Array.from(rows, (row) => column[row]);
  const basis = thinPlateBasis(byNode(s1), byNode(s2), knots);
  const width = LINEAR + knots.length;
  const d = covariates.length * width;

  // n × d: each covariate times the basis.
  const z = new Float64Array(n * d);
  for (let i = 0, at = 0; i < n; i++) {
    for (const x of covariates) for (let l = 0; l < width; l++) z[at++] = x[rows[i]] * basis[i * width + l];
  }
  // 2ϱH is constant on runs of columns: run r is runStarts[r] up to runStarts[r + 1].
  const runStarts = Int32Array.of(...smoothing.flatMap((_, k) => [k * width, k * width + LINEAR]), d);
  const runRidges = Float64Array.from(smoothing.flatMap((value) => [0, 2 * value]));
  return { n, d, width, theta, rows, parents, degrees, basis, z, y: byNode(response), runStarts, runRidges };
}

/** Adds node i's diagonal block of Π, zzᵀ/n + θ degree I + 2ϱH, to a packed matrix. */
function addDiagonalBlock({ n, d, z, theta, degrees, runStarts, runRidges }, i, block) {
  runRidges.forEach((ridge, r) => {
    for (let a = runStarts[r]; a < runStarts[r + 1]; a++) {
      const row = triangle(a);
      const scaled = z[i * d + a] / n;
      for (let b = 0; b <= a; b++) block[row + b] += scaled * z[i * d + b];
      block[row + a] += theta * degrees[i] + ridge;
    }
  });
}

module.exports = { buildProblem, addDiagonalBlock };
