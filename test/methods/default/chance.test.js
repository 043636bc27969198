// A border must beat chance on any layout of sites. `npm run studies` counts how often one does over many draws.
const { oneBorder, pureFields } = require('../../../bench/studies/chance');
const { LAYOUTS, columnsOf } = require('../../../bench/studies/layouts');
const { fit, measure, readTable, simulate } = require('../../../dist');
const { gaussianProcess } = require('../../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../../dist/base/random');
const { referencePath, referenceTest } = require('../../support/reference');
const { clusterCounts } = require('../../support/scoring');

const PLACED = { response: 'y', coordinates: ['s1', 's2'], threads: 1 };
const mostSupport = ({ terms }) =>
  terms.flatMap((term) => [...term.segments.support, ...term.borderSupport]).reduce((a, b) => Math.max(a, b), 0);

test.each(Object.keys(LAYOUTS))('a rough field on %s sites has no border', async (layout) => {
  const random = seededRandom(7);
  const [s1, s2] = columnsOf(LAYOUTS[layout](1600, random));
  const model = await fit({ s1, s2, y: gaussianProcess(s1, s2, 0.2, random.normal) }, PLACED);
  expect(clusterCounts(model)).toEqual([1]);
  expect(mostSupport(model)).toBeLessThan(0.8);
  expect(model.summary()).toMatch(/level of y has no border/);
});

test.each(Object.keys(oneBorder))('%s has its one border, and no seam', async (name) => {
  const { table, options, truth } = oneBorder[name].load(201, false);
  const model = await fit(table, { ...options, threads: 1 });
  expect(clusterCounts(model)).toEqual([2]);
  expect(measure(model, truth).intercept.randIndex).toBeGreaterThan(0.95);
});

test.each([
  [5000, 0.005],
  [10_000, 0.02],
])('curved regions on %i rows, with a noise of only %f, get no seam', async (n, noise) => {
  const { table, options } = simulate({ study: 2, pattern: 'no-gap', n, noise, seed: 201 });
  expect(clusterCounts(await fit(table, options))).toEqual([4, 4]);
});

test('where no border pays, pairs still have a graded support, and none is sure', async () => {
  const { table, options } = pureFields['pure-towns'].load(204, true);
  const model = await fit(table, options);
  expect(clusterCounts(model)).toEqual([1]);
  expect(new Set(model.terms[0].segments.support).size).toBeGreaterThan(20);
  expect(mostSupport(model)).toBeLessThan(0.8);
});

referenceTest.each([
  ['rough-grid', 'y', 1],
  ['rough-grid', 'stepped', 2],
  ['seams', 'y', 2],
])('the case %s, of %s, has %d clusters', async (name, response, clusters) => {
  const table = await readTable(referencePath(`cases/${name}/data.csv`));
  const model = await fit(table, { response, coordinates: ['e', 'n'], threads: 1 });
  expect([clusterCounts(model), mostSupport(model) >= 0.8]).toEqual([[clusters], clusters > 1]);
});
