// The default's borders, their support, and the options that bound the search.
const fc = require('fast-check');
const { simulateRough } = require('../../../bench/studies/rough');
const { fit, measure, simulate } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { failure } = require('../../support/files');
const { mapColumns } = require('../../support/methods');
const { clusterCounts, coverageOf, mean } = require('../../support/scoring');
const { BASE, varyingTable } = require('../../support/varying-data');

const run = ({ table, options }, more) => fit(table, { ...options, threads: 1, ...more });

/** By row: how far it is to the nearest row of another region. */
const distancesToBorder = ({ s1, s2 }, regions) =>
  s1.map((_, i) =>
    s1.reduce(
      (least, _, j) => (regions[j] === regions[i] ? least : Math.min(least, Math.hypot(s1[i] - s1[j], s2[i] - s2[j]))),
      Infinity,
    ),
  );

const sizesOf = ({ clusters, clusterCount }) =>
  Array.from({ length: clusterCount }, (_, label) => clusters.filter((cluster) => cluster === label).length);

test.each([
  { borders: 'bands', smoothness: 0.5, range: 0.1 },
  { borders: 'fronts', smoothness: 1.5, range: 0.05 },
])('true borders under fields are found, with support beside them alone: %j', async (settings) => {
  const data = simulateRough({ ...settings, n: 2000 });
  // Under a rough field the data leave a border's ends in doubt, and its course moves a little with the seed.
  const models = await Promise.all([1, 2, 3].map((seed) => run(data, { seed })));
  for (const [name, { regions, coefficients }] of Object.entries(data.truth)) {
    const terms = models.map((model) => model.terms.find((term) => term.name === name));
    const distances = distancesToBorder(data.table, regions);
    const supportWhere = (holds) =>
      mean(terms.map((term) => mean(term.borderSupport.filter((_, i) => holds(distances[i])))));
    const [least, middle] = models.map((model) => measure(model, data.truth)[name].randIndex).sort((a, b) => a - b);
    // One seed in three misses the faintest of the bands' borders.
    expect(least).toBeGreaterThan(0.89);
    expect(middle).toBeGreaterThan(0.97);
    for (const term of terms) expect(coverageOf(term, coefficients)).toBeGreaterThan(0.88);
    expect(supportWhere((distance) => distance < 0.02)).toBeGreaterThan(0.8);
    expect(supportWhere((distance) => distance > 0.1)).toBeLessThan(0.03);
  }
});

test('a step of a rough field is not kept as one more cluster beside true ones', async () => {
  const model = await run(simulateRough({ borders: 'bands', smoothness: 0.5, range: 0.1, n: 2000, seed: 102 }));
  expect(clusterCounts(model)).toEqual([4, 4]);
});

test('smooth fields that a spline nearly fits keep honest intervals', async () => {
  const covered = [];
  for (const seed of [101, 102, 103, 104]) {
    const data = simulateRough({ smoothness: 1.5, range: 0.3, layout: 'uneven', seed });
    const { terms } = await run(data, { maxClusters: 1 });
    covered.push(...terms.map((term) => coverageOf(term, data.truth[term.name].coefficients)));
  }
  expect(Math.min(...covered)).toBeGreaterThan(0.85);
});

describe('an island in the slope', () => {
  const data = simulateRough({ borders: 'island', smoothness: 1.5, range: 0.15, n: 600, seed: 2 });
  let model;
  beforeAll(async () => (model = await run(data)));

  test('is one border, with its jump, standard error and support', () => {
    const [intercept, slope] = model.terms;
    expect(intercept.borders).toEqual([]);
    expect(slope.borders).toEqual([
      { clusters: [0, 1], jump: expect.any(Number), standardError: expect.any(Number), support: expect.any(Number) },
    ]);
    const [{ jump, standardError, support }] = slope.borders;
    expect(Math.abs(jump + 1)).toBeLessThan(3 * standardError);
    expect(standardError).toBeLessThan(0.1);
    expect(support).toBeGreaterThan(0.8);
    expect(model.summary().replace(/\s+/g, ' ')).toMatch(/x has 2 clusters. From cluster 0 to 1 it falls by .*: sure/);
    expect(model.summary()).toMatch(/Searches +\d+ finished, and they (agreed|differ in places)\n/);
  });

  test('its sure segments part the island from the rest, and fall towards it', () => {
    const { from, to, support, jump } = model.terms[1].segments;
    const { coefficients, regions } = data.truth.x;
    expect([from, to, support, jump].map((array) => [array.constructor.name, array.length])).toEqual(
      ['Int32Array', 'Int32Array', 'Float64Array', 'Float64Array'].map((name) => [name, from.length]),
    );
    expect(support.every((share) => share > 0 && share <= 1)).toBe(true);
    const sure = [...from.keys()].filter((e) => support[e] >= 0.8);
    const across = sure.filter((e) => regions[from[e]] !== regions[to[e]]);
    expect(across.length).toBeGreaterThan(Math.max(10, 0.7 * sure.length));
    expect(mean(across.map((e) => jump[e] / (coefficients[to[e]] - coefficients[from[e]])))).toBeCloseTo(1, 0);
  });

  test('its segments name the first rows of their locations, and never a dropped one', async () => {
    // Row 0 is dropped, and the last row is at the location of one at the border.
    const { from, support } = model.terms[1].segments;
    const beside = from[support.indexOf(Math.max(...support))];
    const table = mapColumns(data.table, (cells) => [cells[beside], ...cells, cells[beside]]);
    table.y[0] = null;
    table.weight = table.y.map((_, row) => Number(row <= data.table.y.length));
    const { segments } = (await run({ ...data, table }, { missing: 'drop', weights: 'weight' })).terms[1];
    const named = new Set([...segments.from, ...segments.to]);
    expect([0, beside + 1, table.y.length - 1].map((row) => named.has(row))).toEqual([false, true, false]);
  });

  test("its jump is in the table's units", async () => {
    const table = { ...data.table, x: data.table.x.map((x) => x / 10), y: data.table.y.map((y) => 3 * y) };
    const [{ jump, standardError }] = model.terms[1].borders;
    const [, slope] = (await run({ ...data, table })).terms;
    expect(mean(slope.segments.jump.map(Math.abs)) / mean(model.terms[1].segments.jump.map(Math.abs))).toBeCloseTo(
      30,
      1,
    );
    expect(slope.borders).toMatchObject([
      { jump: expect.closeTo(30 * jump, 3), standardError: expect.closeTo(30 * standardError, 3) },
    ]);
  });

  test('another seed finds it too', async () => {
    const truth = { x: { coefficients: model.terms[1].coefficients, regions: model.terms[1].clusters } };
    expect(measure(await run(data, { seed: 2 }), truth).x.randIndex).toBeGreaterThan(0.95);
  });

  test('resamples: 0 finds it, and leaves the support out', async () => {
    const bare = await run(data, { resamples: 0 });
    expect(clusterCounts(bare)).toEqual([1, 2]);
    for (const term of bare.terms) expect(Object.keys(term).join()).not.toMatch(/borderSupport|segments/);
    expect(Object.keys(bare.terms[1].borders[0])).toEqual(['clusters', 'jump', 'standardError']);
    expect(bare.summary()).not.toMatch(/% support/);
    expect(bare.summary()).toMatch(/Searches +1 finished, without measuring support/);
    expect(bare.summary()).toContain('Standard errors are conditional on the clusters.');
  });

  test('a given count of searches is run', async () => {
    expect((await run(data, { resamples: 3 })).summary()).toMatch(/Searches +3 finished\n/);
  });

  test('is no cluster if it is under minClusterRows, or maxClusters is 1', async () => {
    const [, island] = sizesOf(model.terms[1]);
    expect(clusterCounts(await run(data, { minClusterRows: island - 15 }))).toEqual([1, 2]);
    for (const more of [{ minClusterRows: 301 }, { maxClusters: 1 }]) {
      const bounded = await run(data, more);
      expect([clusterCounts(bounded), bounded.warnings]).toEqual([[1, 1], []]);
    }
  });
});

test('the bounds on clusters hold, and the borders are those between them', async () => {
  const bounds = fc.record({
    minClusterRows: fc.integer({ min: 1, max: 90 }),
    maxClusters: fc.integer({ min: 1, max: 4 }),
    resamples: fc.nat(2),
    fields: fc.boolean(),
    seed: fc.nat(100),
  });
  const property = fc.asyncProperty(bounds, async (more) => {
    const data = simulateRough({ borders: 'blocks', smoothness: 1.5, range: 0.3, n: 240, seed: more.seed });
    for (const term of (await run(data, { ...more, knots: 6 })).terms) {
      const sizes = sizesOf(term);
      expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
      expect(sizes.length).toBeLessThanOrEqual(more.maxClusters);
      expect(Math.min(...sizes)).toBeGreaterThanOrEqual(more.minClusterRows);
      const bordering = new Set(term.borders.flatMap((border) => border.clusters));
      expect([...bordering].sort()).toEqual(sizes.length > 1 ? [...sizes.keys()] : []);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

test.each([
  { fields: 'no' },
  { resamples: -1 },
  { resamples: 1.5 },
  { minClusterRows: 0 },
  { maxClusters: 0 },
  { outliers: 'drop' },
])('%j is refused, by name', async (more) => {
  await expect(fit(varyingTable(), { ...BASE, ...more })).rejects.toMatchObject(
    failure('INVALID_OPTION', new RegExp(Object.keys(more)[0])),
  );
});

test.each([
  { resamples: 2, refine: false, lambda: 0.1, smoothing: 1e-3 },
  { fields: true, method: 'gwr' },
])('%j is ignored, with a warning', async (more) => {
  expect((await fit(varyingTable(), { ...BASE, ...more })).warnings).toContainEqual({
    code: 'OPTION_IGNORED',
    message: expect.stringContaining(Object.keys(more)[0]),
  });
});

describe('the reason for stopping', () => {
  const table = varyingTable({ rows: 150 });

  test('two searches are enough if they find no border, or the same ones', async () => {
    const plain = await run(simulateRough({ smoothness: 0.5, range: 0.15, n: 500 }));
    expect([clusterCounts(plain), recordOf(plain).search.finished]).toEqual([[1, 1], 2]);
    const bordered = await run(simulate({ study: 1, n: 500 }));
    expect([clusterCounts(bordered), recordOf(bordered).search]).toMatchObject([[4, 4], { finished: 2, agreed: true }]);
  });

  test('with no search, the summary names no penalty and no lambda', async () => {
    const model = await fit(table, { ...BASE, maxClusters: 1 });
    expect(model.summary()).not.toMatch(/SCAD|gamma|lambda|ADMM/);
    expect([model.terms[0].lambda, model.terms[0].segments.support.length]).toEqual([undefined, 0]);
  });

  test('a search that ends without a border has no gain', async () => {
    const { trace } = recordOf(await run(simulateRough({ smoothness: 0.5, range: 0.15, n: 500 }), { resamples: 4 }));
    const scores = trace.filter(({ clusters }) => clusters === 2).map(({ score }) => score);
    expect(scores.length).toBeGreaterThan(2);
    expect(Math.min(...scores)).toBe(trace[0].score);
  });

  test('a start that is brief by design is not reported as unconverged', async () => {
    const model = await fit(table, { ...BASE, tolerance: 0 });
    expect(model).toMatchObject({ converged: true, warnings: [] });
    expect(model.summary()).toMatch(new RegExp(`Start +${model.iterations} iterations of ADMM`));
    expect(model.summary()).not.toMatch(/converg/);
  });

  test("a start that stops at the user's cap is", async () => {
    const model = await fit(table, { ...BASE, maxIterations: 2 });
    expect(model).toMatchObject({ converged: false, iterations: 2, warnings: [{ code: 'ITERATION_CAP' }] });
    expect(model.summary()).toContain('ADMM stopped at the cap of 2 iterations');
  });

  test("a start that converges within the user's cap is not", async () => {
    const model = await fit(table, { ...BASE, lambda: 100, tolerance: 0.1, maxIterations: 5000 });
    expect(model.iterations).toBeLessThan(5000);
    expect(model).toMatchObject({ converged: true, warnings: [] });
  });
});

// A second cluster would give the slope's spline more knots, which a smooth field would otherwise have to make up for.
test.each([105, 107, 110])('draws no border that only bends a smooth slope: draw %i', async (seed) => {
  const { table, options } = simulateRough({ borders: 'island', smoothness: 1.5, range: 0.15, seed });
  const model = await fit(table, options);
  expect(model.terms.map((term) => term.clusterCount)).toEqual([1, 2]);
});
