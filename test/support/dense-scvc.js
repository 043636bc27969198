// The paper's formulas on dense matrices, sharing nothing with the package.
const { columnOf, sum, weightsOf } = require('./varying-data');

const zeros = (length) => new Float64Array(length);
const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const { abs, hypot, log, sqrt } = Math;

/** Cholesky; returns the function that solves. */
function factor(matrix) {
  const n = matrix.length;
  const l = matrix.map((row) => row.slice());
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let value = l[i][j];
      for (let k = 0; k < j; k++) value -= l[i][k] * l[j][k];
      l[i][j] = i === j ? sqrt(value) : value / l[j][j];
    }
  }
  return (right) => {
    const x = right.slice();
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < i; k++) x[i] -= l[i][k] * x[k];
      x[i] /= l[i][i];
    }
    for (let i = n - 1; i >= 0; i--) {
      x[i] /= l[i][i];
      for (let k = 0; k < i; k++) x[k] -= l[i][k] * x[i];
    }
    return x;
  };
}

const PENALTIES = {
  lasso: (r, lambda) => lambda * r,
  mcp: (r, lambda, gamma) => (r < gamma * lambda ? lambda * r - (r * r) / (2 * gamma) : (gamma * lambda ** 2) / 2),
  scad(r, lambda, gamma) {
    if (r <= lambda) return lambda * r;
    if (r >= gamma * lambda) return ((gamma + 1) * lambda ** 2) / 2;
    return (2 * gamma * lambda * r - r * r - lambda ** 2) / (2 * (gamma - 1));
  },
};

/** The r ≥ 0 that minimises P(r) + (θ/2)(r − norm)², by bisection on a numerical slope. No closed form is used. */
function searchedProx(norm, { penalty, gamma, theta }, lambda) {
  const step = 1e-6 * lambda;
  const slope = (r) =>
    (PENALTIES[penalty](r + step, lambda, gamma) - PENALTIES[penalty](r - step, lambda, gamma)) / (2 * step);
  let [low, high] = [0, norm];
  for (let i = 0; i < 50; i++) {
    const middle = (low + high) / 2;
    if (slope(middle) + theta * (middle - norm) > 0) high = middle;
    else low = middle;
  }
  return low;
}

/** For a table of varying-data.js, and options with `standardize: false` and knots as pairs. */
function denseProblem(table, options) {
  const global = options.global ?? [];
  const terms = ['intercept', ...options.covariates.filter((name) => !global.includes(name))];
  const raw = table.u.map((u, i) => {
    const radii = options.knots.map(([x, y]) => hypot(u - x, table.v[i] - y));
    return [1, u, table.v[i], ...radii.map((r) => (r > 0 ? r * r * log(r) : 0))];
  });
  const means = raw[0].map((_, j) => sum(raw.map((row) => abs(row[j]))) / raw.length);
  const basis = raw.map((row) => row.map((value, j) => value / means[j]));
  const weights = weightsOf(table, options);
  const n = weights.filter((weight) => weight > 0).length;
  const size = means.length;

  /** The normal equations when each term has one coefficient vector for each label. */
  function equations(labels, smoothing) {
    const counts = labels.map((term) => Math.max(...term) + 1);
    const at = (k, label) => size * (sum(counts.slice(0, k)) + label);
    const order = at(terms.length, 0) + global.length;
    const selector = (k, i) => {
      const row = zeros(order);
      row.set(basis[i], at(k, labels[k][i]));
      return row;
    };
    const design = table.y.map((_, i) => {
      const row = zeros(order);
      terms.forEach((name, k) =>
        row.set(
          basis[i].map((b) => b * columnOf(table, name)[i]),
          at(k, labels[k][i]),
        ),
      );
      global.forEach((name, g) => (row[order - global.length + g] = table[name][i]));
      return row;
    });
    const matrix = Array.from({ length: order }, () => zeros(order));
    const right = zeros(order);
    design.forEach((row, i) => {
      row.forEach((a, j) => {
        if (a === 0) return;
        for (let l = 0; l < order; l++) matrix[j][l] += (weights[i] * a * row[l]) / n;
        right[j] += (weights[i] * a * table.y[i]) / n;
      });
      terms.forEach((_, k) => {
        for (let j = at(k, labels[k][i]) + 3; j < at(k, labels[k][i] + 1); j++)
          matrix[j][j] += weights[i] > 0 ? 2 * smoothing[k] : 0;
      });
    });
    const coefficients = (solution) => [
      ...terms.map((_, k) => table.y.map((_, i) => dot(selector(k, i), solution))),
      ...global.map((_, g) => table.y.map(() => solution[order - global.length + g])),
    ];
    return { matrix, right, design, at, selector, coefficients };
  }
  return { terms, basis, weights, n, size, equations };
}

/** ADMM over `edges`, which are pairs of sites. Returns the coefficients, and by term the edges left open. */
function denseAdmm(table, options, siteOf, edges) {
  const { terms, size, equations } = denseProblem(table, options);
  const { theta, lambda, smoothing } = options;
  const { matrix, right, at, coefficients } = equations(
    terms.map(() => siteOf),
    terms.map((name) => smoothing[name]),
  );
  const links = terms.flatMap((name, k) =>
    edges.map(([a, b]) => ({ name, a: at(k, a), b: at(k, b), eta: zeros(size), upsilon: zeros(size) })),
  );
  for (const { a, b } of links) {
    for (let j = 0; j < size; j++) {
      for (const [r, c] of [
        [a, a],
        [b, b],
        [a, b],
        [b, a],
      ])
        matrix[r + j][c + j] += r === c ? theta : -theta;
    }
  }
  const solve = factor(matrix);
  let solution;
  for (let iteration = 0; iteration < options.maxIterations; iteration++) {
    const zeta = right.slice();
    for (const { a, b, eta, upsilon } of links) {
      eta.forEach((value, j) => {
        zeta[a + j] += theta * value - upsilon[j];
        zeta[b + j] -= theta * value - upsilon[j];
      });
    }
    solution = solve(zeta);
    for (const link of links) {
      const delta = link.upsilon.map((value, j) => solution[link.a + j] - solution[link.b + j] + value / theta);
      const norm = sqrt(dot(delta, delta));
      const t = norm > 0 ? searchedProx(norm, options, lambda[link.name]) / norm : 0;
      link.eta = delta.map((value) => t * value);
      link.upsilon = delta.map((value) => theta * (1 - t) * value);
    }
  }
  const open = terms.map(
    (term) => links.filter(({ name, eta }) => name === term && eta.some((value) => value !== 0)).length,
  );
  return { coefficients: coefficients(solution), open, solution, links };
}

/** The ridge fit on given clusters: coefficients, df, and each varying coefficient's variance over σ². */
function denseRefit(table, options, labels, smoothing) {
  const { terms, weights, n, equations } = denseProblem(table, options);
  const { matrix, right, design, selector, coefficients } = equations(labels, smoothing);
  matrix.forEach((row, j) => (row[j] += 1e-13));
  const solve = factor(matrix);
  const form = (row) => dot(row, solve(row)) / n;
  return {
    coefficients: coefficients(solve(right)),
    df: sum(design.map((row, i) => weights[i] * form(row))),
    leverages: design.map(form),
    variances: terms.map((_, k) => table.y.map((_, i) => form(selector(k, i)))),
  };
}

module.exports = { denseAdmm, denseProblem, denseRefit };
