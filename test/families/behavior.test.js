const fc = require('fast-check');
const { fit, loadModel, simulate } = require('../../dist');
const { COUNT_METHODS, countTable, RESPONSES } = require('../support/dense-glm');
const { failure } = require('../support/files');
const { codesOf, largestGap, sum } = require('../support/varying-data');

const table = countTable();
const take = (data, rows) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, rows.map((row) => cells[row])]));

function expectSound(model, data) {
  const { predicted, lower, upper } = model.predict(data);
  const numbers = model.terms.flatMap((term) => [...term.coefficients, ...term.standardErrors]);
  expect([...numbers, ...upper, model.deviance, model.df].every(Number.isFinite)).toBe(true);
  expect(predicted.every((value, row) => lower[row] >= 0 && lower[row] <= value && value <= upper[row])).toBe(true);
  if (model.family === 'binomial') expect(Math.max(...upper)).toBeLessThanOrEqual(1);
}

describe.each(Object.entries(COUNT_METHODS))('%s', (_, method) => {
  test.each(Object.keys(RESPONSES))('%s: predictions repeat the fit, and survive saving', async (response) => {
    const model = await fit(table, { ...RESPONSES[response], ...method });
    const found = model.predict(table);
    const observed = table[response].map((count, row) => (response === 'hits' ? count / table.trials[row] : count));
    expectSound(model, table);
    expect(largestGap(found.predicted, model.fitted)).toBeLessThan(1e-9);
    expect(
      largestGap(
        observed,
        model.residuals.map((residual, row) => residual + model.fitted[row]),
      ),
    ).toBeLessThan(1e-9);
    expect(model).not.toHaveProperty('sigma');
    expect(codesOf(model)).toEqual([]);
    const loaded = loadModel(JSON.stringify(model));
    expect(await loaded.predictAsync(table)).toEqual(found);
    expect(loaded.summary()).toBe(model.summary());
  });

  test("neither the rows' order, the threads nor the exposure's unit matters", async () => {
    const data = countTable({ sites: 100 });
    const options = { ...RESPONSES.count, ...method };
    const model = await fit(data, options);
    const backwards = [...data.u.keys()].reverse();
    expect((await fit(take(data, backwards), { ...options, threads: 2 })).fitted).toEqual(model.fitted.toReversed());
    const scaled = await fit({ ...data, area: data.area.map((area) => area * 2 ** 70) }, options);
    expect(largestGap(scaled.fitted, model.fitted)).toBeLessThan(1e-9);
    expect(model.terms[0].coefficients[0] - scaled.terms[0].coefficients[0]).toBeCloseTo(70 * Math.LN2, 9);
  });

  test.each([
    ['count', () => 0, 'CONSTANT_RESPONSE'],
    ['bit', () => 1, 'CONSTANT_RESPONSE'],
    ['count', (row) => (table.u[row] < 0.5 ? 0 : table.count[row]), 'CONSTANT_REGION'],
    ['bit', (row) => Number(table.u[row] < 0.5), 'CONSTANT_REGION'],
    ['bit', (row) => Number(table.a[row] > 0), 'SEPARATION'],
    ['bit', (row) => Number(row % 50 === 0), 'RARE_EVENTS'],
    ['count', (row) => Number(row === 0), 'RARE_EVENTS'],
  ])('data that say too little give finite results and a warning: %s, case %#', async (response, valueAt, code) => {
    const data = { ...table, [response]: table.u.map((_, row) => valueAt(row)) };
    const model = await fit(data, { ...RESPONSES[response], ...method });
    expectSound(model, data);
    expect(codesOf(model)).toContain(code);
  });
});

test('new counts need their exposure, but a probability needs no trials', async () => {
  const { area, trials, ...bare } = table;
  const counts = await fit(table, { ...RESPONSES.count, ...COUNT_METHODS.pse });
  expect(() => counts.predict(bare)).toThrow(expect.objectContaining(failure('UNKNOWN_COLUMN', /'area'/)));
  const doubled = counts.predict({ ...bare, area: area.map((value) => 2 * value) }).predicted;
  expect(
    largestGap(
      doubled,
      counts.fitted.map((value) => 2 * value),
    ),
  ).toBeLessThan(1e-9);

  const shares = await fit(table, { ...RESPONSES.hits, ...COUNT_METHODS.pse });
  const width = ({ lower, upper }) => sum(upper) - sum(lower);
  expect(shares.predict(bare).predicted).toEqual(shares.predict(table).predicted);
  expect(width(shares.predict(bare))).toBeLessThan(width(shares.predict({ ...bare, trials })) / 2);
});

test.each([
  { family: 'poisson', exposure: 3, overdispersion: 0 },
  { family: 'poisson', exposure: 3, overdispersion: 0.3 },
  { family: 'binomial', trials: 40, overdispersion: 0.1 },
])('the overdispersion is found, and the intervals hold new rows: %j', async (design) => {
  const { table: all, options } = simulate({ study: 'smooth', n: 2000, ...design });
  const [training, held] = [0, 1].map((half) =>
    take(
      all,
      [...all.y.keys()].filter((row) => row % 2 === half),
    ),
  );
  const model = await fit(training, { ...options, method: 'pse', knots: 12 });
  const { lower, upper } = model.predict(held, { level: 0.8 });
  const observed = held.y.map((count) => count / (design.trials ?? 1));
  const covered = observed.filter((value, row) => lower[row] <= value && value <= upper[row]).length / 1000;
  expect(Math.abs(model.overdispersion - design.overdispersion)).toBeLessThan(0.01 + design.overdispersion / 5);
  // Whole numbers make an interval cover more than its level.
  expect(covered).toBeGreaterThan(0.77);
  expect(covered).toBeLessThan(0.92);
});

test('GWR leaves AICc when overdispersion misleads it, and keeps a wide window for rare events', async () => {
  const spread = simulate({ study: 'smooth', n: 200, family: 'poisson', exposure: 5, overdispersion: 0.5 });
  const search = (criterion) => fit(spread.table, { ...spread.options, method: 'gwr', criterion });
  expect(codesOf(await search('aicc'))).toContain('OVERDISPERSED');
  expect((await search()).neighbors).toBe((await search('cv')).neighbors);
  const rare = { ...table, bit: table.u.map((_, row) => Number(row % 20 === 0)) };
  expect((await fit(rare, { ...RESPONSES.bit, method: 'gwr' })).neighbors).toBeGreaterThan(100);
});

test('any counts give a sound fit', async () => {
  const small = countTable({ rows: 40 });
  const counts = fc.array(fc.oneof(fc.constant(0), fc.nat(5), fc.nat(1e6)), { minLength: 40, maxLength: 40 });
  const methods = fc.constantFrom({ method: 'pse', knots: 5 }, { method: 'gwr', neighbors: 12, global: ['b'] });
  const property = fc.asyncProperty(counts, methods, fc.constantFrom('count', 'hits'), async (y, method, response) => {
    const data = { ...small, [response]: y, trials: y.map((count, row) => Math.max(1, count + (row % 3) ** 9)) };
    expectSound(await fit(data, { ...RESPONSES[response], ...method, missingValues: [] }), data);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});
