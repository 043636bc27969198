// The leave-one-out error of a default fit, and its yardstick.
const { fit } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { seededRandom } = require('../../../dist/base/random');
const { denseGlm, inverse } = require('../../support/dense-glm');
const { dot } = require('../../support/dense-gwr');
const { BASE, sum, varyingTable } = require('../../support/varying-data');

const SITES = 60;
const table = varyingTable({ rows: 130, sites: SITES });
const design = table.a.map((a, row) => [1, a, table.c[row]]);
const OPTIONS = { ...BASE, global: ['c'], weights: 'weight', outliers: 'keep', resamples: 0 };
const counted = [...table.y.keys()].filter((row) => table.weight[row] > 0);
const weightsWithout = (row) => table.weight.map((weight, other) => (other % SITES === row % SITES ? 0 : weight));
const weightedMean = (lossOf) => sum(counted.map((row) => table.weight[row] * lossOf(row))) / sum(table.weight);

async function leftOutOf(data, options) {
  const { leftOut } = recordOf(await fit(data, { ...OPTIONS, ...options }));
  expect([...leftOut.rows].sort((a, b) => a - b)).toEqual(counted);
  return { ...leftOut, predictedAt: (row) => leftOut.predicted[leftOut.rows.indexOf(row)] };
}

test("the RMSE is weighted and in the response's unit, beside least squares refitted without each location", async () => {
  const y = table.y.map((value) => 500 + 40 * value);
  const { error, constantError, predictedAt } = await leftOutOf({ ...table, y });
  const rmseOf = (predict) => Math.sqrt(weightedMean((row) => (y[row] - predict(row)) ** 2));
  const refitted = (row) => {
    const weights = weightsWithout(row);
    const total = (of) => sum(design.map((x, i) => weights[i] * of(x, y[i])));
    const gram = [0, 1, 2].map((j) => [0, 1, 2].map((k) => total((x) => x[j] * x[k])));
    const moments = [0, 1, 2].map((j) => total((x, value) => x[j] * value));
    const beta = inverse(gram).map((line) => dot(line, moments));
    return dot(design[row], beta);
  };
  expect(error).toBeCloseTo(rmseOf(predictedAt), 6);
  expect(constantError).toBeCloseTo(rmseOf(refitted), 5);
  // The noise alone is 8.
  expect(error).toBeGreaterThan(6);
  expect(error).toBeLessThan(constantError);
});

test('counts have their mean deviance, beside that of a GLM refitted likewise', async () => {
  const { uniform } = seededRandom(5);
  const sizes = table.a.map(() => 20 + 60 * uniform());
  const y = sizes.map((size, row) => Math.round(size * Math.exp(0.3 * table.a[row] + table.u[row] - uniform())));
  const options = { family: 'poisson', exposure: 'size', outliers: undefined };
  const { error, constantError, predictedAt } = await leftOutOf({ ...table, y, size: sizes }, options);
  const devianceOf = (predict) =>
    weightedMean((row) => 2 * (y[row] * Math.log(y[row] / predict(row)) - y[row] + predict(row)));
  const refitted = (row) => {
    const { beta } = denseGlm({ family: 'poisson', design, y, sizes, weights: weightsWithout(row) });
    return sizes[row] * Math.exp(dot(design[row], beta));
  };
  expect(error).toBeCloseTo(devianceOf(predictedAt), 6);
  expect(constantError / devianceOf(refitted)).toBeCloseTo(1, 2);
});

test("a panel's times are left out alike, whatever the count of its sites", async () => {
  const { uniform, normal } = seededRandom(3);
  const sites = Array.from({ length: 2000 }, () => ({ u: uniform(), v: uniform() }));
  const rows = [0, 1, 2].flatMap((t) => sites.map((site) => ({ ...site, t, y: site.u + (t ? 0.4 : 0.1) * normal() })));
  const { leftOut } = await fit(rows, { response: 'y', coordinates: ['u', 'v'], time: 't', maxClusters: 1 });
  for (const time of [0, 1, 2]) {
    const share = leftOut.rows.filter((row) => rows[row].t === time).length / leftOut.rows.length;
    expect(Math.abs(share - 1 / 3)).toBeLessThan(0.02);
  }
});
