const { fit, measure } = require('../../../dist');
const { simulateCounts } = require('../../../bench/studies/counts');
const { countTable, denseGlm, RESPONSES } = require('../../support/dense-glm');
const { clusterCounts } = require('../../support/scoring');

test.each(['poisson', 'binomial'])('finds jumps of 1 in %s data', async (family) => {
  const { table, options, truth } = simulateCounts({ family, borders: 'fronts', n: 2000, seed: 101 });
  const model = await fit(table, options);
  expect(clusterCounts(model)).toEqual([2, 2]);
  for (const { randIndex } of Object.values(measure(model, truth))) expect(randIndex).toBeGreaterThan(0.93);
  for (const { borders } of model.terms) {
    expect(Math.abs(Math.abs(borders[0].jump) - 1)).toBeLessThan(0.2);
  }
  expect(model.overdispersion).toBeLessThan(0.03);
});

test('takes overdispersion for neither a border nor a field', async () => {
  const spread = 0.5;
  const { table, options, truth } = simulateCounts({ family: 'poisson', borders: 'none', spread, n: 1500, seed: 101 });
  const model = await fit(table, options);
  expect(clusterCounts(model)).toEqual([1, 1]);
  // A log-normal factor of mean 1 has the variance exp(spread²) − 1.
  expect(Math.abs(model.overdispersion - Math.expm1(spread ** 2))).toBeLessThan(0.06);
  expect(measure(model, truth).intercept.mse).toBeLessThan(spread ** 2 / 20);
});

test.each([
  ['count', 'area'],
  ['hits', 'trials'],
  ['bit', undefined],
])('with a global plane and global slopes, %s gives the dense GLM', async (response, size) => {
  const table = countTable({ rows: 600, drift: 0 });
  const plane = { fields: false, maxClusters: 1, resamples: 0, smoothing: 1e9 };
  const model = await fit(table, { ...RESPONSES[response], global: ['a', 'b', 'u', 'v'], ...plane });
  const { beta, errors } = denseGlm({
    family: RESPONSES[response].family,
    design: table.a.map((a, i) => [1, a, table.b[i], table.u[i], table.v[i]]),
    y: table[response],
    sizes: table[size],
    rho: model.overdispersion,
  });
  // The weak prior on the level moves them a little.
  for (const j of [1, 2]) {
    expect(Math.abs(model.terms[j].coefficients[0] - beta[j])).toBeLessThan(0.03 * errors[j]);
    expect(model.terms[j].standardErrors[0] / errors[j]).toBeCloseTo(1, 1);
  }
});
