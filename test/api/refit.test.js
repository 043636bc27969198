const { fit, loadModel } = require('../../dist');
const { recordOf } = require('../../dist/api/model');
const { regionsText } = require('../../dist/outputs/regions/regions');
const { segmentsText } = require('../../dist/outputs/regions/segments');
const { renderReport } = require('../../dist/outputs/report/report');
const { everyKind, KINDS, takeRows } = require('../support/every-kind');
const { failure } = require('../support/files');
const { meanOf, within } = require('../support/ordinary-tables');
const { codesOf, largestGap } = require('../support/varying-data');

const table = everyKind(1, 400);
const fresh = everyKind(2, 200);
const joined = (first, second) =>
  Object.fromEntries(Object.keys(first).map((name) => [name, [...first[name], ...second[name]]]));
const where = (rows, holds) => takeRows(rows, [...rows.e.keys()].filter(holds));
const models = {};
const modelOf = (kind) => (models[kind] ??= fit(table, KINDS[kind]));
const ONE = { threads: 1 };

/** The root mean square of the gaps between two predictions, in the first one's standard errors. */
const gapOf = (a, b) =>
  Math.sqrt(meanOf(a.predicted.map((value, row) => ((value - b.predicted[row]) / a.standardErrors[row]) ** 2)));

describe.each(Object.entries(KINDS))('with %s', (kind, options) => {
  test('a refit of the same rows is the same model', async () => {
    const model = await modelOf(kind);
    const again = await loadModel(JSON.stringify(model)).refit(table, ONE);
    // The fresh fit's neighbours and working rows are those of a step before its last.
    expect(gapOf(model.predict(fresh), again.predict(fresh))).toBeLessThan(options.family ? 0.2 : 0.05);
    expect(again.bic - model.bic).toEqual(within(-4, 4));
    expect(again.leftOut.error / model.leftOut.error).toEqual(within(0.98, 1.02));
    expect(codesOf(again)).toEqual(codesOf(model));
    model.terms.forEach(({ clusters, borders = [], segments }, k) => {
      expect(again.terms[k].clusters).toEqual(clusters);
      expect(again.terms[k].segments?.support).toEqual(segments?.support);
      const ratios = borders.map(
        ({ jump, standardError }, b) => (again.terms[k].borders[b].jump - jump) / standardError,
      );
      // These fields are stretched, so the neighbours differ much. The next test is exact.
      for (const ratio of ratios) expect(ratio).toEqual(within(-1, 1));
    });
  });

  test("with other rows, the variances stay in the user's units, and old rows keep their clusters", async () => {
    const model = await modelOf(kind);
    const added = everyKind(3, 150, (row) => ({
      e: 0.7 * row.e + 0.3,
      year: row.year + 2,
      vessel: row.a > 1 ? 'new' : row.vessel,
    }));
    const rows = joined(
      where(table, (row) => table.year[row] > 2010),
      added,
    );
    const again = await model.refit(rows, ONE);
    const numbersOf = (each) => {
      const { fields, groups, shocks, overdispersion, power, axis, centers, origins } = each.describe();
      const parts = {
        fields,
        groups: groups?.[0].sd,
        shocks: shocks?.[0].sd,
        overdispersion,
        power,
        level: axis?.levelDeviation,
        centers,
        origins,
      };
      return JSON.stringify(parts, (_, value) => (typeof value === 'number' ? value.toPrecision(7) : value));
    };
    expect(numbersOf(again)).toBe(numbersOf(model));
    const stayed = model.terms[0].clusters.filter((_, row) => table.year[row] > 2010);
    expect(again.terms[0].clusters.slice(0, stayed.length)).toEqual(stayed);
    expect(again.summary()).toMatch(/Refit +with the borders and variances of a fit of 400 rows/);
    expect(again.summary()).not.toMatch(/NaN|undefined/);
    expect(again.leftOut.error / model.leftOut.error).toEqual(within(0.7, 1.5));
    const reversed = await model.refit(takeRows(rows, [...rows.e.keys()].reverse()), { threads: 2 });
    expect(reversed.fitted.toReversed()).toEqual(again.fitted);
  });
});

test('without fields there are no neighbours to differ, and a refit of the same rows is exact', async () => {
  const model = await fit(table, { ...KINDS.plain, fields: false });
  const figuresOf = ({ bic, terms: [{ borders }], fitted }) => [
    bic,
    borders[0].jump,
    borders[0].standardError,
    ...fitted,
  ];
  expect(largestGap(figuresOf(await model.refit(table, ONE)), figuresOf(model))).toBeLessThan(1e-6);
});

test('a new site beside a border goes to the side that its response shows', async () => {
  const model = await modelOf('plain');
  const beside = everyKind(6, 60, ({ e }) => ({ e: 0.47 + 0.06 * e }));
  const [east] = model.predict({ e: [0.9], n: [0.5], a: [0] }).terms[0].clusters;
  const wrong = (clusters) => clusters.filter((cluster, row) => (cluster === east) !== beside.e[row] > 0.5).length;
  expect(wrong(model.predict(beside).terms[0].clusters)).toBeGreaterThan(8);
  expect(wrong((await model.refit(joined(beside, table), ONE)).terms[0].clusters.slice(0, 60))).toBeLessThan(4);
});

test('a refit learns a later time and a new level of a group', async () => {
  const model = await modelOf('time, groups and a curve');
  const later = (seed) =>
    everyKind(seed, 80, (_, row) => ({ year: 2016, vessel: row % 2 ? 'new' : 'v1', shift: 2 + (row % 2) }));
  const again = await model.refit(joined(table, later(3)), ONE);
  const errorOf = (each) => {
    const rows = where(later(4), (row) => row % 2 === 1);
    return Math.abs(meanOf(each.predict(rows).predicted) - meanOf(rows.mixed));
  };
  expect(errorOf(model)).toBeGreaterThan(1.5);
  expect(errorOf(again)).toBeLessThan(0.5);
});

test.each([[['kind']], [[]]])(
  "a category's new level becomes a term, and a lost one goes, with global %j",
  async (global) => {
    const kinds = (names) => (_, row) => ({
      kind: names[row % names.length],
      shift: { flat: 0, house: 1, barn: -2, villa: 3 }[names[row % names.length]],
    });
    const model = await fit(everyKind(5, 300, kinds(['flat', 'house', 'villa'])), {
      ...KINDS.plain,
      categorical: ['kind'],
      global,
      zones: 'zone',
    });
    const again = await model.refit(everyKind(5, 330, kinds(['flat', 'barn', 'villa'])), ONE);
    expect(again.terms.map(({ name, coefficients }) => [name, meanOf(coefficients)]).slice(2)).toEqual([
      ['kind[villa]', within(2.8, 3.2)],
      ['kind[barn]', within(-2.2, -1.8)],
    ]);
    await expect(model.refit(everyKind(5, 300, kinds(['barn', 'villa'])))).rejects.toMatchObject(
      failure('INVALID_VALUE', /no row has 'flat'/),
    );
  },
);

test('a cluster keeps its number when another has lost all of its rows', async () => {
  const model = await modelOf('plain');
  const { clusters } = model.terms[0];
  const again = await model.refit(
    where(table, (row) => clusters[row] === 1),
    ONE,
  );
  expect(new Set(again.terms[0].clusters)).toEqual(new Set([1]));
  expect(again.describe().terms[0].clusters.map(({ cluster }) => cluster)).toEqual([1]);
  const record = recordOf(again);
  expect(renderReport(record).replace(/<script.*/s, '') + again.summary()).not.toMatch(/NaN|undefined|Infinity/);
  for (const pieces of [regionsText(record), segmentsText(record)])
    expect(JSON.parse([...pieces].join('')).features.length).toBeGreaterThan(0);
  expect((await again.refit(table, ONE)).predict(fresh).predicted.every(Number.isFinite)).toBe(true);
});

describe('a refit says when to fit afresh', () => {
  const reasonsOf = async (model, rows) =>
    (await model.refit(rows, ONE)).warnings.filter(({ code }) => code === 'STALE_MODEL').map(({ message }) => message);

  test.each([
    ['the noise has grown', () => ({ spread: 1.6 }), /times as large/],
    ['there is a new border', ({ n }) => ({ shift: 1.5 * (n > 0.4) }), /times as large/],
    ['the border is gone', ({ e }) => ({ shift: -1.5 * (e > 0.5) }), /border of 'intercept' has lost/],
    ['the map has grown', ({ n }) => ({ n: 1.5 * n }), /lie far from all/],
  ])('if %s', async (_, change, reason) => {
    expect(await reasonsOf(await modelOf('plain'), everyKind(1, 400, change))).toContainEqual(
      expect.stringMatching(reason),
    );
  });

  test('if counts have come to vary more, and not for other counts of the same kind', async () => {
    const model = await modelOf('counts');
    expect(await reasonsOf(model, everyKind(7, 400))).toEqual([]);
    const wilder = everyKind(7, 400, (_, row) => ({ shift: 0.5 * Math.sin(row) }));
    expect(await reasonsOf(model, wilder)).toEqual([expect.stringMatching(/times as large/)]);
  });

  test('if the rows have doubled over several refits, and not before', async () => {
    const more = await (await modelOf('plain')).refit(everyKind(1, 600), ONE);
    expect(codesOf(more)).toEqual([]);
    expect(await reasonsOf(more, everyKind(1, 900))).toEqual([
      expect.stringMatching(/found on 400 rows, and there are now 900/),
    ]);
  });
});

test('a refit keeps the way with outliers and missing values, and needs a graph if the fit had one', async () => {
  const spoilt = { ...table, y: table.y.with(7, 500), a: table.a.with(3, null) };
  const chain = (rows) =>
    [...rows.e.keys()].sort((a, b) => rows.e[a] - rows.e[b]).flatMap((row, i, all) => (i ? [[all[i - 1], row]] : []));
  const keeping = await fit(table, { ...KINDS.plain, outliers: 'keep', missing: 'drop', maxClusters: 1 });
  expect((await keeping.refit(spoilt, ONE)).fitted[7]).toBeGreaterThan(20);
  const resisting = await modelOf('plain');
  await expect(resisting.refit(spoilt)).rejects.toMatchObject(failure('MISSING_VALUE', /'a'/));
  expect(
    largestGap([(await resisting.refit(spoilt, { missing: 'drop' })).fitted[7]], [resisting.fitted[7]]),
  ).toBeLessThan(0.5);
  const linked = await fit(fresh, { ...KINDS.plain, graph: chain(fresh), maxClusters: 1 });
  await expect(linked.refit(table)).rejects.toMatchObject(failure('INVALID_OPTION', /graph/));
  expect((await linked.refit(table, { graph: chain(table) })).fitted).toHaveLength(400);
});

test('what cannot be refitted is refused, and an abort rejects with its reason', async () => {
  const model = await modelOf('plain');
  const old = loadModel(require('../fixtures/format-3/borders.json').model);
  await expect(old.refit(table)).rejects.toMatchObject(failure('UNSUPPORTED', /earlier release/));
  await expect((await fit(table, { ...KINDS.plain, method: 'gwr' })).refit(table)).rejects.toMatchObject(
    failure('UNSUPPORTED', /'gwr'/),
  );
  await expect(model.refit(table, { covariates: [] })).rejects.toMatchObject(failure('UNKNOWN_OPTION', /covariates/));
  await expect(model.refit({ ...table, y: undefined })).rejects.toMatchObject({ name: 'ScvcError' });
  await expect(model.refit(takeRows(table, [0, 1, 2]))).rejects.toMatchObject({ code: 'TOO_FEW_ROWS' });
  await expect(model.refit(table, { signal: AbortSignal.abort('enough') })).rejects.toBe('enough');
});
