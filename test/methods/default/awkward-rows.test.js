// Rows that must not sway the default: outliers, rows of weight 0, repeated visits and remote sites.
const { simulateRough } = require('../../../bench/studies/rough');
const { fit, measure, readTable } = require('../../../dist');
const { mapColumns } = require('../../support/methods');
const { referencePath, referenceTest } = require('../../support/reference');
const { clusterCounts, gaps, heldOut, rootMeanSquare, rowsWhere } = require('../../support/scoring');
const { codesOf, largestGap } = require('../../support/varying-data');

const messageOf = (model, code) => model.warnings.find((warning) => warning.code === code)?.message;

describe('beside an island in the slope', () => {
  const { table, options, truth } = simulateRough({ borders: 'island', smoothness: 1.5, range: 0.15, n: 500 });
  const run = (columns, more) => fit({ ...table, ...columns }, { ...options, threads: 1, ...more });
  const ROW = 17;
  const moved = (model) => rootMeanSquare(gaps(model.fitted, clean.fitted).toSpliced(ROW, 1));
  let clean;
  beforeAll(async () => (clean = await run()));

  function expectIsland(model) {
    expect(clusterCounts(model)).toEqual([1, 2]);
    expect(measure(model, truth).x.randIndex).toBeGreaterThan(0.93);
  }

  test('clean rows give no warning, and the same fit whether outliers are resisted or kept', async () => {
    expectIsland(clean);
    expect(clean.warnings).toEqual([]);
    expect((await run({}, { outliers: 'keep' })).terms).toEqual(clean.terms);
  });

  test.each(['y', 'x'])('a gross value of %s is named and resisted', async (name) => {
    const model = await run({ [name]: table[name].with(ROW, 300) });
    expect(messageOf(model, 'OUTLIERS')).toMatch(
      new RegExp(`'${name}' in row ${ROW}, counting from 0\\..*almost no weight`),
    );
    expectIsland(model);
    expect(moved(model)).toBeLessThan(0.03);
    expect(model.sigma / clean.sigma).toBeCloseTo(1, 1);
    expect(Math.abs(model.residuals[ROW])).toBeGreaterThan(100);
  });

  test("outliers: 'keep' names it, and lets it count", async () => {
    const model = await run({ y: table.y.with(ROW, 300) }, { outliers: 'keep' });
    expect(messageOf(model, 'OUTLIERS')).toMatch(/'y' in row 17, counting from 0\. They were kept/);
    // The noise grows to cover it. A resisted one moves the others by under 0.03.
    expect(moved(model)).toBeGreaterThan(0.1);
    expect(model.fitted[ROW] - clean.fitted[ROW]).toBeGreaterThan(1);
  });

  test.each(['resist', 'keep'])('one x of 1e7 that fits the model keeps the border: %s', async (outliers) => {
    const y = truth.intercept.coefficients[ROW] + 1e7 * truth.x.coefficients[ROW];
    const model = await run({ x: table.x.with(ROW, 1e7), y: table.y.with(ROW, y) }, { outliers });
    expectIsland(model);
    expect(moved(model)).toBeLessThan(0.05);
  });

  describe('rows of weight 0', () => {
    const weight = table.y.map(() => 1);
    const withExtra = (extra) =>
      run(
        mapColumns({ ...table, weight }, (cells, name) => [...cells, ...extra[name]]),
        { weights: 'weight' },
      );
    const some = rowsWhere(table, (i) => i % 4 === 0);
    const idle = { x: some.x.map((x) => 1e3 * x), y: some.y.map((y) => 1e6 * y), weight: some.y.map(() => 0) };

    function expectSame(model, reference) {
      for (const key of ['sigma', 'df', 'bic']) expect(model[key]).toBeCloseTo(reference[key], 6);
      reference.terms.forEach((term, k) => {
        for (const key of ['clusters', 'coefficients', 'standardErrors', 'borderSupport'])
          expect(largestGap(term[key], model.terms[k][key])).toBeLessThan(1e-8);
      });
    }

    test('change nothing at the fitted sites', async () => {
      const model = await withExtra({ ...some, ...idle });
      expect(model.warnings).toEqual([]);
      expectSame(model, clean);
    });

    // Such sites still join the graph, so the search may take another path.
    test('at sites of their own, change nothing by their values', async () => {
      const places = { s1: some.s2, s2: some.s1 };
      const [wild, tame] = await Promise.all(
        [idle, { ...some, weight: idle.weight }].map((values) => withExtra({ ...values, ...places })),
      );
      expectSame(wild, tame);
      expect(clusterCounts(wild)).toEqual([1, 2]);
      expect(rootMeanSquare(gaps(clean.fitted, wild.fitted))).toBeLessThan(0.03);
    });
  });
});

describe('the sample cases', () => {
  const PRICES = { response: 'price', covariates: ['area'], coordinates: ['lon', 'lat'], space: 'lonlat', threads: 1 };
  const read = (name) => readTable(referencePath(`cases/${name}.csv`));
  const run = async (name) => fit(await read(name), PRICES);

  referenceTest('a panel has one cluster, predicts new sites as well as one year does, and covers them', async () => {
    const [years, year, fresh] = [await run('panel/panel'), await run('panel/one-year'), await read('panel/new-sites')];
    expect(clusterCounts(years)).toEqual([1, 1]);
    expect(years.summary()).toContain('Rows at one location share an effect');
    const { error, coverage } = heldOut(years, fresh, fresh.price);
    expect(error).toBeLessThan(1.01 * heldOut(year, fresh, fresh.price).error);
    expect(coverage).toBeGreaterThanOrEqual(0.9);
  });

  referenceTest('each of two cities is fitted much as if alone', async () => {
    const table = await read('two-cities/two');
    const both = await fit(table, PRICES);
    expect([clusterCounts(both), both.warnings]).toEqual([[1, 1], []]);
    for (const west of [true, false]) {
      const city = rowsWhere(table, (i) => table.lon[i] < -100 === west);
      const alone = await fit(city, PRICES);
      expect(rootMeanSquare(gaps(both.predict(city).predicted, alone.fitted))).toBeLessThan(0.25 * alone.sigma);
    }
  });

  referenceTest('a row at (0, 0) is named, and hardly moves the others', async () => {
    const [model, clean] = [await run('far-point/null-island'), await run('far-point/clean')];
    expect([clusterCounts(model), codesOf(clean)]).toEqual([[1, 1], []]);
    expect(messageOf(model, 'REMOTE_ROWS')).toContain('row 17,');
    expect(rootMeanSquare(gaps(model.fitted, clean.fitted).toSpliced(17, 1))).toBeLessThan(0.1 * clean.sigma);
  });

  referenceTest('a mistyped price is named, and costs neither the border nor accuracy', async () => {
    const [model, clean, fresh] = [
      await run('outlier/typo'),
      await run('outlier/clean'),
      await read('outlier/heldout'),
    ];
    expect([clusterCounts(model), codesOf(clean)]).toEqual([[1, 2], []]);
    expect(messageOf(model, 'OUTLIERS')).toContain("'price' in row 17,");
    expect(heldOut(model, fresh, fresh.price).error).toBeLessThan(1.02 * heldOut(clean, fresh, fresh.price).error);
  });
});
