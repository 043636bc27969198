const fs = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const scvc = require('../../dist');
const { moransI } = require('../../dist/model/diagnostics');
const { describe: describeFit } = require('../../dist/summary/describe');
const { migrate } = require('../../dist/model/saved/migrate');
const { recordOf } = require('../../dist/api/model');
const { renderReport } = require('../../dist/outputs/report/report');
const { failure } = require('../support/files');
const { mapColumns, METHODS } = require('../support/methods');
const { BASE, largestGap, sum, varyingTable } = require('../support/varying-data');

const { fit, loadModel, loadModelAsync } = scvc;
const table = varyingTable({ rows: 90, sites: 70 });
const refusal = (message) => expect.objectContaining(failure('INVALID_MODEL', message));
const data = (model) => Object.fromEntries(Object.entries(model).filter(([, value]) => typeof value !== 'function'));

describe.each(Object.entries(METHODS))('%s', (_, method) => {
  test('a saved model opens whole', async () => {
    const gappy = { ...table, a: table.a.with(3, null) };
    const model = await fit(gappy, { ...BASE, ...method, global: ['c'], weights: 'weight', missing: 'drop' });
    const text = JSON.stringify(model);
    for (const saved of [text, JSON.parse(text), Buffer.from(text), model.toJSON()]) {
      const loaded = loadModel(saved);
      expect([data(loaded), loaded.summary(), JSON.stringify(loaded)]).toEqual([data(model), model.summary(), text]);
    }
  });
});

// These files were saved by releases. Never write them again: a new format gets new files.
const fixtures = path.join(__dirname, '../fixtures');
test.each(fs.readdirSync(fixtures, { recursive: true }).filter((name) => name.endsWith('.json')))(
  '%s still opens, and predicts the same',
  (file) => {
    const { model, points, expected } = require(path.join(fixtures, file));
    const loaded = loadModel(model);
    const prediction = loaded.predict(points);
    for (const key of ['predicted', 'lower', 'upper'])
      expect(largestGap(expected[key], prediction[key])).toBeLessThan(1e-9);
    expect(largestGap(expected.slope, loaded.terms[1].coefficients)).toBeLessThan(1e-12);
    expect(loaded.summary()).toContain(` ~ ${loaded.terms[1].name}`);
  },
);

const older = ['format-1', 'format-2', 'format-3'].flatMap((folder) =>
  fs.readdirSync(path.join(fixtures, folder)).map((name) => `${folder}/${name}`),
);
test.each(older)('%s is brought up to the present format, and can be saved in it', async (file) => {
  const { model, points } = require(path.join(fixtures, file));
  const loaded = loadModel(model);
  const page = renderReport(recordOf(loaded)).replace(/<script.*/s, '');
  expect(page).not.toMatch(/undefined|NaN|covariates' means along/);
  expect(loaded.terms.some((term) => 'segments' in term)).toBe(model.version >= 3);
  expect(page.includes('leave-one-out')).toBe(model.version >= 3);
  expect(loaded.toJSON().version).toBe(4);
  for (const again of [await loadModelAsync(JSON.stringify(model)), loadModel(JSON.stringify(loaded))]) {
    expect([data(again), again.summary(), again.predict(points), again.toJSON()]).toEqual([
      data(loaded),
      loaded.summary(),
      loaded.predict(points),
      loaded.toJSON(),
    ]);
  }
});

test('a default fit of format 2 keeps its support, and says how it was searched', () => {
  const loaded = loadModel(require('../fixtures/format-2/borders.json').model);
  expect(loaded.terms[1].borderSupport).toHaveLength(loaded.fitted.length);
  expect(loaded.summary()).toMatch(/Searches +21 finished/);
  expect(describeFit(recordOf(loaded)).search.borderedShare).toBeCloseTo(0.56, 2);
});

test('a default fit of format 2 gives points on a border the clusters that its release gave', () => {
  // The clusters are those of commit ace31a8. The vote of format 3 gives each point others.
  const points = { s1: [0.04, 0.24, 0.04, 0.16, 0.44], s2: [0.06, 0.28, 0.68, 0.68, 0.92], x: [1, 1, 1, 1, 1] };
  const loaded = loadModel(require('../fixtures/format-2/borders.json').model);
  for (const model of [loaded, loadModel(JSON.stringify(loaded))]) {
    expect(model.predict(points).terms.map((term) => [...term.clusters])).toEqual([
      [1, 0, 1, 0, 0],
      [0, 0, 0, 1, 0],
    ]);
  }
});

test.each(older)('%s keeps nothing of its old format', (file) => {
  const text = JSON.stringify(loadModel(require(path.join(fixtures, file)).model));
  expect(text).not.toMatch(/"(field|layout|plainVote|ending|proposals)":/);
});

test('a default fit of format 3 keeps its segments and its leave-one-out error', () => {
  const { model, expected } = require('../fixtures/format-3/borders.json');
  const loaded = loadModel(model);
  expect(mapColumns(loaded.terms[1].segments, (values) => [...values])).toEqual({
    ...expected.segments,
    time: expected.segments.from.map(() => NaN),
  });
  expect(describeFit(recordOf(loaded)).leftOut).toEqual(expected.leftOut);
});

test('a model of format 3 whose searches all failed warns of it', () => {
  const facts = { search: { finished: 0, failed: 4 }, warnings: [] };
  expect(migrate({ facts, field: { kind: 'kriged', fits: [{ covariance: {} }] } }).facts.warnings).toMatchObject([
    { code: 'SEARCH_FAILED' },
  ]);
});

describe('a damaged model', () => {
  let model, text;
  beforeAll(async () => (text = JSON.stringify((model = await fit(table, BASE)))));

  test('is refused when truncated, newer or something else', () => {
    expect(() => loadModel(text.slice(0, -40))).toThrow(refusal(/truncated/));
    expect(() => loadModel({ ...JSON.parse(text), version: 5 })).toThrow(refusal(/version 5.*upgrade/));
    fc.assert(
      fc.property(fc.anything(), (value) => expect(() => loadModel(value)).toThrow(refusal(/model/))),
      { seed: 1 },
    );
  });

  test('is refused when any one character changes', () => {
    const property = fc.property(fc.nat(text.length - 1), fc.constantFrom(...'19Az"{,'), (at, character) => {
      const altered = text.slice(0, at) + character + text.slice(at + 1);
      let loaded;
      try {
        loaded = loadModel(altered);
      } catch (error) {
        return expect(error).toEqual(refusal(/model/));
      }
      // The last digit of a number can change without changing the number.
      expect(JSON.stringify(loaded)).toBe(text);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test('is not one whose keys a database has reordered', () => {
    const reverse = (_, value) =>
      value?.constructor?.name === 'Object' ? Object.fromEntries(Object.entries(value).reverse()) : value;
    expect(loadModel(JSON.stringify(JSON.parse(text), reverse, 2)).fitted).toEqual(model.fitted);
  });

  test('cannot come of writing to its arrays', () => {
    const before = model.predict(table);
    const { coefficients, clusters, segments } = model.terms[1];
    for (const array of [model.fitted, coefficients, clusters, ...Object.values(segments)]) array.fill(7);
    expect([model.predict(table), JSON.stringify(model)]).toEqual([before, text]);
    expect([model, model.terms, model.terms[0], segments, model.warnings].every(Object.isFrozen)).toBe(true);
  });
});

test("Moran's I and its z-score agree with their permutation distribution", () => {
  const values = Float64Array.from(table.c.slice(0, 60));
  const ring = Int32Array.from({ length: 120 }, (_, end) => ((end + 1) >> 1) % 60);
  const centred = values.map((value) => value - sum(values) / 60);
  const { statistic, expected, z } = moransI(values, ring);
  expect(statistic).toBeCloseTo(
    sum(centred.map((value, i) => value * centred[(i + 1) % 60])) / sum(centred.map((value) => value ** 2)),
    12,
  );
  const orders = fc.sample(fc.shuffledSubarray([...values], { minLength: 60 }), {
    seed: 1,
    numRuns: 2000,
    unbiased: true,
  });
  const spread = Math.sqrt(
    sum(orders.map((order) => (moransI(Float64Array.from(order), ring).statistic - expected) ** 2)) / 2000,
  );
  expect((z * spread) / (statistic - expected)).toBeCloseTo(1, 1);
});

// Whatever is listed here is promised for good.
test('the public surface', async () => {
  expect(Object.keys(scvc).sort()).toEqual([
    'ScvcError',
    'crossValidate',
    'fit',
    'loadModel',
    'loadModelAsync',
    'measure',
    'predictGrid',
    'readTable',
    'simulate',
  ]);
  const model = await fit(table, BASE);
  const keys = (object) => Object.keys(object).sort().join(' ');
  expect(keys(model)).toBe(
    'bic converged describe df draw family fitted iterations leftOut method predict predictAsync refit residuals serialize sigma summary terms toJSON total warnings',
  );
  expect(keys(model.terms[0])).toBe(
    'borderSupport borders clusterCount clusters coefficients global lambda name segments smoothing standardErrors variation',
  );
  expect(keys(model.predict(table))).toBe('extrapolated lower predicted standardErrors terms upper warnings');
  expect(keys(model.predict(table).terms[0])).toBe('clusters coefficients name standardErrors');
  const gwr = await fit(table, { ...BASE, method: 'gwr' });
  expect(
    Object.keys(gwr)
      .filter((key) => !(key in model))
      .sort(),
  ).toEqual(['aicc', 'localR2', 'neighbors']);
  expect(keys(gwr.terms[0])).toBe('coefficients global name standardErrors');
});
