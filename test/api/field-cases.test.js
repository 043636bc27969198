// What goes wrong for users of spatial regression, for every method.
const { fit, loadModel } = require('../../dist');
const { failure } = require('../support/files');
const { isFiniteModel, mapColumns, METHODS } = require('../support/methods');
const { BASE, codesOf, largestGap, varyingTable } = require('../support/varying-data');

const table = varyingTable({ rows: 150 });
const each = (change) => table.y.map((_, i) => change(i));

describe.each(Object.entries(METHODS))('%s', (_, method) => {
  // Few knots and iterations keep so many tuned fits quick.
  const brief = { scvc: { knots: 6 }, unrefined: { knots: 6, maxIterations: 60 } }[
    method.refine === false ? 'unrefined' : (method.method ?? 'scvc')
  ];
  const run = (columns = {}, options = {}, base = table) =>
    fit({ ...base, ...columns }, { ...BASE, ...brief, ...method, ...options });

  test.each([
    ['1 in three rows', each((i) => Number(i % 50 === 7))],
    ['constant over half the map', each((i) => (table.u[i] < 0.6 ? 2 : table.b[i]))],
  ])('fits a covariate that is %s, and suggests global', async (_, flat) => {
    const model = await run({ flat }, { covariates: ['a', 'flat'] });
    expect(isFiniteModel(model)).toBe(true);
    expect(model.warnings).toContainEqual({
      code: 'LOCALLY_SINGULAR',
      message: expect.stringMatching(/'flat'.*'global'/),
    });
  });

  test('refuses collinear columns, by name', async () => {
    const total = each((i) => table.a[i] + table.b[i]);
    await expect(run({ total }, { covariates: ['a', 'c', 'b', 'total'] })).rejects.toMatchObject(
      failure('COLLINEAR', /'total' is collinear with 'a', 'b':/),
    );
    await expect(run({ k: each(() => 7) }, { covariates: ['k'] })).rejects.toMatchObject(
      failure('COLLINEAR', /'k' is constant/),
    );
    await expect(run({ rest: each((i) => 1 - table.step[i]) }, { global: ['step', 'rest'] })).rejects.toMatchObject(
      failure('COLLINEAR', /'rest'.*'step'/),
    );
  });

  test('predicts any number of points, any time, and flags the far ones', async () => {
    const model = await run();
    const saved = JSON.stringify(model);
    const many = varyingTable({ rows: 400, seed: 9 });
    const first = model.predict(many);
    expect([...first.predicted, ...first.lower].every(Number.isFinite)).toBe(true);
    expect(first.extrapolated.filter(Boolean).length).toBeLessThan(8);
    expect(model.predict([{ u: many.u[5], v: many.v[5], a: many.a[5] }]).predicted[0]).toBe(first.predicted[5]);
    expect(model.predict([]).predicted).toHaveLength(0);
    const far = model.predict([{ u: 40, v: -7, a: 1 }]);
    expect([far.extrapolated[0], Number.isFinite(far.predicted[0])]).toEqual([1, true]);
    expect(model.predict(table).predicted).toEqual(model.fitted);
    expect(loadModel(saved).predict(many)).toEqual(first);
    expect(JSON.stringify(model)).toBe(saved);
  });

  test('gives rows at one location one coefficient', async () => {
    const model = await run({}, {}, varyingTable({ rows: 240, sites: 40 }));
    for (const { coefficients } of model.terms)
      expect(coefficients).toEqual(coefficients.map((_, i) => coefficients[i % 40]));
  });

  test('fits a small sample, and says how many rows a smaller one needs', async () => {
    const head = (count) => mapColumns(table, (cells) => cells.slice(0, count));
    const model = await run({}, { knots: 40, neighbors: 112 }, head(25));
    expect(isFiniteModel(model)).toBe(true);
    expect(model.df).toBeLessThan(20);
    expect(isFiniteModel(await run({}, {}, head(10)))).toBe(true);
    await expect(run({}, {}, head(9))).rejects.toMatchObject(failure('TOO_FEW_ROWS', /at least 10 rows.* has 9/));
  });

  // Random fields rightly interpolate such data: default/fields.test.js holds them to their error at new sites.
  test('never saturates its surfaces on a field without noise', async () => {
    const model = await run(
      { y: each((i) => Math.sin(9 * table.u[i]) * Math.cos(7 * table.v[i]) * (1 + table.a[i])) },
      { knots: 40, ...(method === METHODS.scvc && { fields: false }) },
    );
    expect(model.df < 0.75 * 150 || codesOf(model).includes('SEARCH_AT_BOUND')).toBe(true);
  });

  test('names missing values, or drops them and keeps the rows aligned', async () => {
    const gaps = { 3: '', 20: 'NA', 21: NaN, 60: null, 99: Infinity };
    const a = each((i) => (i in gaps ? gaps[i] : table.a[i]));
    await expect(run({ a })).rejects.toMatchObject(failure('MISSING_VALUE', /'a'.*rows 3, 20, 21, 60, 99/));
    const complete = (cells) => cells.filter((_, i) => !(i in gaps));
    const [model, without] = await Promise.all([
      run({ a }, { missing: 'drop' }),
      run({}, {}, mapColumns(table, complete)),
    ]);
    expect(complete(model.fitted)).toEqual(without.fitted);
    expect([model.fitted[3], model.terms[1].coefficients[60], model.terms[1].clusters?.[99] ?? -1]).toEqual([
      NaN,
      NaN,
      -1,
    ]);
    expect(model.predict({ ...table, a }).predicted).toEqual(model.fitted);
  });

  test('warns of mixed units on a plane, and refuses impossible latitudes', async () => {
    expect(codesOf(await run({ v: each((i) => 5000 * table.v[i]) }))).toContain('MIXED_UNITS');
    await expect(run({}, { coordinates: ['v', 'lon'], space: 'lonlat' })).rejects.toMatchObject(
      failure('INVALID_VALUE', /'lon'.*latitude from -90 to 90/),
    );
  });

  test('gives one fit on either side of 180°', async () => {
    const options = { coordinates: ['lon', 'lat'], space: 'lonlat', seed: 1 };
    const [wrapped, unwrapped] = await Promise.all([
      run({ lon: table.lon.map((lon) => (lon > 180 ? lon - 360 : lon)) }, options),
      run({}, options),
    ]);
    expect(largestGap(wrapped.fitted, unwrapped.fitted)).toBeLessThan(1e-6);
    expect(
      isFiniteModel(
        await run(
          { lon: each((i) => 360 * table.u[i]), lat: each((i) => (i < 3 ? 90 : 80 + 10 * table.v[i])) },
          options,
        ),
      ),
    ).toBe(true);
  });

  test('dummy-codes categories, states the reference, and names an unseen level', async () => {
    const soil = each((i) => ['sand', 'clay', 'loam'][i % 3]);
    const y = each((i) => table.a[i] + [2, 0, -1][i % 3] + 0.05 * table.c[i]);
    const model = await run({ soil, y }, { categorical: ['soil'], global: ['soil'] });
    expect(model.terms.map((term) => term.name)).toEqual(['intercept', 'a', 'soil[loam]', 'soil[sand]']);
    expect(model.terms.slice(2).map((term) => [...new Set(term.coefficients)])).toEqual([
      [expect.closeTo(-1, 1)],
      [expect.closeTo(2, 1)],
    ]);
    expect(model.summary()).toContain('clay');
    expect(() => model.predict([{ u: 0, v: 0, a: 0, soil: 'peat' }])).toThrow(
      expect.objectContaining(failure('UNKNOWN_LEVEL', /'peat'/)),
    );
    expect(isFiniteModel(await run({ kind: each((i) => (i % 3) * 5) }, { categorical: ['kind'] }))).toBe(true);
  });

  test('ignores the response of a row of weight 0', async () => {
    const wild = each((i) => (table.weight[i] === 0 ? 1e4 : table.y[i]));
    const [model, tame] = await Promise.all([wild, table.y].map((y) => run({ y }, { weights: 'weight' })));
    expect(largestGap(model.fitted, tame.fitted)).toBeLessThan(1e-6);
  });

  test.each([
    ['a level line', { v: each(() => 2) }],
    ['a slanted line', { v: each((i) => 0.3 * table.u[i] + 1) }],
    ['a perfect grid', { u: each((i) => i % 15), v: each((i) => Math.floor(i / 15)) }],
    ['a covariate that is a coordinate', { a: table.u }],
    ['three locations', { u: each((i) => i % 3), v: each((i) => (i % 3) ** 2) }],
  ])('fits %s', async (_, columns) => {
    const model = await run(columns);
    expect(isFiniteModel(model)).toBe(true);
    expect(Math.hypot(...model.residuals)).toBeLessThan(Math.hypot(...table.y));
  });

  test('fits a constant response exactly', async () => {
    const model = await run({ y: each(() => 35.1) });
    expect(isFiniteModel(model)).toBe(true);
    expect(
      largestGap(
        model.fitted,
        each(() => 35.1),
      ),
    ).toBeLessThan(1e-9);
  });

  test.each([1e-150, 1e150])('fits at magnitude %d as at 1', async (scale) => {
    const scaled = mapColumns(table, (cells, name) =>
      cells.map((value) => (name === 'a' ? value / scale : value * scale)),
    );
    const [model, plain] = await Promise.all([run(scaled), run()]);
    expect(isFiniteModel(model)).toBe(true);
    expect(
      largestGap(
        model.fitted.map((value) => value / scale),
        plain.fitted,
      ),
    ).toBeLessThan(1e-5);
  });

  test('refuses at once what memory could not hold, with the estimate', async () => {
    const limit = jest.spyOn(process, 'constrainedMemory').mockReturnValue(process.memoryUsage.rss() + 5e7);
    const column = new Float64Array(1e6);
    const attempt = fit({ u: column, v: column, a: column, y: column }, { ...BASE, ...method }).finally(() =>
      limit.mockRestore(),
    );
    await expect(attempt).rejects.toMatchObject(failure('OUT_OF_MEMORY', /about [\d.]+ [MG]B/));
  });
});

test("names a graph's islands", async () => {
  const graph = each((i) => [i, i + 1]).filter(([i]) => i < 149 && i !== 146);
  await expect(fit(table, { ...BASE, graph })).rejects.toMatchObject(
    failure('DISCONNECTED_GRAPH', /\{147, 148, 149\}/),
  );
});
