// Tweedie's amounts, and the mean of a transformed response.
const { poisson } = require('../../bench/studies/counts');
const { fit, loadModel, readTable } = require('../../dist');
const { recordOf } = require('../../dist/api/model');
const { seededRandom } = require('../../dist/base/random');
const { scvc } = require('../support/command');
const { inverse } = require('../support/dense-glm');
const { dot } = require('../support/dense-gwr');
const { failure, scratchFolder } = require('../support/files');
const { mapColumns } = require('../support/methods');
const { referencePath, referenceTest } = require('../support/reference');
const { mean } = require('../support/scoring');
const { codesOf, largestGap, sum } = require('../support/varying-data');

const scratch = scratchFolder();
const OPTIONS = {
  response: 'y',
  covariates: ['x'],
  coordinates: ['u', 'v'],
  family: 'tweedie',
  exposure: 'area',
  threads: 1,
};
const METHODS = [
  ['scvc', { maxClusters: 1 }],
  ['pse', { method: 'pse' }],
];

/** A Poisson number of gamma variables, whose whole `shape` gives the power (shape + 2) / (shape + 1). */
function draw({ rows = 1000, shape = 1, dispersion = 2.5, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const power = (shape + 2) / (shape + 1);
  const records = Array.from({ length: rows }, () => {
    const [u, v, x, area] = [random.uniform(), random.uniform(), random.normal(), 0.5 + 2 * random.uniform()];
    const expected = area * Math.exp(u - v + 0.8 * x);
    const events = poisson(expected ** (2 - power) / (dispersion * (2 - power)), random);
    const parts = Array.from({ length: shape * events }, () => -Math.log(1 - random.uniform()));
    return { u, v, x, area, y: events && sum(parts) * dispersion * (power - 1) * expected ** (power - 1) };
  });
  return mapColumns(records[0], (_, name) => records.map((record) => record[name]));
}

/** Fisher's scoring, with the exposure as an offset and Pearson's dispersion. */
function denseTweedie({ u, v, x, area, y }, power) {
  const design = y.map((_, i) => [1, x[i], u[i], v[i]]);
  let beta = [0, 0, 0, 0];
  for (let step = 0; ; step++) {
    const means = design.map((row, i) => area[i] * Math.exp(dot(row, beta)));
    const total = (of) => sum(design.map((row, i) => of(row, means[i], y[i])));
    const covariance = inverse(
      beta.map((_, j) => beta.map((_, k) => total((row, m) => m ** (2 - power) * row[j] * row[k]))),
    );
    const gradient = beta.map((_, j) => total((row, m, amount) => (amount - m) * m ** (1 - power) * row[j]));
    beta = beta.map((value, j) => value + dot(covariance[j], gradient));
    if (step < 60) continue;
    const dispersion = total((_, m, amount) => (amount - m) ** 2 / m ** power) / (y.length - 4);
    const [a, b] = [1 - power, 2 - power];
    const deviance = 2 * total((_, m, amount) => amount ** b / (a * b) - (amount * m ** a) / a + m ** b / b);
    return { slope: beta[1], error: Math.sqrt(dispersion * covariance[1][1]), deviance, means };
  }
}

test('a plane with a global slope is the dense GLM at the power that was found', async () => {
  const table = draw();
  const plane = { ...OPTIONS, covariates: [], smoothing: 1e9 };
  const spline = await fit(table, { ...plane, method: 'pse', global: ['x'] });
  const dense = denseTweedie(table, spline.power);
  expect(largestGap(spline.fitted.map(Math.log), dense.means.map(Math.log))).toBeLessThan(1e-4);
  expect(spline.terms[1].standardErrors[0] / dense.error).toBeCloseTo(1, 3);
  expect(spline.deviance / dense.deviance).toBeCloseTo(1, 5);
  // The default takes the dispersion from the likelihood, and the information as it was observed.
  const model = await fit(table, { ...plane, global: ['x', 'u', 'v'], fields: false, maxClusters: 1 });
  const { slope, error } = denseTweedie(table, model.power);
  expect(Math.abs(model.terms[1].coefficients[0] - slope)).toBeLessThan(0.1 * error);
  expect(Math.abs(model.terms[1].standardErrors[0] / error - 1)).toBeLessThan(0.1);
});

describe.each(METHODS)('%s', (_, method) => {
  test.each([
    [1, 2.5],
    [4, 1.5],
    [1, 0.01],
  ])('finds the power of shape %d and the dispersion %d', async (shape, dispersion) => {
    const model = await fit(draw({ rows: 4000, shape, dispersion }), { ...OPTIONS, ...method });
    expect(Math.abs(model.power - (shape + 2) / (shape + 1))).toBeLessThan(0.06);
    expect(Math.abs(recordOf(model).overdispersion / dispersion - 1)).toBeLessThan(0.15);
    expect(Math.abs(mean(model.terms[1].coefficients) - 0.8)).toBeLessThan(0.1);
    expect(model.summary()).toMatch(
      /Tweedie, coefficients on the log scale; per unit of area; power 1\.\d\d; dispersion/,
    );
  });

  test('gives intervals that reach exactly 0, in any unit, and once saved', async () => {
    const [table, fresh] = [draw({ rows: 600 }), draw({ rows: 4000, seed: 2 })];
    const model = await fit(table, { ...OPTIONS, ...method });
    const { predicted, lower, upper } = loadModel(JSON.stringify(model)).predict(fresh, { level: 0.8 });
    expect(Math.abs(mean(fresh.y.map((y, i) => Number(y > upper[i]))) - 0.1)).toBeLessThan(0.025);
    expect(mean(fresh.y.map((y, i) => Number(y < lower[i])))).toBeLessThan(0.1);
    expect([Math.min(...lower), Math.max(...lower) > 0]).toEqual([0, true]);
    expect(Math.abs(mean(predicted) / mean(fresh.y) - 1)).toBeLessThan(0.15);
    expect(largestGap(model.predict(table).predicted, model.fitted)).toBeLessThan(1e-9);
    const grams = await fit({ ...table, y: table.y.map((y) => 1e9 * y) }, { ...OPTIONS, ...method });
    expect(
      largestGap(
        grams.predict(fresh, { level: 0.8 }).upper.map((bound) => bound / 1e9),
        upper,
      ),
    ).toBeLessThan(1e-3);
  });

  test.each([
    ['only zeros', () => 0, ['CONSTANT_RESPONSE']],
    ['one amount throughout', () => 3, []],
    ['no zero', (y) => y + 0.1, []],
  ])('%s get finite results', async (_, change, codes) => {
    const table = draw({ rows: 100 });
    const model = await fit({ ...table, y: table.y.map(change) }, { ...OPTIONS, ...method, exposure: undefined });
    expect([...model.fitted, ...model.predict(table).upper, model.power].every(Number.isFinite)).toBe(true);
    expect(codesOf(model)).toEqual(expect.arrayContaining(codes));
  });
});

test.each([
  [{ response: 'x', covariates: [] }, 'INVALID_VALUE', /'x', row \d+: expected an amount of at least 0/],
  [{ method: 'gwr' }, 'INVALID_OPTION', /'gwr' cannot fit amounts.*the default method or 'pse'/],
  [{ trials: 'area' }, 'INVALID_OPTION', /goes with family 'binomial'/],
])('%j is refused', async (options, code, message) => {
  await expect(fit(draw({ rows: 50 }), { ...OPTIONS, ...options })).rejects.toMatchObject(failure(code, message));
});

referenceTest('catches fitted as Gaussian get the name of the family, and are no outliers', async () => {
  const table = await readTable(referencePath('cases/zeros-positive/catch.csv'));
  const options = { response: 'density', covariates: ['x'], coordinates: ['e', 'n'], maxClusters: 1 };
  const gaussian = await fit(table, options);
  expect(codesOf(gaussian)).not.toContain('OUTLIERS');
  expect(gaussian.summary()).toMatch(/NOT_GAUSSIAN.*'tweedie'/);
  const model = await fit(table, { ...options, family: 'tweedie' });
  expect(Math.abs(mean(model.terms[1].coefficients) - 0.8)).toBeLessThan(0.15);
  expect(Math.min(...model.fitted)).toBeGreaterThan(0);
  const spoilt = await fit({ ...table, density: table.density.with(5, 1e9) }, options);
  expect(spoilt.summary()).toMatch(/OUTLIERS.*row 5,/);
});

test('among amounts with a short tail, a misplaced decimal point is still an outlier', async () => {
  const table = draw({ dispersion: 1 });
  const row = table.y.findIndex((amount) => amount > 3);
  const options = { response: 'y', covariates: ['x'], coordinates: ['u', 'v'], method: 'pse' };
  expect(codesOf(await fit(table, options))).toEqual(['NOT_GAUSSIAN']);
  const spoilt = await fit({ ...table, y: table.y.with(row, 100 * table.y[row]) }, options);
  expect(spoilt.summary()).toContain(`'y' in row ${row},`);
});

describe('the mean of a transformed response', () => {
  const { normal } = seededRandom(3);
  const { u, v, x } = draw({ rows: 200 });
  const z = x.map((value) => 6 + 0.3 * value + 0.8 * normal());
  const options = { covariates: ['x'], coordinates: ['u', 'v'], method: 'pse' };

  test.each([
    ['log(y)', Math.exp, (m, s) => Math.exp(m + s ** 2 / 2)],
    ['log1p(y)', Math.expm1, (m, s) => Math.expm1(m + s ** 2 / 2)],
    ['sqrt(y)', (value) => value ** 2, (m, s) => m ** 2 + s ** 2],
    ['y^0.25', (value) => value ** 4, (m, s) => m ** 4 + 6 * (m * s) ** 2 + 3 * s ** 4],
  ])("of %s is the normal law's", async (response, undo, expected) => {
    const table = { u, v, x, y: z.map(undo) };
    // At this level the interval is one standard deviation to each side, as far as Student's law is normal.
    const found = loadModel(JSON.stringify(await fit(table, { ...options, response }))).predict(table, {
      level: 0.6814,
    });
    const ratios = found.mean.map(
      (value, i) => value / expected(found.predicted[i], found.upper[i] - found.predicted[i]),
    );
    expect(
      largestGap(
        ratios,
        ratios.map(() => 1),
      ),
    ).toBeLessThan(1e-3);
  });

  test.each(['y', 'log(z)', 'y^-1', 'y:x^2'])('is absent for %s', async (response) => {
    const table = { u, v, x, y: z, 'log(z)': z };
    expect((await fit(table, { ...options, response })).predict(table)).not.toHaveProperty('mean');
  });

  referenceTest("is a column of the command's, and undoes the bias of exp(predicted)", async () => {
    const file = referencePath('cases/log-prediction/soil.csv');
    await scvc(
      'fit',
      file,
      '--response',
      'log(zinc)',
      '--covariates',
      'x',
      '--coordinates',
      'e,n',
      '--model',
      scratch.at('m.json'),
    );
    await scvc('predict', scratch.at('m.json'), file, '--out', scratch.at('out.csv'));
    const found = await readTable(scratch.at('out.csv'));
    expect(Object.keys(found).slice(-2)).toEqual(['mean', 'se_predicted']);
    expect(Math.abs(mean(found.mean) / 260 - 1)).toBeLessThan(0.1);
  });
});
