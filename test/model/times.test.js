// The level over the whole map, at each time.
const fs = require('node:fs');
const { fit, loadModel } = require('../../dist');
const { simulateLevels } = require('../support/levels');
const { gaps, mean, rootMeanSquare } = require('../support/scoring');
const { largestGap } = require('../support/varying-data');

const textOf = (model) => model.summary().replace(/\s+/g, ' ');
const changeOf = (levels) => levels.at(-1) - levels[0];
const small = simulateLevels({ sites: 40, years: 6, shock: 0, field: 0.1, seed: 1 });
const refit = (change, options) =>
  fit(
    small.rows.map((row) => ({ ...row, ...change(row) })),
    { ...small.options, ...options },
  );

describe('of a survey that drifts up the slope of the map', () => {
  const { rows, truth, options } = simulateLevels({ sites: 90, years: 8, survey: 'drifting', seed: 1 });
  const zoned = rows.map((row, at) => ({ ...row, zone: `z${Math.floor(3 * row.n)}`, crew: `c${at % 4}` }));
  let model;
  beforeAll(async () => (model = await fit(zoned, { ...options, zones: 'zone', groups: ['crew'], curves: ['x'] })));
  const everywhere = (year) =>
    [...new Map(zoned.map((row) => [row.site, row])).values()].map((row) => ({ ...row, year, crew: 'c0' }));

  test("it is the true one within its errors, which the rows' own means are not", () => {
    const { time, level, standardErrors } = model.times;
    expect([...time]).toEqual(truth.map((_, step) => 2001 + step));
    const scores = gaps(level, truth).map((gap, step) => gap / standardErrors[step]);
    expect(rootMeanSquare(scores)).toBeGreaterThan(0.4);
    expect(rootMeanSquare(scores)).toBeLessThan(1.7);
    const own = time.map((year) => mean(rows.filter((row) => row.year === year).map(({ y }) => y)));
    expect(rootMeanSquare(gaps(level, truth))).toBeLessThan(rootMeanSquare(gaps(own, truth)) / 2);
  });

  test('it moves as the mean prediction at all the locations does', () => {
    const { time, level } = model.times;
    const offsets = gaps(
      level,
      time.map((year) => mean(model.predict(everywhere(year)).predicted)),
    );
    expect(Math.max(...offsets) - Math.min(...offsets)).toBeLessThan(1e-9);
  });

  test('it survives saving, and cannot be changed from outside', () => {
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.times).toEqual(model.times);
    loaded.times.level.fill(0);
    expect(loaded.summary()).toBe(model.summary());
  });
});

test('a sample of the locations serves where each is visited once, with errors that allow for it', async () => {
  const { rows, truth, options } = simulateLevels({ sites: 700, years: 10, survey: 'sparse', seed: 1 });
  const { level, standardErrors } = (await fit(rows, options)).times;
  expect(rootMeanSquare(gaps(level, truth).map((gap, step) => gap / standardErrors[step]))).toBeLessThan(1.7);
  expect(Math.max(...standardErrors)).toBeLessThan(0.15);
});

test('it follows a covariate that is the time itself, and holds any other fixed', async () => {
  const plain = changeOf((await refit(() => ({}))).times.level);
  expect(plain).toBeCloseTo(1, 0);
  expect(changeOf((await refit(() => ({}), { covariates: ['x', 'year'] })).times.level)).toBeCloseTo(plain, 0.5);
  const size = ({ site, year }) => Math.sin(site * year) + (year - 2001) / 5;
  const growing = await refit((row) => ({ size: size(row), y: row.y + 2 * size(row) }), { global: ['size'] });
  expect(changeOf(growing.times.level)).toBeCloseTo(plain, 0.5);
});

test("it depends on neither the rows' order nor the response's unit", async () => {
  const [{ times }, reversed] = [await refit(() => ({})), await fit(small.rows.toReversed(), small.options)];
  expect(reversed.times).toEqual(times);
  const scaled = (await refit(({ y }) => ({ y: 1000 * y }))).times;
  expect(
    largestGap(
      scaled.level.map((level) => level / 1000),
      times.level,
    ),
  ).toBeLessThan(1e-5);
});

// y rises by 1, from about 11.5.
test.each([
  [
    'as it is',
    () => ({}),
    {},
    /, y rises by (\S+) \(SE ([\d.]+)\), from 11\.\d+ at year 2001 to 12\.\d+ at 2006\. The/,
    1,
  ],
  [
    'with its unit',
    ({ y }) => ({ 't [°C]': -y }),
    { response: 't' },
    /t falls by (\S+) °C \(SE ([\d.]+)\), from -11\.\d+ °C/,
    1,
  ],
  [
    'of a logarithm',
    ({ y }) => ({ price: 1.26 ** y }),
    { response: 'log(price)' },
    /typical price rises by (\S+)% \(SE (\S+) points/,
    26,
  ],
  [
    'of counts',
    ({ y }) => ({ fish: Math.round(8 * 2 ** (y - 10)), hours: 4 }),
    { response: 'fish', family: 'poisson', exposure: 'hours' },
    /typical fish per unit of hours rises by (\S+)% \(SE (\S+) points\), from [56]\./,
    100,
  ],
  [
    'of successes',
    ({ y }) => ({ hits: Math.round(50 / (1 + Math.exp(12 - y))), tries: 50 }),
    { response: 'hits', family: 'binomial', trials: 'tries' },
    /chance of hits rises by (\S+) points \(SE ([\d.]+)\), from [34]\d\.?\d*% at/,
    24.5,
  ],
  [
    'without a trend',
    ({ y, year }) => ({ y: y - (year - 2001) / 5 + 2 * (year === 2003) }),
    {},
    /no clear change.* difference of (\S+) \(SE ([\d.]+)\)\. On the way it goes up and down, between .* and 13\.\d+ at 2003\./,
    0,
  ],
])('the summary says how the level went, %s', async (_, change, options, words, truth) => {
  const text = textOf(await refit(change, options));
  expect(text).toMatch(words);
  const [size, error] = words.exec(text).slice(1).map(Number);
  expect(Math.abs(size - truth)).toBeLessThan(2 * error);
  expect(error).toBeLessThan(0.2 * Math.max(1, truth));
});

test('a model of format 3 has it, and one without a third axis has none', async () => {
  const { model } = JSON.parse(fs.readFileSync('test/fixtures/format-3/times.json', 'utf8'));
  const { level, standardErrors } = loadModel(model).times;
  expect([level.length > 1, level.every(Number.isFinite), standardErrors.every((error) => error > 0)]).toEqual([
    true,
    true,
    true,
  ]);
  expect(await refit(() => ({}), { time: undefined })).not.toHaveProperty('times');
});
