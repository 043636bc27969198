const { simulateShape } = require('../../../bench/studies/shapes');
const { fit, measure, simulate } = require('../../../dist');
const DisjointSets = require('mnemonist/static-disjoint-set');
const { denseRefit } = require('../../support/dense-scvc');
const { largestGap, sum } = require('../../support/varying-data');

const noGap = (seed, n = 1000) => simulate({ study: 2, pattern: 'no-gap', n, seed });

async function expectFourRegions(seed) {
  const { table, options, truth } = noGap(seed);
  const [ours, paper] = await Promise.all(
    [true, false].map(async (refine) => measure(await fit(table, { ...options, refine }), truth)),
  );
  for (const term of ['intercept', 'x']) {
    expect(Math.abs(ours[term].clusterCount - 4)).toBeLessThanOrEqual(1);
    expect(ours[term].randIndex).toBeGreaterThan(0.97);
    expect(paper[term].clusterCount).toBeGreaterThan(10);
    expect(ours[term].mse).toBeLessThan(paper[term].mse / 2);
  }
}

test.each([1, 2, 3])("finds the four regions that the paper's estimator fragments: draw %i", expectFourRegions);

test.each([
  'curved-front',
  'islands',
  'nested',
  'uneven-sampling',
  'heavy-tails',
  'three-terms',
  'grid',
  'offset-covariate',
])('recovers %s', async (shape) => {
  const { table, options, truth } = simulateShape(shape, { seed: 101 });
  for (const [term, { clusterCount, randIndex }] of Object.entries(measure(await fit(table, options), truth))) {
    expect(Math.abs(clusterCount - new Set(truth[term].regions).size)).toBeLessThanOrEqual(1);
    expect(randIndex).toBeGreaterThan(0.95);
  }
});

test.each([
  ['smooth surfaces', simulate({ study: 'smooth', pattern: 'no-gap', seed: 101 })],
  ['pure noise', simulateShape('pure-noise', { seed: 101 })],
])('invents no border in %s', async (_, { table, options }) => {
  expect((await fit(table, options)).terms.map((term) => term.clusterCount)).toEqual([1, 1]);
});

// test/core/refit.cpp holds the same for clusters that share a surface.
test('without fields or borders, the result is the ridge fit', async () => {
  const { table, options } = noGap(3, 400);
  const settings = {
    ...options,
    fields: false,
    curves: [],
    maxClusters: 1,
    standardize: false,
    knots: [
      [0.2, 0.2],
      [0.8, 0.3],
      [0.5, 0.8],
    ],
  };
  const { terms, df } = await fit(table, settings);
  const plain = { u: [...table.s1], v: [...table.s2], x: [...table.x], y: [...table.y] };
  const dense = denseRefit(
    plain,
    settings,
    terms.map((term) => term.clusters),
    terms.map((term) => term.smoothing),
  );
  // They differ by the prior on the unpenalised coefficients, which the core's own checks include exactly.
  terms.forEach((term, k) => expect(largestGap(term.coefficients, dense.coefficients[k])).toBeLessThan(0.08));
  expect(df).toBeLessThan(dense.df);
  expect(df).toBeGreaterThan(dense.df - 1.5);
});

test("clusters are connected in the user's graph, and do not cross its gaps", async () => {
  const side = 24;
  const { table, options } = simulateShape('grid', { n: side * side });
  const graph = [];
  // A wall down the middle, open only in the last row.
  for (let i = 0; i < side * side; i++) {
    if (i % side < side - 1 && (i % side !== 15 || i >= side * (side - 1))) graph.push([i, i + 1]);
    if (i + side < side * side) graph.push([i, i + side]);
  }
  for (const { clusters, clusterCount } of (await fit(table, { ...options, graph })).terms) {
    const sets = new DisjointSets(clusters.length);
    for (const [i, j] of graph) if (clusters[i] === clusters[j]) sets.union(i, j);
    expect(clusterCount).toBeGreaterThan(2);
    expect(sets.dimension).toBe(clusterCount);
  }
});

test("new points take their region's surface, and intervals cover them", async () => {
  const { table, options, truth } = noGap(4, 3000);
  const part = (from, to) =>
    Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, cells.slice(from, to)]));
  const { terms, lower, upper } = (await fit(part(0, 2000), options)).predict(part(2000));
  const share = (holds) => sum(Array.from(lower, (_, i) => Number(holds(i)))) / lower.length;
  const [coefficients, regions] = [truth.x.coefficients, truth.x.regions].map((cells) => cells.slice(2000));
  const { randIndex, mse } = measure({ terms }, { x: { coefficients, regions } }).x;
  expect(randIndex).toBeGreaterThan(0.97);
  // Beside a border a coefficient is a blend of both sides, which is seldom close but has the lower squared error.
  expect(share((i) => Math.abs(terms[1].coefficients[i] - coefficients[i]) < 0.1)).toBeGreaterThan(0.92);
  expect(mse).toBeLessThan(0.047);
  expect(Math.abs(share((i) => lower[i] < table.y[2000 + i] && table.y[2000 + i] < upper[i]) - 0.94)).toBeLessThan(
    0.03,
  );
});

test('given values stay fixed, and the rest are tuned', async () => {
  const { table, options } = noGap(5, 300);
  for (const refine of [true, false]) {
    const { terms } = await fit(table, { ...options, refine, lambda: { x: 0.03 }, smoothing: { intercept: 1e-4 } });
    expect([terms[1].lambda, terms[0].smoothing]).toEqual([0.03, 1e-4]);
    expect(terms[0].lambda * terms[1].smoothing).toBeGreaterThan(0);
  }
});

test('passing the tuned values back repeats an unrefined fit', async () => {
  const { table, options } = noGap(6, 300);
  const tuned = await fit(table, { ...options, refine: false });
  const values = (key) => Object.fromEntries(tuned.terms.map((term) => [term.name, term[key]]));
  const again = await fit(table, {
    ...options,
    refine: false,
    lambda: values('lambda'),
    smoothing: values('smoothing'),
  });
  expect([again.terms, again.bic]).toEqual([tuned.terms, tuned.bic]);
});

test.each([{}, { lambda: 0.005 }, { smoothing: 1e-5 }])(
  'tuning a large table by brief runs ends on a whole run, which beats its rivals and can be repeated (%j)',
  async (given) => {
    const { table, options } = noGap(8, 3100);
    const settings = { ...options, refine: false, knots: 4, maxIterations: 200 };
    const tuned = await fit(table, { ...settings, ...given });
    const scaled = (key, factor) => Object.fromEntries(tuned.terms.map((term) => [term.name, factor * term[key]]));
    const refit = (factor) =>
      fit(table, { ...settings, lambda: scaled('lambda', factor), smoothing: scaled('smoothing', 1) });
    expect(tuned.iterations).toBeGreaterThan(100);
    expect((await refit(1)).terms).toEqual(tuned.terms);
    for (const factor of given.lambda ? [] : [0.2, 5]) expect(tuned.bic).toBeLessThan((await refit(factor)).bic);
  },
);

test.each([true, false])('stopping at the cap is a warning (refine: %s)', async (refine) => {
  const { table, options } = noGap(7, 200);
  const model = await fit(table, { ...options, refine, lambda: 0.02, smoothing: 1e-4, maxIterations: 7 });
  expect(model).toMatchObject({ converged: false, iterations: 7, warnings: [{ code: 'ITERATION_CAP' }] });
});
