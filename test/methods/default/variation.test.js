// Coefficients that do not vary, and the test of whether they do. test/core/effects.cpp holds its algebra.
const { simulateOverdispersed, simulateSlopes } = require('../../../bench/studies/effects');
const { fit, loadModel, readTable } = require('../../../dist');
const { referencePath, referenceTest } = require('../../support/reference');
const { clusterCounts, heldOut, mean, rootMeanSquare } = require('../../support/scoring');

const SAMPLE = { response: 'y', coordinates: ['e', 'n'], threads: 1 };
const slopes = (count) => Array.from({ length: count }, (_, k) => `x${k}`);
const sample = (file) => readTable(referencePath(`cases/${file}`));
const quickly = ({ table, options }) => fit(table, { ...options, maxClusters: 1, threads: 1 });
const oneLine = (model) => model.summary().replaceAll('\n', ' ');

test('tells a slope that varies from two that do not, and says so', async () => {
  const model = await quickly(simulateSlopes({ n: 300, slopes: 3, first: (s1) => 2 * s1, seed: 1 }));
  const [, tilted, ...flat] = model.terms.map((term) => term.variation);
  expect(tilted.pValue).toBeLessThan(1e-6);
  // That of 2 s₁, for an even s₁.
  expect(Math.abs(tilted.sd - 2 / Math.sqrt(12))).toBeLessThan(0.12);
  for (const { sd, pValue } of flat) {
    expect(sd).toBeLessThan(0.08);
    expect(pValue).toBeGreaterThan(0.05);
  }
  expect(oneLine(model)).toMatch(/The slope of x1 is the same everywhere, as far as the data show \(p = /);
  expect(oneLine(model)).not.toMatch(/x0 is the same/);
  expect(loadModel(JSON.stringify(model)).terms[1].variation).toEqual(tilted);
});

test('seldom says that a constant slope varies', async () => {
  const pValues = [];
  for (let seed = 1; seed <= 15; seed++) {
    const { terms } = await quickly(simulateSlopes({ n: 120, slopes: 4, seed }));
    pValues.push(...terms.slice(1).map((term) => term.variation.pValue));
  }
  expect(mean(pValues.map((p) => Number(p < 0.05)))).toBeLessThanOrEqual(0.1);
});

test('a global term, and another method, have no variation', async () => {
  const { table, options } = simulateSlopes({ n: 80, slopes: 2, seed: 1 });
  const mixed = await quickly({ table, options: { ...options, global: ['x1'] } });
  expect(mixed.terms.map((term) => 'variation' in term)).toEqual([true, true, false]);
  expect((await fit(table, { ...options, method: 'pse' })).terms[1].variation).toBeUndefined();
});

test('overdispersion is not taken for a field', async () => {
  const fits = [];
  for (let seed = 1; seed <= 8; seed++) fits.push(await quickly(simulateOverdispersed({ seed })));
  expect(Math.abs(mean(fits.map((model) => model.overdispersion)) - 1 / 0.7)).toBeLessThan(0.15);
  expect(mean(fits.map((model) => model.df))).toBeLessThan(20);
});

referenceTest('eight constant slopes on 127 rows are mapped as nearly constant', async () => {
  const [table, fresh] = await Promise.all(['flat', 'new'].map((name) => sample(`constant-slopes/${name}.csv`)));
  const options = { ...SAMPLE, covariates: slopes(8) };
  const model = await fit(table, options);
  const leastSquares = await fit(table, { ...options, method: 'gwr', bandwidth: 1e9 });
  const { error, coverage } = heldOut(model, fresh, fresh.y);
  // The noise of this draw is low, so that least squares covers only 92%.
  const yardstick = heldOut(leastSquares, fresh, fresh.y);
  expect(error / yardstick.error).toBeLessThan(1.05);
  expect(coverage).toBeGreaterThan(yardstick.coverage - 0.025);
  expect(rootMeanSquare(model.terms.slice(1).map((term) => term.variation.sd))).toBeLessThan(0.08);
  expect(oneLine(model).match(/slope of x\d is the same everywhere/g).length).toBeGreaterThanOrEqual(7);
});

referenceTest('one slope of 15 that jumps has its border found', async () => {
  const model = await fit(await sample('many-covariates/p15.csv'), { ...SAMPLE, covariates: slopes(15) });
  expect(clusterCounts(model)).toEqual([1, 2, ...Array(14).fill(1)]);
  expect(Math.abs(Math.abs(model.terms[1].borders[0].jump) - 1)).toBeLessThan(0.2);
});

referenceTest('overdispersed counts with no pattern get a flat fit', async () => {
  const options = { ...SAMPLE, covariates: ['x'], family: 'poisson', exposure: 'pop' };
  const model = await fit(await sample('overdispersed-counts/counts.csv'), options);
  expect(model.df).toBeLessThan(30);
  expect(Math.abs(model.overdispersion - 1.43)).toBeLessThan(0.25);
  expect(Math.abs(mean(model.terms[1].coefficients) - 0.5)).toBeLessThan(0.1);
});
