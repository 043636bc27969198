// The third axis. test/core/times.cpp holds its algebra against dense solves.
const fc = require('fast-check');
const { simulatePanel } = require('../../../bench/studies/times');
const { fit, loadModel, predictGrid, readTable } = require('../../../dist');
const { axisOf, workingTime } = require('../../../dist/prepare/axis');
const { recordOf } = require('../../../dist/api/model');
const { scvc } = require('../../support/command');
const { failure, scratchFolder } = require('../../support/files');
const { mapColumns } = require('../../support/methods');
const { referencePath, referenceTest } = require('../../support/reference');
const { describeInBrowser } = require('../../support/report-page');
const { clusterCounts, gaps, heldOut, mean, rowsWhere } = require('../../support/scoring');
const { largestGap } = require('../../support/varying-data');

const scratch = scratchFolder();
const whole = simulatePanel({ sites: 70, years: 10, field: 1.5, seed: 1 });
const OPTIONS = { ...whole.options, threads: 1 };
const QUICK = { ...OPTIONS, maxClusters: 1, knots: 6 };
const isNew = (i) => i % 70 >= 60;
const table = rowsWhere(whole.table, (i) => !isNew(i));
const small = rowsWhere(whole.table, (i) => i % 70 < 20 && i < 420);
const csvOf = (rows) =>
  [Object.keys(rows), ...rows.y.map((_, i) => Object.values(rows).map((cells) => cells[i]))].join('\n');

describe('a panel with a fresh field in each year', () => {
  let model;
  beforeAll(async () => (model = await fit(table, OPTIONS)));

  test('is predicted at new sites far better than without time, within honest intervals', async () => {
    const fresh = rowsWhere(whole.table, isNew);
    const { error, coverage } = heldOut(model, fresh, fresh.y);
    const timeless = await fit(table, { ...QUICK, time: undefined });
    expect(error).toBeLessThan(0.85 * heldOut(timeless, fresh, fresh.y).error);
    expect(coverage).toBeGreaterThan(0.89);
    expect(Math.abs(model.sigma - 1)).toBeLessThan(0.2);
    expect(clusterCounts(model)).toEqual([1, 1]);
  });

  test('has coefficients by row, which predict gives back, also once saved', () => {
    const [intercept, slope] = model.terms.map((term) => term.coefficients);
    expect(new Set(intercept.filter((_, i) => i % 60 === 0)).size).toBe(10);
    expect(
      largestGap(
        model.fitted,
        intercept.map((level, i) => level + slope[i] * table.x[i]),
      ),
    ).toBeLessThan(1e-9);
    const prediction = loadModel(JSON.stringify(model)).predict(table);
    expect(largestGap(prediction.predicted, model.fitted)).toBeLessThan(1e-9);
    expect(largestGap(prediction.terms[0].standardErrors, model.terms[0].standardErrors)).toBeLessThan(1e-9);
  });

  test('has intervals that widen into the future', () => {
    const rows = [2010, 2011, 2015, 2040].map((year) => ({ s1: table.s1[0], s2: table.s2[0], x: 0, year }));
    const { lower, upper, extrapolated } = model.predict(rows);
    const widths = gaps(upper, lower);
    for (const i of [1, 2, 3]) expect(widths[i]).toBeGreaterThan(widths[i - 1]);
    expect([...extrapolated]).toEqual([0, 1, 1, 1]);
    expect(() => model.predict([{ s1: 0, s2: 0, x: 0 }])).toThrow(/year/);
    expect(() => model.predict([{ ...rows[0], year: '2010-05-01' }])).toThrow(/a number, as in the fit/);
  });

  test('is mapped at the year that is selected', async () => {
    const map = (select) => predictGrid(model, scratch.at('map.tif'), { size: 0.2, select });
    await expect(map()).rejects.toMatchObject(failure('INVALID_OPTION', /--select year=/));
    expect((await map({ year: 2003 })).bands).toContain('beta_intercept');
  });

  describeInBrowser('its report', ({ open, hover, page }) => {
    test('steps through the years', async () => {
      await open(recordOf(model));
      const valuesAt = (facts) => {
        const rows = [...table.s1.keys()].filter((i) => Math.abs(table.s1[i] - facts.s1) < 1e-6);
        return rows.map((i) => model.terms[0].coefficients[i]);
      };
      const overall = await hover(0, 0.5, 0.5);
      expect(Number(overall.coefficient)).toBeCloseTo(mean(valuesAt(overall)), 2);
      await page().getByRole('button', { name: 'Next year' }).click();
      expect(Number((await hover(0, 0.5, 0.5)).coefficient)).toBeCloseTo(valuesAt(overall)[0], 2);
      await page().getByRole('slider').press('End');
      expect(Number((await hover(0, 0.5, 0.5)).coefficient)).toBeCloseTo(valuesAt(overall)[9], 2);
      expect(await page().locator('output').textContent()).toBe('year: 2010');
    });
  });
});

test("the result depends on neither the rows' order, nor the axis's unit, nor the threads", async () => {
  const model = await fit(small, QUICK);
  const reversed = await fit(
    mapColumns(small, (cells) => cells.toReversed()),
    { ...QUICK, threads: 2 },
  );
  expect(reversed.fitted.toReversed()).toEqual(model.fitted);
  const monthly = await fit({ ...small, year: small.year.map((year) => 12 * (year - 2000)) }, QUICK);
  expect(largestGap(monthly.fitted, model.fitted)).toBeLessThan(1e-6);
  const durations = (of) => recordOf(of).fields.components.flatMap(({ duration }) => duration ?? []);
  expect(durations(model)).toHaveLength(3);
  expect(
    largestGap(
      durations(monthly).map((months) => months / 12),
      durations(model),
    ),
  ).toBeLessThan(1e-4);
});

test('dates are years, and the summary gives them back as dates', async () => {
  const model = await fit({ ...small, year: small.year.map((year) => `${year}-03-15`) }, QUICK);
  expect(model.summary()).toMatch(/Time +year, from 2001-03-15 to 2006-03-15/);
  expect(model.summary()).toContain('range, year (years)');
  const [predicted] = model.predict([
    { s1: small.s1[0], s2: small.s2[0], x: small.x[0], year: new Date('2001-03-15') },
  ]).predicted;
  expect(predicted).toBeCloseTo(model.fitted[0], 9);
});

test.each([
  ['a time for every row', { year: small.year.map((year, i) => year + i / 1000) }, {}],
  ['uneven steps and a long gap', { year: small.year.map((year) => (year > 2003 ? 3 * year : year)) }, {}],
  ['two times', { year: small.year.map((year) => year % 2) }, {}],
  [
    'the sphere',
    { s1: small.s1.map((s) => 360 * s - 180), s2: small.s2.map((s) => 160 * s - 80) },
    { space: 'lonlat' },
  ],
  ['no fields', {}, { fields: false }],
  [
    'zones, groups and a curve',
    { zone: small.s1.map((s) => Math.floor(3 * s)), crew: small.y.map((_, i) => i % 7) },
    { zones: 'zone', groups: ['crew'], curves: ['x'] },
  ],
  ['counts', { y: small.y.map((y) => Math.round(Math.exp(1 + y / 2))) }, { family: 'poisson' }],
  ['yes and no', { y: small.y.map((y) => Number(y > 0)) }, { family: 'binomial' }],
  ['amounts', { y: small.y.map((y) => Math.max(0, y) ** 2) }, { family: 'tweedie' }],
  ['rows of no weight', { w: small.y.map((_, i) => Number(i % 20 > 1 && i > 20)) }, { weights: 'w' }],
  ['a graph', {}, { graph: small.y.slice(0, 19).map((_, i) => [i, i + 1]) }],
])('%s get a sensible fit', async (_, columns, options) => {
  const rows = { ...small, ...columns };
  const model = await fit(rows, { ...OPTIONS, knots: 6, resamples: 0, ...options });
  expect(mean(model.terms[1].coefficients)).toBeGreaterThan(0.05);
  expect(largestGap(loadModel(JSON.stringify(model)).predict(rows).predicted, model.fitted)).toBeLessThan(1e-7);
  expect(model.summary()).not.toMatch(/NaN|undefined/);
});

test.each([
  [{ time: 'same' }, 'COLLINEAR', /only one value/],
  [{ depth: 'year' }, 'INVALID_OPTION', /'time' and 'depth'/],
  [{ time: 's1' }, 'INVALID_OPTION', /not also the response, a coordinate/],
  [{ method: 'gwr' }, 'INVALID_OPTION', /'gwr' cannot fit 'time'/],
  [{ time: 'gappy' }, 'MISSING_VALUE', /gappy.*row 3/],
  [{ coordinates: ['same', 'alike'] }, 'TOO_FEW_ROWS', /3 distinct locations/],
])('%j is refused', async (options, code, message) => {
  const more = { same: small.y.map(() => 1), alike: small.y.map(() => 2), gappy: small.year.with(3, null) };
  await expect(fit({ ...small, ...more }, { ...OPTIONS, ...options })).rejects.toMatchObject(failure(code, message));
});

test('the working coordinate keeps the order, and spans 0 to 1', () => {
  const values = fc.uniqueArray(fc.integer({ min: -1e6, max: 1e6 }), { minLength: 2, maxLength: 200 });
  const property = fc.property(values, fc.constantFrom('time', 'depth'), (given, kind) => {
    const sorted = Float64Array.from(given, (value) => value / 7).sort();
    const axis = axisOf({ name: 't', kind }, sorted, []);
    const times = sorted.map((value) => workingTime(axis, value));
    expect([times[0], times.at(-1), times.every((time, i) => i === 0 || time > times[i - 1])]).toEqual([0, 1, true]);
  });
  fc.assert(property, { seed: 1 });
});

test('a border too faint for one year is found over ten', async () => {
  const { table: rows, regions, options } = simulatePanel({ sites: 300, years: 10, jump: 1, seed: 1 });
  const [{ clusters, borders }] = (await fit(rows, options)).terms;
  expect(Math.abs(2 * mean(regions.map((region, i) => Number(region === clusters[i]))) - 1)).toBeGreaterThan(0.9);
  expect(Math.abs(Math.abs(borders[0].jump) - 1)).toBeLessThan(0.3);
});

test('compare holds out the latest times', async () => {
  const words = [
    'compare',
    scratch.write('panel.csv', csvOf(small)),
    '--response',
    'y',
    '--covariates',
    'x',
    '--coordinates',
    's1,s2',
    '--folds',
    0,
    '--max-clusters',
    1,
    '--knots',
    6,
    '--latest',
    2,
  ];
  const [{ latestRmse }] = JSON.parse((await scvc(...words, '--time', 'year', '--json')).stdout).methods;
  const late = rowsWhere(small, (i) => small.year[i] > 2004);
  const early = await fit(
    rowsWhere(small, (i) => small.year[i] <= 2004),
    QUICK,
  );
  expect(latestRmse).toBeCloseTo(heldOut(early, late, late.y).error, 9);
  expect((await scvc(...words)).stderr).toMatch(/--latest needs the column of times/);
});

describe('the samples', () => {
  const options = { response: 'y', coordinates: ['e', 'n'], threads: 1 };

  referenceTest.each([{}, { time: 'year' }])('shocks shared in a year are no trend, with %j', async (more) => {
    const rows = await readTable(referencePath('cases/year-shocks/panel.csv'));
    const model = await fit(rows, { ...options, covariates: ['year'], ...more });
    expect(Math.abs(mean(model.terms[1].standardErrors) - 0.06)).toBeLessThan(0.025);
  });

  referenceTest("a trend and its standard error do not depend on the calendar's origin", async () => {
    const rows = await readTable(referencePath('cases/year-shocks/panel.csv'));
    const trendOf = async (center) =>
      (await fit(rows, { ...options, covariates: ['year'], time: 'year', center })).terms[1];
    const [plain, centred] = [await trendOf([]), await trendOf(['year'])];
    expect(Math.abs(mean(plain.coefficients) - mean(centred.coefficients))).toBeLessThan(0.005);
    expect(Math.abs(mean(plain.standardErrors) / mean(centred.standardErrors) - 1)).toBeLessThan(0.1);
  });

  referenceTest('a slope that differs above and below 150 m', async () => {
    const rows = await readTable(referencePath('cases/third-coordinate/casts.csv'));
    const { coefficients } = (await fit(rows, { ...options, covariates: ['t'], depth: 'depth' })).terms[1];
    expect(Math.abs(mean(coefficients.filter((_, i) => rows.depth[i] <= 75)) - 0.02)).toBeLessThan(0.015);
    expect(Math.abs(mean(coefficients.filter((_, i) => rows.depth[i] >= 300)) - 0.1)).toBeLessThan(0.025);
  });
});
