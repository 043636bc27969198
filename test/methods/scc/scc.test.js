const fc = require('fast-check');
const { jStat } = require('jstat');
const { fit, measure, readTable, simulate } = require('../../../dist');
const { runNow } = require('../../../dist/native/addon');
const { seededRandom } = require('../../../dist/base/random');
const { referencePath, referenceTest } = require('../../support/reference');
const { BASE, codesOf, columnOf, largestGap, sum, varyingTable, weightsOf } = require('../../support/varying-data');

const SCC = { ...BASE, method: 'scc' };

/** Each site's parent is one of the `reach` sites before it: a path for 1, a bush for many. */
function randomTree(sites, reach, seed) {
  const { uniform } = seededRandom(seed);
  return Array.from({ length: sites - 1 }, (_, i) => [i + 1, i - Math.floor(uniform() * Math.min(reach, i + 1))]);
}

/** Prim's, as [child, parent] with parents first. */
function spanningTree(x, y) {
  const nearest = new Map(Array.from(x, (_, i) => [i, { from: 0, length: Infinity }]).slice(1));
  const edges = [];
  for (let last = 0; nearest.size > 0;) {
    let next;
    for (const [i, link] of nearest) {
      const length = (x[i] - x[last]) ** 2 + (y[i] - y[last]) ** 2;
      if (length < link.length) Object.assign(link, { from: last, length });
      if (next === undefined || link.length < nearest.get(next).length) next = i;
    }
    edges.push([next, nearest.get(next).from]);
    nearest.delete((last = next));
  }
  return edges;
}

const scadSlope = (size, lambda) => Math.min(lambda, Math.max(0, 3.7 * lambda - size) / 2.7);

/** The worst failure of the optimality conditions, as a share of λ, in the units of the fit. */
function violation(table, options, model) {
  const weights = weightsOf(table, options);
  const n = weights.filter((weight) => weight > 0).length;
  const mean = (values) => sum(values.map((value, i) => weights[i] * value)) / n;
  const scaleOf = (values, center) =>
    options.standardize === false ? 1 : Math.sqrt(mean(values.map((value) => (value - center) ** 2)));
  const unit = scaleOf(table.y, mean(table.y));
  const sites = options.graph.length + 1;
  const failures = model.terms.flatMap(({ name, global, coefficients, clusters, lambda = model.terms[0].lambda }) => {
    const x = columnOf(table, name);
    const scale = scaleOf(x, 0);
    const below = new Array(sites).fill(0);
    x.forEach((value, i) => (below[i % sites] += (weights[i] * value * model.residuals[i]) / (n * scale * unit)));
    const byEdge = options.graph.toReversed().map(([child, parent]) => {
      below[parent] += below[child];
      if (global) return 0;
      const jump = ((coefficients[child] - coefficients[parent]) * scale) / unit;
      if ((jump === 0) !== (clusters[child] === clusters[parent])) return Infinity;
      const slope = model.method === 'scc' ? lambda : scadSlope(Math.abs(jump), lambda);
      return jump === 0 ? Math.abs(below[child]) - lambda : Math.abs(below[child] - Math.sign(jump) * slope);
    });
    return [Math.abs(below[0]), ...byEdge].map((failure) => failure / lambda);
  });
  return Math.max(...failures);
}

test.each(['scc', 'scc-scad'])('%s meets its optimality conditions, singular designs included', async (method) => {
  const cases = fc.record({
    seed: fc.integer({ min: 1, max: 1e6 }),
    sites: fc.constantFrom(90, 35, 8),
    reach: fc.constantFrom(1, 3, 100),
    terms: fc.constantFrom(
      { covariates: [] },
      { covariates: ['a'] },
      { covariates: ['dummy', 'b'] },
      { covariates: ['a', 'b', 'dummy'] },
      { covariates: ['a', 'b', 'c', 'dummy'] },
      { covariates: ['a', 'b', 'dummy'], global: ['b', 'dummy'] },
    ),
    exponent: fc.option(fc.integer({ min: -12, max: 0 }), { nil: undefined }),
    weights: fc.constantFrom(undefined, 'weight'),
    standardize: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ seed, sites, reach, terms, exponent, ...drawn }) => {
    const table = varyingTable({ seed, rows: 90, sites });
    const lambda = exponent === undefined ? undefined : 10 ** (exponent / 2);
    const options = { ...BASE, method, ...terms, ...drawn, lambda, graph: randomTree(sites, reach, seed) };
    const model = await fit(table, options);
    expect(model.converged).toBe(true);
    expect(violation(table, options, model)).toBeLessThan(1e-6);
    expect(model.df).toBe(sum(model.terms.map(({ clusterCount = 1 }) => clusterCount)));
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

test('the conditions hold along the path with a smooth covariate, and tuning takes its least BIC', async () => {
  const { table: drawn } = simulate({ n: 600, correlation: 'strong' });
  const table = Object.fromEntries(Object.entries(drawn).map(([name, column]) => [name, [...column]]));
  const tree = spanningTree(table.s1, table.s2);
  const options = { ...SCC, covariates: ['x'], coordinates: ['s1', 's2'] };
  const tuned = await fit(table, options);
  for (const decades of [2, 1, 0.25, 0, -0.25, -1, -2]) {
    const model = await fit(table, { ...options, lambda: tuned.terms[0].lambda * 10 ** decades });
    expect(violation(table, { graph: tree }, model)).toBeLessThan(1e-6);
    if (model.df <= 300) expect(model.bic).toBeGreaterThan(tuned.bic - 1e-6);
  }
});

test.each(['scc', 'scc-scad'])('%s repeats a fit from its lambda, and holds a given one', async (method) => {
  const table = varyingTable({ rows: 300, grid: true });
  const options = { ...BASE, method, covariates: ['a', 'step', 'dummy'] };
  for (const given of [undefined, { a: 0.004 }]) {
    const tuned = await fit(table, { ...options, lambda: given });
    const lambda = Object.fromEntries(tuned.terms.map((term) => [term.name, term.lambda]));
    expect(lambda).toMatchObject({ step: lambda.intercept, ...given });
    const again = await fit(table, { ...options, lambda });
    again.terms.forEach(({ clusters, coefficients }, k) => {
      expect(clusters).toEqual(tuned.terms[k].clusters);
      expect(largestGap(coefficients, tuned.terms[k].coefficients)).toBeLessThan(1e-8);
    });
  }
});

test('a path with nearly a cluster a row converges, though its steps are singular', async () => {
  const table = varyingTable({ rows: 90 });
  const options = {
    ...BASE,
    method: 'scc-scad',
    covariates: ['a', 'b', 'c', 'dummy'],
    lambda: 10 ** -2.5,
    standardize: false,
    graph: randomTree(90, 1, 1),
  };
  expect(violation(table, options, await fit(table, options))).toBeLessThan(1e-6);
});

test('the extremes of lambda are least squares and interpolation', async () => {
  const table = varyingTable({ rows: 60 });
  const fused = await fit(table, { ...SCC, lambda: 1e300 });
  const ols = jStat.models.ols(
    table.y,
    table.a.map((a) => [1, a]),
  );
  fused.terms.forEach(({ coefficients, standardErrors }, k) => {
    expect(coefficients[7]).toBeCloseTo(ols.coef[k], 10);
    expect(standardErrors[7]).toBeCloseTo(ols.t.se[k], 8);
  });
  expect(largestGap((await fit(table, { ...SCC, lambda: 0 })).fitted, table.y)).toBeLessThan(1e-9);
});

test('the extended BIC keeps fewer clusters', async () => {
  const { table, options } = simulate({ study: 2 });
  const dfOf = async (criterion) => (await fit(table, { ...SCC, ...options, criterion })).df;
  expect(await dfOf('ebic')).toBeLessThan(await dfOf('bic'));
});

test('a criterion that runs away is stopped, with a warning', async () => {
  const table = varyingTable({ rows: 60 });
  const model = await fit(
    { ...table, y: table.u.map((u) => Math.exp(20 * u)) },
    { ...SCC, covariates: [], coordinates: ['u', 'lon'], space: 'section' },
  );
  expect(model.df).toBeLessThanOrEqual(30);
  expect(codesOf(model)).toEqual(['SEARCH_AT_BOUND']);
});

test('SCAD removes the spurious clusters that the lasso leaves', async () => {
  const { table, options, truth } = simulate({ study: 1 });
  const [lasso, scad] = await Promise.all(
    ['scc', 'scc-scad'].map(async (method) => measure(await fit(table, { ...options, method }), truth)),
  );
  for (const term of ['intercept', 'x']) {
    expect(scad[term].randIndex).toBeGreaterThan(0.98);
    expect(scad[term].clusterCount).toBeLessThan(lasso[term].clusterCount / 2);
  }
});

describe('the native solver', () => {
  function lossOf({ s1, s2, x, y }) {
    const ones = new Float64Array(y.length).fill(1);
    const problem = runNow('problem', {
      terms: 2,
      globals: 0,
      basisSize: 1,
      rowStart: Int32Array.from({ length: y.length + 1 }, (_, i) => i),
      weights: ones,
      basis: ones,
      values: Float64Array.from([...y].flatMap((value, i) => [1, x[i], value])),
      tree: Int32Array.from(spanningTree(s1, s2).flat()),
    });
    return runNow('sccLoss', { problem });
  }

  referenceTest('SCC* from the truth recovers the four regions of MST-equal', async () => {
    const { table, truth } = simulate({
      study: 1,
      locations: await readTable(referencePath('simulation/mst-equal.csv')),
    });
    const beta = Float64Array.from(
      [...truth.x.coefficients].flatMap((slope, i) => [truth.intercept.coefficients[i], slope]),
    );
    const start = { beta, gamma: new Float64Array(0) };
    const { surfaces, converged } = runNow('sccSolve', {
      loss: lossOf(table),
      lambda: Float64Array.of(0.05, 0.05),
      concavity: 3.7,
      start,
    });
    expect(converged).toBe(true);
    const terms = ['intercept', 'x'].map((name, k) => ({
      name,
      clusters: surfaces.labels[k],
      coefficients: surfaces.beta.filter((_, i) => i % 2 === k),
    }));
    for (const accuracy of Object.values(measure({ terms }, truth))) {
      expect(accuracy).toMatchObject({ clusterCount: 4, randIndex: 1 });
      expect(accuracy.mse).toBeGreaterThan(0);
      expect(accuracy.mse).toBeLessThan(1e-3);
    }
  });

  test.each([
    { lambda: Float64Array.of(1) },
    { lambda: Float64Array.of(1, -1) },
    { lambda: Float64Array.of(1, NaN) },
    { concavity: 1 },
    { start: { beta: new Float64Array(3), gamma: new Float64Array(0) } },
    { start: { beta: new Float64Array(100).fill(NaN), gamma: new Float64Array(0) } },
    { start: { beta: new Float64Array(100), gamma: new Float64Array(1) } },
    { loss: {} },
  ])('refuses malformed input %#', (broken) => {
    const valid = { loss: lossOf(simulate({ n: 50 }).table), lambda: Float64Array.of(0.1, 0.1) };
    expect(runNow('sccSolve', valid).converged).toBe(true);
    expect(() => runNow('sccSolve', { ...valid, ...broken })).toThrow(/^Expected/);
  });
});
