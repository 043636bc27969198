// The core's checks hold the draws' covariance against dense algebra. Here they are held against the predictions.
const { fit, loadModel } = require('../../dist');
const { everyKind, KINDS, takeRows } = require('../support/every-kind');
const { failure } = require('../support/files');
const { meanOf, within } = require('../support/ordinary-tables');
const { largestGap, sum } = require('../support/varying-data');

const table = everyKind(1, 400);
const fresh = everyKind(2, 60);
const deviationOf = (values) => Math.sqrt(meanOf(values.map((value) => value ** 2)) - meanOf(values) ** 2);
const byRow = (draws) => Array.from(draws[0], (_, row) => draws.map((draw) => draw[row]));
const models = {};
const modelOf = (kind) => (models[kind] ??= fit(table, KINDS[kind]));

describe.each(Object.entries(KINDS))('with %s', (kind, options) => {
  test('draws have the mean and the standard error of the prediction', async () => {
    const model = await modelOf(kind);
    const { predicted, standardErrors } = model.predict(fresh);
    const rows = byRow(await model.draw(fresh, { count: 4000 }));
    const gaps = rows.map((drawn, row) => Math.abs(meanOf(drawn) - predicted[row]) / standardErrors[row]);
    const ratios = rows.map((drawn, row) => deviationOf(drawn) / standardErrors[row]).sort();
    // The other families' errors are by the delta method, which falls a little short on a curved link.
    const exact = !options.family;
    expect(exact ? Math.max(...gaps) : meanOf(gaps)).toBeLessThan(0.1);
    expect(ratios[30]).toEqual(within(0.97, exact ? 1.03 : 1.07));
    if (exact) expect([ratios[0], ratios[59]]).toEqual([within(0.85, 1), within(1, 1.15)]);
  });

  test('with noise, they fill its intervals', async () => {
    const model = await modelOf(kind);
    const { lower, upper } = model.predict(fresh, { level: 0.8 });
    const rows = byRow(await model.draw(fresh, { count: 1000, noise: true }));
    const shareOf = (holds) => meanOf(rows.map((drawn, row) => meanOf(drawn.map((value) => holds(value, row)))));
    expect(shareOf((value, row) => value >= lower[row] && value <= upper[row])).toBeGreaterThan(0.78);
    expect(shareOf((value, row) => value > lower[row] && value < upper[row])).toBeLessThan(0.83);
  });

  test('a total adds up the expected values, in any order of the rows and on any threads', async () => {
    const model = await modelOf(kind);
    const { predicted, mean = predicted } = model.predict(fresh);
    const asked = { weights: 'area', by: 'kind', noise: true };
    const totals = await model.total(fresh, { ...asked, threads: 1 });
    expect(totals.map(({ group }) => group)).toEqual(['flat', 'house']);
    for (const { group, rows, total, lower, upper } of totals) {
      const own = [...mean.keys()].filter((row) => fresh.kind[row] === group);
      const wanted = sum(own.map((row) => mean[row] * fresh.area[row] * (options.trials ? 12 : 1)));
      expect([rows, total / wanted]).toEqual([own.length, expect.closeTo(1, 12)]);
      expect((lower + upper) / 2 - total).toEqual(within((lower - upper) / 8, (upper - lower) / 8));
    }
    const reversed = takeRows(fresh, [...fresh.e.keys()].reverse());
    expect(await loadModel(JSON.stringify(model)).total(reversed, { ...asked, threads: 2 })).toEqual(totals);
  });

  test('contributions add up to the prediction', async () => {
    const { predicted, contributions } = (await modelOf(kind)).predict(fresh, { explain: true });
    const link = { binomial: (p) => Math.log(p / (1 - p)), undefined: Number }[options.family] ?? Math.log;
    const sums = predicted.map((_, row) => sum(Object.values(contributions).map((values) => values[row])));
    expect(largestGap(sums, predicted.map(link))).toBeLessThan(1e-9);
  });

  test('the left-out rows have about standard normal residuals, of the sign of their errors', async () => {
    const { leftOut, fitted, residuals } = await modelOf(kind);
    const { rows, predicted, standardized, error } = leftOut;
    const errors = predicted.map((value, i) => fitted[rows[i]] + residuals[rows[i]] - value);
    // One table's 400 rows fix their deviation only to 0.035.
    const others = await Promise.all([3, 4, 5].map((seed) => fit(everyKind(seed, 400), options)));
    const pooled = [...standardized, ...others.flatMap((model) => [...model.leftOut.standardized])];
    expect([meanOf(pooled), deviationOf(pooled)]).toEqual([within(-0.08, 0.08), within(0.92, 1.08)]);
    expect(meanOf(errors.map((gap, i) => gap * standardized[i] > 0))).toBeGreaterThan(options.family ? 0.8 : 0.999);
    if (kind === 'plain') expect(error).toBeCloseTo(Math.sqrt(meanOf(errors.map((gap) => gap ** 2))), 10);
  });
});

test('each contribution is that of its own column', async () => {
  const model = await modelOf('time, groups and a curve');
  const { contributions, terms } = await model.predictAsync(fresh, { explain: true });
  expect(Object.keys(contributions)).toEqual([
    'intercept',
    'a',
    'kind[house]',
    'b',
    'time(year)',
    'group(vessel)',
    'curve(b)',
  ]);
  expect(
    largestGap(
      contributions.a,
      terms[1].coefficients.map((slope, row) => slope * fresh.a[row]),
    ),
  ).toBe(0);
  const truths = {
    'time(year)': fresh.year.map((year) => Math.sin(3 * year)),
    'group(vessel)': fresh.vessel.map((name) => Math.cos(2 * name[1])),
    'curve(b)': fresh.b.map((b) => b * b),
  };
  for (const [name, truth] of Object.entries(truths))
    expect(deviationOf(truth.map((value, row) => value - contributions[name][row]))).toBeLessThan(0.15);
});

test.each(['gwr', 'pse', 'scc'])('%s explains its predictions, and refuses draws and totals', async (method) => {
  const model = await fit(table, { ...KINDS.plain, method });
  const { predicted, standardErrors, upper, contributions } = model.predict(fresh, { explain: true });
  expect(
    largestGap(
      predicted,
      contributions.a.map((part, row) => part + contributions.intercept[row]),
    ),
  ).toBeLessThan(1e-9);
  expect(standardErrors.every((error, row) => error > 0 && 1.96 * error < upper[row] - predicted[row])).toBe(true);
  for (const name of ['draw', 'total'])
    await expect(model[name](fresh)).rejects.toMatchObject(failure('UNSUPPORTED', /Only the default fit/));
});

test('a total has the error of the summed draws, which is far above that of independent rows', async () => {
  const model = await modelOf('plain');
  const near = everyKind(3, 300, ({ e, n }) => ({ e: e / 8, n: n / 8 }));
  const sums = (await model.draw(near, { count: 500 })).map(sum);
  const [{ group, standardError }] = await model.total(near);
  expect([group, standardError / deviationOf(sums)]).toEqual([null, expect.closeTo(1, 2)]);
  expect(standardError).toBeGreaterThan(4 * Math.hypot(...model.predict(near).standardErrors));
});

test('rows of one unseen level move together, and those of different ones do not', async () => {
  const model = await modelOf('time, groups and a curve');
  const errorOf = async (change) => (await model.total(everyKind(4, 64, change)))[0].standardError;
  const [one, many] = [await errorOf(() => ({ vessel: 'new' })), await errorOf((_, row) => ({ vessel: `new ${row}` }))];
  const { sd } = model.describe().groups[0];
  expect(one / 64 / sd).toEqual(within(0.9, 1.3));
  expect(many / one).toBeLessThan(0.55);
});

test('draws follow their seed, and a dropped row keeps its place', async () => {
  const model = await modelOf('plain');
  const gappy = { ...fresh, a: fresh.a.with(2, null), area: fresh.area.with(5, null) };
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => model.draw(gappy, { count: 3, seed, missing: 'drop' })),
  );
  expect([first.length, first[0].length, first[0][2]]).toEqual([3, 60, NaN]);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  expect(await model.total(gappy, { weights: 'area', missing: 'drop' })).toMatchObject([{ rows: 58 }]);
  expect(await model.total(takeRows(fresh, []))).toEqual([
    { group: null, rows: 0, total: 0, standardError: 0, lower: 0, upper: 0 },
  ]);
  expect((await model.total(fresh, { by: 'trials' })).map(({ group }) => group)).toEqual([12]);
});

test('bad input is refused, and an abort rejects with its reason', async () => {
  const model = await modelOf('plain');
  const refusals = [
    [model.draw(fresh, { count: 0 }), 'INVALID_OPTION', /count/],
    [model.total(fresh, { weight: 'area' }), 'UNKNOWN_OPTION', /weights/],
    [model.total(fresh, { by: 'nothing' }), 'UNKNOWN_COLUMN', /nothing/],
    [model.total(fresh, { weights: 'kind' }), 'INVALID_VALUE', /kind/],
    [model.total({ ...fresh, area: fresh.area.with(5, null) }, { weights: 'area' }), 'MISSING_VALUE', /area/],
    [model.total({ ...fresh, area: [1] }, { weights: 'area' }), 'INVALID_TABLE', /area/],
  ];
  await Promise.all(refusals.map(([promise, ...wanted]) => expect(promise).rejects.toMatchObject(failure(...wanted))));
  const controller = new AbortController();
  const running = model.total(table, { count: 100_000, signal: controller.signal });
  setTimeout(() => controller.abort('enough'), 30);
  await expect(running).rejects.toBe('enough');
});
