const fc = require('fast-check');
const { fit } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { denseAdmm, denseProblem, denseRefit } = require('../../support/dense-scvc');
const { BASE, columnOf, largestGap, sum, varyingTable } = require('../../support/varying-data');

const KNOTS = [
  [0.2, 0.3],
  [0.8, 0.6],
  [0.4, 0.9],
];
const PAPER = { ...BASE, standardize: false, refine: false, tolerance: 0 };
const PARENT = {
  path: (i) => i - 1,
  star: () => 0,
  binary: (i) => (i - 1) >> 1,
  random: (i, uniform) => Math.floor(uniform() * i),
};

/** Site s is row s, so the same pairs serve as the option `graph`. */
function treeCase({ seed, sites, repeats, terms, shape }) {
  const { uniform, normal } = seededRandom(seed);
  const table = varyingTable({ seed, sites, rows: sites * repeats });
  const covariates = ['a', 'b', 'd', 'e', 'f'].slice(0, terms - 1);
  for (const name of ['d', 'e', 'f']) table[name] = table.y.map(() => normal());
  const graph = Array.from({ length: sites - 1 }, (_, e) => [e + 1, PARENT[shape](e + 1, uniform)]);
  const byTerm = (scale) =>
    Object.fromEntries(['intercept', ...covariates].map((name) => [name, scale * (0.5 + uniform())]));
  const options = {
    ...PAPER,
    covariates,
    graph,
    knots: KNOTS.slice(0, terms > 3 ? 1 : 3),
    lambda: byTerm(0.04),
    smoothing: byTerm(1e-3),
  };
  return { table, options, siteOf: table.y.map((_, i) => i % sites) };
}

const cases = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  sites: fc.integer({ min: 36, max: 48 }),
  repeats: fc.constantFrom(1, 2, 8),
  shape: fc.constantFrom(...Object.keys(PARENT)),
  penalty: fc.constantFrom('scad', 'mcp', 'lasso'),
  theta: fc.constantFrom(0.5, 1, 2.5),
  extra: fc.constantFrom({}, { weights: 'weight' }, { global: ['c', 'dummy'] }),
});

test.each([1, 2, 3, 4, 5, 6])('both solvers follow a dense ADMM with a searched prox: %i terms', (terms) =>
  fc.assert(
    fc.asyncProperty(cases, async ({ penalty, theta, extra, ...layout }) => {
      const { table, options: base, siteOf } = treeCase({ ...layout, terms });
      const options = { ...base, ...extra, penalty, theta, gamma: 3.7, maxIterations: 12 };
      const expected = denseAdmm(table, options, siteOf, options.graph);
      for (const solver of ['condensed', 'full']) {
        const model = await fit(table, { ...options, solver });
        model.terms.forEach((term, k) =>
          expect(largestGap(term.coefficients, expected.coefficients[k])).toBeLessThan(1e-6),
        );
        expect(model.terms.slice(0, terms).map((term) => term.clusterCount - 1)).toEqual(expected.open);
      }
    }),
    { seed: terms, numRuns: terms > 3 ? 3 : 8 },
  ),
);

test.each(Object.keys(PARENT))('the solvers agree on a %s tree of many pieces', async (shape) => {
  const { table, options } = treeCase({ seed: 5, sites: 700, repeats: 2, terms: 3, shape });
  const settings = { ...options, global: ['c'], lambda: 0.01, smoothing: 1e-5, maxIterations: 40, threads: 2 };
  const [condensed, full] = await Promise.all(
    ['condensed', 'full'].map((solver) => fit(table, { ...settings, solver })),
  );
  condensed.terms.forEach((term, k) => {
    expect(largestGap(term.coefficients, full.terms[k].coefficients)).toBeLessThan(1e-8);
    expect(term.clusters).toEqual(full.terms[k].clusters);
  });
});

test.each([1, 2, 3, 4, 5, 6])('df is the trace of the dense hat matrix: %i terms', (terms) =>
  fc.assert(
    fc.asyncProperty(cases, async ({ extra, ...layout }) => {
      const { table, options: base } = treeCase({ ...layout, terms });
      const options = { ...base, ...extra, maxIterations: 60 };
      const model = await fit(table, options);
      const varying = model.terms.slice(0, terms);
      const dense = denseRefit(
        table,
        options,
        varying.map((term) => term.clusters),
        varying.map((term) => term.smoothing),
      );
      expect(model.df).toBeCloseTo(dense.df, 2);
    }),
    { seed: 10 + terms, numRuns: 4 },
  ),
);

test('the lasso fit meets its optimality conditions', async () => {
  const { table, options: base, siteOf } = treeCase({ seed: 3, sites: 30, repeats: 2, terms: 2, shape: 'random' });
  const options = { ...base, penalty: 'lasso', theta: 0.05, maxIterations: 3000 };
  const model = await fit(table, options);
  const { terms, basis, size, n } = denseProblem(table, options);
  // The model shows only β. The coefficient vectors come from the dense run, which the assertion below ties to it.
  const dense = denseAdmm(table, options, siteOf, options.graph);
  let [open, fused] = [0, 0];
  terms.forEach((name, k) => {
    expect(largestGap(model.terms[k].coefficients, dense.coefficients[k])).toBeLessThan(1e-6);
    const vector = (site) => dense.solution.subarray((30 * k + site) * size, (30 * k + site + 1) * size);
    // An edge's multiplier is minus the gradient, summed over the subtree below it. Children follow their parents.
    const force = Array.from({ length: 30 }, () => new Array(size).fill(0));
    siteOf.forEach((site, i) => {
      const pull = (columnOf(table, name)[i] * model.residuals[i]) / n;
      basis[i].forEach(
        (b, j) => (force[site][j] += pull * b - (j < 3 ? 0 : 2 * options.smoothing[name] * vector(site)[j])),
      );
    });
    for (const [child, parent] of options.graph.toReversed()) {
      force[child].forEach((value, j) => (force[parent][j] += value));
      const jump = vector(child).map((value, j) => value - vector(parent)[j]);
      if (model.terms[k].clusters[child] === model.terms[k].clusters[parent]) {
        fused++;
        expect(Math.hypot(...force[child])).toBeLessThan(options.lambda[name] + 1e-6);
      } else {
        open++;
        expect(
          largestGap(
            force[child],
            jump.map((value) => (options.lambda[name] * value) / Math.hypot(...jump)),
          ),
        ).toBeLessThan(1e-6);
      }
    }
    expect(Math.hypot(...force[0])).toBeLessThan(1e-6);
  });
  expect(Math.min(open, fused)).toBeGreaterThan(2);
});

describe('one cluster a term', () => {
  const table = varyingTable({ rows: 200, sites: 120 });
  const options = {
    ...BASE,
    covariates: ['a', 'b'],
    global: ['c'],
    weights: 'weight',
    standardize: false,
    knots: KNOTS,
    smoothing: 1e-5,
  };
  const dense = denseRefit(
    table,
    options,
    [0, 1, 2].map(() => table.y.map(() => 0)),
    [1e-5, 1e-5, 1e-5],
  );

  test('PSE matches a dense solve, in coefficients, df, standard errors and intervals', async () => {
    const model = await fit(table, { ...options, method: 'pse' });
    model.terms.forEach((term, k) => expect(largestGap(term.coefficients, dense.coefficients[k])).toBeLessThan(1e-7));
    expect(model.df).toBeCloseTo(dense.df, 6);
    const { weights, n } = denseProblem(table, options);
    const rss = sum(weights.map((weight, i) => weight * model.residuals[i] ** 2));
    expect(model.bic).toBeCloseTo(n * Math.log(rss / n) + dense.df * Math.log(n), 5);
    const sigma = Math.sqrt(rss / (n - dense.df));
    dense.variances.forEach((variances, k) =>
      expect(
        largestGap(
          model.terms[k].standardErrors,
          variances.map((v) => sigma * Math.sqrt(v)),
        ),
      ).toBeLessThan(1e-7),
    );
    const { upper, predicted } = model.predict(table);
    const quantiles = dense.leverages.map(
      (h, i) => (upper[i] - predicted[i]) / (sigma * Math.sqrt(1 / (weights[i] || 1) + h)),
    );
    // Student's 97.5% point for about 165 degrees of freedom.
    expect(
      largestGap(
        quantiles,
        quantiles.map(() => 1.9744),
      ),
    ).toBeLessThan(3e-4);
  });

  test('SCVC with a very large lambda is PSE', async () => {
    const model = await fit(table, {
      ...options,
      refine: false,
      lambda: 1e6,
      theta: 20,
      tolerance: 1e-10,
      maxIterations: 20_000,
    });
    expect(model.converged).toBe(true);
    model.terms.forEach((term, k) => expect(largestGap(term.coefficients, dense.coefficients[k])).toBeLessThan(1e-6));
  });
});
