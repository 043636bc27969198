// Generalised linear models by the textbook's formulas, and seeded tables of counts.
const { seededRandom } = require('../../dist/base/random');
const { dot } = require('./dense-gwr');

/** By Gauss and Jordan, with pivoting. */
function inverse(matrix) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let j = 0; j < size; j++) {
    const best = rows.reduce((at, row, i) => (i > j && Math.abs(row[j]) > Math.abs(rows[at][j]) ? i : at), j);
    [rows[j], rows[best]] = [rows[best], rows[j]];
    const pivot = rows[j].map((value) => value / rows[j][j]);
    rows.forEach((row, i) => (rows[i] = i === j ? pivot : row.map((value, k) => value - row[j] * pivot[k])));
  }
  return rows.map((row) => row.slice(size));
}

const term = (count, expected) => (count > 0 ? count * Math.log(count / expected) : 0);

/** A row's expected count, its variance, what ρ multiplies, and its deviance. */
function rowModel(family, link, count, size) {
  if (family === 'poisson') {
    const mean = size * Math.exp(link);
    return { mean, variance: mean, excess: mean, deviance: 2 * (term(count, mean) - count + mean) };
  }
  const mean = size / (1 + Math.exp(-link));
  const deviance = 2 * (term(count, mean) + term(size - count, size - mean));
  return { mean, variance: mean * (1 - mean / size), excess: size - 1, deviance };
}

/** Fisher's scoring. `design` has an array for each row; `rho` weighs the rows as an overdispersion does. */
function denseGlm({ family, design, y, sizes, weights, kernel, offsets, rho = 0 }) {
  let beta = design[0].map(() => 0);
  for (let step = 0; ; step++) {
    const rows = design.map((x, i) => rowModel(family, (offsets?.[i] ?? 0) + dot(x, beta), y[i], sizes?.[i] ?? 1));
    const shares = rows.map(({ excess }, i) => ((weights?.[i] ?? 1) * (kernel?.[i] ?? 1)) / (1 + rho * excess));
    const total = (of) => rows.reduce((sum, row, i) => sum + shares[i] * of(row, design[i], i), 0);
    const covariance = inverse(beta.map((_, j) => beta.map((_, k) => total((row, x) => row.variance * x[j] * x[k]))));
    const gradient = beta.map((_, j) => total((row, x, i) => (y[i] - row.mean) * x[j]));
    const change = covariance.map((row) => dot(row, gradient));
    if (Math.hypot(...change) < 1e-11 || step === 100) {
      const deviance = rows.reduce((sum, row, i) => sum + (weights?.[i] ?? 1) * row.deviance, 0);
      // The errors of this same estimate, where the rows are overdispersed by `excessive`.
      const sandwich = (excessive) =>
        covariance.map((line) =>
          Math.sqrt(
            total((row, x, i) => (kernel?.[i] ?? 1) * row.variance * (1 + excessive * row.excess) * dot(line, x) ** 2),
          ),
        );
      return { beta, errors: covariance.map((row, j) => Math.sqrt(row[j])), sandwich, deviance };
    }
    beta = beta.map((value, j) => value + change[j] / Math.max(1, Math.hypot(...change)));
  }
}

/** `count` has the exposure `area`, `hits` are out of `trials`, and `bit` is 0 or 1. Row i stands at site i % sites. */
function countTable({ seed = 1, rows = 150, sites = rows, drift = 1 } = {}) {
  const { uniform, normal } = seededRandom(seed);
  const places = Array.from({ length: sites }, () => [uniform(), uniform()]);
  const records = Array.from({ length: rows }, (_, i) => {
    const [u, v] = places[i % sites];
    const [a, b, area, trials] = [normal(), normal(), 1 + 4 * uniform(), 1 + Math.floor(12 * uniform())];
    const link = 0.2 + drift * (u - v) + (0.5 + 0.3 * drift * v) * a - 0.3 * b;
    let count = 0;
    for (let time = -Math.log(1 - uniform()); time < area * Math.exp(link); time -= Math.log(1 - uniform())) count++;
    const draws = Array.from({ length: trials }, () => Number(uniform() < 1 / (1 + Math.exp(-link))));
    const hits = draws.reduce((sum, draw) => sum + draw);
    return { u, v, a, b, area, trials, count, hits, bit: draws[0], weight: i % 4 };
  });
  return Object.fromEntries(Object.keys(records[0]).map((name) => [name, records.map((record) => record[name])]));
}

const COMMON = { covariates: ['a'], coordinates: ['u', 'v'], threads: 1 };

/** The options for each of that table's responses. */
const RESPONSES = {
  count: { ...COMMON, response: 'count', family: 'poisson', exposure: 'area' },
  hits: { ...COMMON, response: 'hits', family: 'binomial', trials: 'trials' },
  bit: { ...COMMON, response: 'bit', family: 'binomial' },
};

/** A quick fit by each method. */
const COUNT_METHODS = {
  scvc: { knots: 6, resamples: 0 },
  pse: { method: 'pse', knots: 6 },
  gwr: { method: 'gwr', neighbors: 70 },
};

module.exports = { COUNT_METHODS, countTable, denseGlm, inverse, RESPONSES };
