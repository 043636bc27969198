// Fill values, centring, money and dates, and the warnings about a table. None depends on the method.
const { fit, loadModel } = require('../../dist');
const { failure } = require('../support/files');
const { mapColumns } = require('../support/methods');
const { BASE, codesOf, largestGap, sum, varyingTable } = require('../support/varying-data');

const table = varyingTable({ rows: 120 });
const each = (change) => table.y.map((_, i) => change(i));
const run = (columns, options) => fit({ ...table, ...columns }, { ...BASE, method: 'gwr', neighbors: 60, ...options });
const withCode = (cells, code, rows = [3, 40]) => cells.map((cell, i) => (rows.includes(i) ? code : cell));
const warning = (model, code) => model.warnings.find((each) => each.code === code)?.message;

describe('fill values', () => {
  const CODES = [-99, -99.9, -999, -999.25, -9999, 9999, 99999, 999.9, -32768, 1e20, -1e34, 9.96921e36, -3.4028235e38];

  test.each([...CODES, Math.fround(-99.9), Math.fround(1e20), '-999.000'])('%s is as good as a blank', async (code) => {
    const [model, blank] = await Promise.all(
      [code, NaN].map((cell) => run({ a: withCode(table.a, cell) }, { missing: 'drop' })),
    );
    expect(model.fitted).toEqual(blank.fitted);
    expect(warning(model, 'FILL_VALUES')).toMatch(/'a'.*rows 3, 40.*missingValues/);
  });

  test.each(['y', 'a', 'u', 'v', 'weight'])('one in column %s is named, with what to do', async (name) => {
    await expect(run({ [name]: withCode(table[name], -999) }, { weights: 'weight' })).rejects.toMatchObject(
      failure('MISSING_VALUE', new RegExp(`'${name}'.*fill value.*-999.*rows 3, 40.*'drop'.*missingValues`)),
    );
  });

  test('one is found in a wide column that is never negative, and before a logarithm', async () => {
    const a = withCode(
      each((i) => 5000 * table.u[i]),
      -99,
    );
    expect((await run({ a }, { missing: 'drop', covariates: ['log(a)'] })).fitted[3]).toBeNaN();
  });

  test.each([
    ['-99 among its like', each((i) => 40 * table.a[i] - 60), -99],
    ['-99 just beyond its like', each((i) => -97 + table.u[i]), -99],
    ['a price of 9999', each((i) => 8000 * table.u[i] ** 3), 9999],
    ['a lone 99', table.a, 99, [3]],
    ['a round number', table.a, 1e5],
    ['a number near a code', table.a, -999.00001],
  ])('%s is real', async (...[, cells, value, rows]) => {
    expect((await run({ a: withCode(cells, value, rows) })).fitted[3]).not.toBeNaN();
  });

  test('a longitude of -99 is a place', async () => {
    expect((await run({ u: withCode(table.u, -99) })).fitted[3]).not.toBeNaN();
  });

  test('missingValues replaces the guess, in categories too', async () => {
    const [a, kind] = [withCode(table.a, -999), each((i) => (i === 7 ? '-1.0' : i % 2))];
    const dropped = async (missingValues) => {
      const { fitted } = await run(
        { a, kind },
        { missingValues, missing: 'drop', categorical: ['kind'], global: ['kind'] },
      );
      return [...fitted.keys()].filter((row) => Number.isNaN(fitted[row]));
    };
    expect([await dropped([]), await dropped([-1]), await dropped([-1, -999])]).toEqual([[], [7], [3, 7, 40]]);
    await expect(run({}, { missingValues: -999 })).rejects.toMatchObject(failure('INVALID_OPTION', /array/));
  });

  test('a saved model judges even a single new row, in any form of table', async () => {
    const model = loadModel(JSON.stringify(await run()));
    const row = { u: 0.5, v: 0.5, a: -999 };
    const collection = { type: 'FeatureCollection', features: [{ geometry: null, properties: row }] };
    for (const form of [[row], mapColumns(row, (cell) => [cell]), collection]) {
      expect(() => model.predict(form)).toThrow(expect.objectContaining(failure('MISSING_VALUE', /'a'.*-999/)));
      expect(model.predict(form, { missing: 'drop' }).predicted[0]).toBeNaN();
    }
    expect((await run({}, { missingValues: [] })).predict([row]).predicted[0]).not.toBeNaN();
    const declared = await run({}, { missingValues: [7], missing: 'drop' });
    expect(loadModel(JSON.stringify(declared)).predict([{ ...row, a: 7 }]).predicted[0]).toBeNaN();
  });

  test('a new row is real if the fitted rows were like it', async () => {
    const model = await run({ a: each((i) => 40 * table.a[i] - 60) });
    expect(model.predict([{ u: 0.5, v: 0.5, a: -99 }]).predicted[0]).not.toBeNaN();
  });
});

describe('center', () => {
  const year = table.a.map((a) => 1970 + 20 * a);
  const options = { covariates: ['year'], method: 'pse', neighbors: undefined, knots: 6 };

  test('is the fit of the centred column, and a saved model takes the raw one', async () => {
    const mean = sum(year) / year.length;
    const model = await run({ year }, { ...options, center: ['year'] });
    const byHand = await run({ year: year.map((value) => value - mean) }, options);
    expect(largestGap(model.terms[0].coefficients, byHand.terms[0].coefficients)).toBeLessThan(1e-6);
    const [predicted] = loadModel(JSON.stringify(model)).predict([
      { u: table.u[5], v: table.v[5], year: year[5] },
    ]).predicted;
    expect(predicted).toBeCloseTo(model.fitted[5], 9);
    expect(codesOf(model)).not.toContain('FAR_FROM_ZERO');
  });

  test("gives the same bits in any order of the rows, and leaves the caller's column alone", async () => {
    const given = Float64Array.from(year);
    const model = await run({ year: given }, { ...options, center: ['year'] });
    const reversed = await run(
      mapColumns({ ...table, year }, (cells) => cells.toReversed()),
      { ...options, center: ['year'] },
    );
    expect(reversed.fitted.toReversed()).toEqual(model.fitted);
    expect([...given]).toEqual(year);
  });

  test('is offered for a varying covariate far from zero', async () => {
    expect(warning(await run({ year }, options), 'FAR_FROM_ZERO')).toMatch(/'year'.*'center'/);
    expect(codesOf(await run({ year }, { ...options, global: ['year'] }))).not.toContain('FAR_FROM_ZERO');
  });

  test('takes only numeric covariates', async () => {
    for (const more of [{ center: ['b'] }, { center: ['step'], categorical: ['step'] }]) {
      await expect(run({}, more)).rejects.toMatchObject(failure('INVALID_OPTION', /'center'/));
    }
  });
});

describe('text that is a number', () => {
  const same = async (cells, numbers) =>
    expect(largestGap((await run({ a: cells })).fitted, (await run({ a: numbers })).fitted)).toBeLessThan(1e-6);

  test('money with one sign', async () => {
    const cents = each((i) => Math.round(1e5 * table.a[i]) / 100);
    await same(
      cents.map((value) => value.toLocaleString('en-US', { style: 'currency', currency: 'USD' })),
      cents,
    );
    await expect(run({ a: each((i) => `${i === 9 ? '€' : '$'}${i}`) })).rejects.toMatchObject(
      failure('INVALID_VALUE', /row 9: expected an amount like '\$8'/),
    );
  });

  test('a date is years', async () => {
    const dates = each((i) => new Date(Date.UTC(2020, 0, 1 + ((37 * i) % 366))));
    const years = each((i) => 2020 + ((37 * i) % 366) / 366);
    await same(dates, years);
    await same(
      dates.map((date) => date.toISOString().slice(0, 10).replaceAll('-', '/')),
      years,
    );
    await same(
      dates.map((date) => date.toISOString().slice(0, 10)),
      years,
    );
    await same(
      dates.map((date, i) => date.toISOString().replace(/T.*/, i % 2 ? ' 02:00+02' : 'T00:00:00')),
      years,
    );
  });

  test.each(['2021-02-29', '01/02/2020', 2020])('%s among dates is refused', async (odd) => {
    const a = each((i) => (i === 9 ? odd : `20${10 + (i % 9)}-03-01`));
    await expect(run({ a })).rejects.toMatchObject(
      failure('INVALID_VALUE', /row 9: (expected a date|no cell settles the order)/),
    );
  });

  test('a column is found without its unit', async () => {
    expect((await run({ 'Depth [m]': table.a }, { covariates: ['depth'] })).fitted).toEqual((await run()).fitted);
  });
});

describe('warnings', () => {
  test.each([
    ['plane', { u: withCode(table.u, 50) }, ['u', 'v']],
    [
      'section',
      {
        v: withCode(
          table.v.map((v) => 1000 * v),
          1e5,
        ),
      },
      ['u', 'v'],
    ],
    [
      'lonlat',
      {
        u: withCode(
          table.u.map((u) => 179.5 + u),
          0,
        ),
      },
      ['u', 'v'],
    ],
  ])('name the remote rows in space %s', async (space, columns, coordinates) => {
    const model = await run({ ...columns, y: table.y.with(0, NaN) }, { space, coordinates, missing: 'drop' });
    expect(warning(model, 'REMOTE_ROWS')).toMatch(/rows 3, 40, counting/);
    expect(codesOf(model)).not.toContain('MIXED_UNITS');
  });

  test('take a second city, or a map across 180°, for no slip', async () => {
    expect(codesOf(await run({ u: each((i) => table.u[i] + (i % 6 ? 0 : 15)) }))).not.toContain('REMOTE_ROWS');
    const u = each((i) => (i < 2 ? -179.9 : 179 + table.u[i]));
    expect(codesOf(await run({ u }, { space: 'lonlat' }))).not.toContain('REMOTE_ROWS');
  });

  test('name nearly collinear columns once, with the inflation that their correlation implies', async () => {
    const feet = table.b.map((b) => Math.round(10.76 * b));
    const centred = (cells) => cells.map((cell) => cell - sum(cells) / cells.length);
    const dot = (p, q) => sum(centred(p).map((cell, i) => cell * centred(q)[i]));
    const inflation = 1 / (1 - dot(feet, table.b) ** 2 / dot(feet, feet) / dot(table.b, table.b));
    const pair = await run({ feet }, { covariates: ['b', 'feet'] });
    expect(warning(pair, 'NEARLY_COLLINEAR')).toContain(`inflation ${Math.round(inflation)})`);

    const total = each((i) => table.a[i] + table.b[i] + 0.02 * table.weight[i]);
    const { warnings } = await run({ total }, { covariates: ['a', 'c', 'b', 'total'] });
    expect(warnings.filter(({ code }) => code === 'NEARLY_COLLINEAR')).toEqual([
      { code: 'NEARLY_COLLINEAR', message: expect.stringMatching(/'a' is nearly collinear with 'b', 'total' \(/) },
    ]);
  });
});
