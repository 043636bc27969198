// The paper's estimator in plain JavaScript. It shares no code with the package: it is the benchmark's baseline and the
// tests' oracle.
const { admm } = require('./admm');
const { condensedSolver } = require('./condensed-solver');
const { buildProblem } = require('./problem');
const { treeSolver } = require('./tree-solver');

const SOLVERS = { tree: treeSolver, condensed: condensedSolver };

/**
 * Takes an object of columns, at distinct locations, and the options of a fixed `fit`: `lambda`, `smoothing`, `knots` as
 * pairs and `maxIterations`, with `standardize: false`, `refine: false` and `tolerance: 0`.
 */
function fitPureJs(table, options, solver = 'tree') {
  const { covariates = [], knots, graph, penalty = 'scad', theta = 1, maxIterations: iterations } = options;
  const { gamma = penalty === 'mcp' ? 3 : 3.7 } = options;
  if (options.standardize !== false || options.refine !== false || options.tolerance !== 0) {
    throw new Error('The pure-JS solver needs standardize: false, refine: false and tolerance: 0.');
  }
  const names = ['intercept', ...covariates];
  const [lambda, smoothing] = [options.lambda, options.smoothing].map((given) => names.map((k) => given?.[k] ?? given));
  if (![...lambda, ...smoothing, iterations].every(Number.isFinite) || !Array.isArray(knots)) {
    throw new Error('The pure-JS solver tunes nothing: give lambda, smoothing, maxIterations and knots as pairs.');
  }
  const column = (name) => Float64Array.from(table[name]);
  const [s1, s2] = options.coordinates.map(column);
  if (new Set(Array.from(s1, (s, i) => `${s} ${s2[i]}`)).size < s1.length) {
    throw new Error('The pure-JS solver needs distinct locations.');
  }

  const design = [s1.map(() => 1), ...covariates.map(column)];
  const response = column(options.response);
  const problem = buildProblem({ s1, s2, response, covariates: design, knots, graph, smoothing, theta });
  const solution = admm(problem, SOLVERS[solver](problem), { penalty, gamma, lambda, iterations });
  const terms = names.map((name, k) => ({ name, ...readTerm(problem, solution, k) }));
  const fitted = s1.map((_, i) => terms.reduce((sum, term, k) => sum + design[k][i] * term.coefficients[i], 0));
  return { terms, fitted, residuals: response.map((value, i) => value - fitted[i]), iterations };
}

/** Term k's coefficients and clusters, in the input's row order. */
function readTerm({ n, d, width, rows, parents, basis }, { a, fused }, k) {
  const coefficients = new Float64Array(n);
  const clusters = new Int32Array(n);
  let clusterCount = 0;
  rows.forEach((row, i) => {
    for (let l = 0; l < width; l++) coefficients[row] += basis[i * width + l] * a[i * d + k * width + l];
    clusters[row] = fused[(i * d) / width + k] ? clusters[rows[parents[i]]] : clusterCount++;
  });
  return { coefficients, clusters, clusterCount };
}

module.exports = { fitPureJs };
