// The random fields under the default's coefficients.
const fc = require('fast-check');
const { simulateRough } = require('../../../bench/studies/rough');
const { fit, loadModel, measure, simulate } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { clusterCounts, coverageOf, gaps, heldOut, mean, rowsWhere } = require('../../support/scoring');
const { BASE, largestGap, varyingTable } = require('../../support/varying-data');

const rough = (settings) => simulateRough({ smoothness: 0.5, range: 0.1, n: 600, ...settings });
const run = ({ table, options }, more) => fit(table, { ...options, threads: 1, ...more });

describe('without borders', () => {
  const CASES = [
    { smoothness: 0.5, range: 0.05, noise: 0.1, layout: 'even' },
    { smoothness: 0.5, range: 0.3, noise: 0.5, layout: 'uneven' },
    { smoothness: 1.5, range: 0.05, noise: 0.1, layout: 'uneven' },
    { smoothness: 1.5, range: 0.15, noise: 0.5, layout: 'even' },
  ];
  const draws = CASES.flatMap((settings) => [1, 2].map((seed) => ({ ...settings, seed })));
  const fits = new Map();
  beforeAll(async () => {
    for (const settings of draws) {
      const data = rough(settings);
      fits.set(settings, { model: await run(data), truth: data.truth });
    }
  });

  test.each(draws)('none is drawn: %j', (settings) => {
    const { model } = fits.get(settings);
    expect(clusterCounts(model)).toEqual([1, 1]);
    expect(model.terms.map((term) => term.borders)).toEqual([[], []]);
  });

  // One draw's errors move together, so coverage means little until it is pooled.
  test("the coefficients' intervals cover them", () => {
    const shares = [...fits.values()].flatMap(({ model, truth }) =>
      model.terms.map((term) => coverageOf(term, truth[term.name].coefficients)),
    );
    expect(mean(shares)).toBeGreaterThan(0.88);
    expect(mean(shares)).toBeLessThan(0.99);
  });
});

describe('on rough coefficients', () => {
  const { table: whole, options, truth } = rough({ n: 1400 });
  const [table, fresh] = [rowsWhere(whole, (i) => i < 800), rowsWhere(whole, (i) => i >= 800)];
  let model;
  beforeAll(async () => (model = await run({ table, options })));

  test('sigma is the noise alone, and intervals cover new rows', () => {
    expect(Math.abs(model.sigma / 0.1 - 1)).toBeLessThan(0.25);
    expect(Math.abs(heldOut(model, fresh, fresh.y).coverage - 0.95)).toBeLessThan(0.03);
  });

  test('fields: false leaves them out, and takes them for noise', async () => {
    const plain = await run({ table, options }, { fields: false, resamples: 2 });
    expect(model.summary()).toMatch(/with fields[^]*Random field/);
    expect(plain.summary()).toContain('without fields');
    expect(plain.summary()).not.toContain('Random field');
    expect(plain.sigma).toBeGreaterThan(1.4 * model.sigma);
    expect(heldOut(model, fresh, fresh.y).error).toBeLessThan(0.9 * heldOut(plain, fresh, fresh.y).error);
  });

  test('the coefficients at new sites lie within their standard errors', () => {
    const { terms } = model.predict(fresh);
    expect(mean(terms.map((term) => coverageOf(term, truth[term.name].coefficients.slice(800))))).toBeGreaterThan(0.85);
  });

  test('intervals widen away from the data', () => {
    const s1 = [0.5, 1.03, 1.15, 1.5, 3];
    const { lower, upper, terms } = model.predict({ s1, s2: s1.map(() => 0.5), x: s1.map(() => 1) });
    for (const widths of [gaps(upper, lower), ...terms.map((term) => term.standardErrors)]) {
      for (let i = 1; i < s1.length; i++) expect(widths[i]).toBeGreaterThan(widths[i - 1]);
    }
  });

  test('any rows, in any order, are predicted as they are together, and the fitted ones as fitted', () => {
    const together = model.predict(whole);
    expect(together.predicted.slice(0, 800)).toEqual(model.fitted);
    const property = fc.property(fc.array(fc.nat(1399), { minLength: 1, maxLength: 20 }), (rows) => {
      const some = model.predict(rows.map((i) => ({ s1: whole.s1[i], s2: whole.s2[i], x: whole.x[i] })));
      for (const key of ['predicted', 'lower', 'upper'])
        expect([...some[key]]).toEqual(rows.map((i) => together[key][i]));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('a prediction just beside a fitted row is the one at it', () => {
    const [at, beside] = [model.predict(table), model.predict({ ...table, s1: table.s1.map((s) => s + 1e-9) })];
    for (const key of ['predicted', 'lower', 'upper']) expect(largestGap(beside[key], at[key])).toBeLessThan(1e-4);
  });

  test('the summary gives the fields in the units of the table', async () => {
    const metres = (cells) => cells.map((s) => 1000 * s);
    const scaled = { s1: metres(table.s1), s2: metres(table.s2), x: table.x.map((x) => x / 10), y: table.y };
    const slopeField = (of) => /Random field[^]*?\nx +(.*)/.exec(of.summary())[1].split(/ +/).map(Number);
    const [deviation, range] = slopeField(model);
    expect(Math.abs(Math.log(deviation / 0.15))).toBeLessThan(Math.log(2));
    expect(Math.abs(Math.log(range / 0.1))).toBeLessThan(Math.log(3));
    const other = slopeField(await run({ table: scaled, options }));
    expect([other[0] / deviation / 10, other[1] / range / 1000]).toEqual([expect.closeTo(1), expect.closeTo(1)]);
  });
});

test('a field without noise is interpolated, and predicts new sites better than surfaces do', async () => {
  const [table, fresh] = [varyingTable({ rows: 150 }), varyingTable({ rows: 400, seed: 9 })].map(({ u, v, a }) => ({
    ...{ u, v, a },
    y: u.map((_, i) => Math.sin(9 * u[i]) * Math.cos(7 * v[i]) * (1 + a[i])),
  }));
  const [ours, spline] = await Promise.all(
    ['scvc', 'pse'].map(async (method) => heldOut(await fit(table, { ...BASE, method }), fresh, fresh.y)),
  );
  expect(ours.error).toBeLessThan(0.75 * spline.error);
  expect(ours.coverage).toBeGreaterThan(0.9);
});

describe.each([
  ['plane', (s) => 5e5 + 2e4 * s, (s) => 4e6 + 2e4 * s],
  ['section', (s) => 120 * s - 60, (s) => 5000 * s],
  ['lonlat', (s) => ((355 + 10 * s) % 360) - 180, (s) => 40 + 7 * s],
])('in space %s', (space, east, north) => {
  test('the border is found under the fields, and a saved model predicts the same', async () => {
    const data = rough({ borders: 'island', smoothness: 1.5, n: 900 });
    const whole = { ...data.table, s1: data.table.s1.map(east), s2: data.table.s2.map(north) };
    const [table, fresh] = [rowsWhere(whole, (i) => i < 600), rowsWhere(whole, (i) => i >= 600)];
    const model = await run({ ...data, table }, { space, resamples: 4 });
    expect(clusterCounts(model)).toEqual([1, 2]);
    expect(model.summary()).toContain('Random field');
    const { error, coverage } = heldOut(model, fresh, fresh.y);
    expect(error).toBeLessThan(0.25);
    expect(coverage).toBeGreaterThan(0.9);
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.terms).toEqual(model.terms);
    expect(await loaded.predictAsync(whole, { threads: 2 })).toEqual(model.predict(whole));
  });
});

test('a place is kriged alike to the last bit, alone or among close ones that share its rows', async () => {
  const { table, options } = simulate({ study: 'smooth', n: 500, fields: { intercept: 0.5, slope: 0.3, range: 0.05 } });
  const model = await fit(table, { ...options, maxClusters: 1 });
  const places = Array.from({ length: 150 }, (_, i) => ({ s1: 0.4 + (i % 12) / 80, s2: 0.3 + i / 900, x: 1 }));
  const together = model.predict(places).upper;
  expect(places.map((place) => model.predict([place]).upper[0])).toEqual([...together]);
});

test('so it is among places on both sides of borders, with effects and a global term', async () => {
  const withEffects = ({ table }) =>
    Array.from(table.y, (y, i) => {
      const [s1, s2, x, w, crew] = [table.s1[i], table.s2[i], table.x[i], Math.sin(i), i % 30];
      return { s1, s2, x, w, crew: `c${crew}`, zone: `z${Math.floor(3 * s1)}`, y: y + w + Math.cos(crew) };
    });
  const settings = { pattern: 'no-gap', fields: { intercept: 0.3 } };
  const simulated = simulate({ ...settings, n: 500 });
  const effects = { global: ['w'], groups: ['crew'], zones: 'zone', resamples: 0 };
  const model = await fit(withEffects(simulated), { ...simulated.options, ...effects });
  expect(model.terms[1].clusterCount).toBeGreaterThan(1);
  const places = withEffects(simulate({ ...settings, n: 200, seed: 2 }));
  const together = model.predict(places).upper;
  expect(places.map((place) => model.predict([place]).upper[0])).toEqual([...together]);
});

test('a field does not leak across a gap in the graph', async () => {
  // Two banks lie side by side, and meet only at their far end.
  const [length, width] = [40, 8];
  const sites = Array.from({ length: length * width }, (_, i) => [Math.floor(i / width), i % width]);
  const graph = sites.flatMap(([along, across], i) => [
    ...(along + 1 < length ? [[i, i + width]] : []),
    ...(across + 1 < width && (across !== 3 || along === length - 1) ? [[i, i + 1]] : []),
  ]);
  const { normal } = seededRandom(1);
  const [u, v] = [0, 1].map((axis) => sites.map((site) => site[axis]));
  const y = sites.map(([along, across]) => Math.sin(along / 1.5) * Math.cos(across / 2) + 0.3 * normal());
  const shore = 10 * width + 3;

  /** How much of a nudge to one row on the shore reaches the sites on either side of it, and places just by them. */
  async function reach(more) {
    const options = { ...BASE, covariates: [], maxClusters: 1, knots: 4, ...more };
    // A refit keeps the variances, through which any row reaches every place a little.
    const first = await fit({ u, v, y }, options);
    const [before, after] = await Promise.all(
      [y, y.with(shore, y[shore] + 1e-3)].map(async (values) => {
        const model = await first.refit({ u, v, y: values }, more);
        return loadModel(JSON.stringify(model)).predict({ u: [10, 10.1, 10, 10.1], v: [2, 2, 4, 4] }).predicted;
      }),
    );
    const shares = gaps(after, before).map((gap) => Math.abs(gap) / 1e-3);
    return { inland: shares.slice(0, 2), across: shares.slice(2) };
  }
  const [along, straight] = [await reach({ graph }), await reach()];
  expect(Math.min(...along.inland, ...straight.inland, ...straight.across)).toBeGreaterThan(0.05);
  expect(Math.max(...along.across)).toBeLessThan(0.01);
});

describe('with weights and a global term', () => {
  const data = rough({ borders: 'island', smoothness: 1.5, noise: 0 });
  const { normal } = seededRandom(2);
  const z = data.table.y.map(() => normal());
  const weight = z.map((_, i) => (i % 2 === 0 ? 1.9 : 0.1));
  const y = data.table.y.map((value, i) => value + 0.7 * z[i] + (0.15 * normal()) / Math.sqrt(weight[i]));
  const table = { ...data.table, z, weight, y };
  const options = { ...data.options, covariates: ['x', 'z'], global: ['z'], weights: 'weight', resamples: 4 };
  let model;
  beforeAll(async () => (model = await run({ table, options })));

  test('the global coefficient, the noise and the border are recovered', () => {
    const [{ coefficients, standardErrors }] = model.terms.filter((term) => term.global);
    expect(Math.abs(coefficients[0] - 0.7)).toBeLessThan(3 * standardErrors[0]);
    expect(standardErrors[0]).toBeLessThan(0.015);
    expect(Math.abs(model.sigma / 0.15 - 1)).toBeLessThan(0.15);
    expect(clusterCounts(model)).toEqual([1, 2]);
    expect(model.predict(table).predicted).toEqual(model.fitted);
  });

  test('the weights lower the error, and their unit changes nothing', async () => {
    const unweighted = await run({ table, options }, { weights: undefined });
    expect(measure(model, data.truth).intercept.mse).toBeLessThan(measure(unweighted, data.truth).intercept.mse);
    const scaled = await run({ table: { ...table, weight: weight.map((value) => 1e3 * value) }, options });
    expect(largestGap(scaled.fitted, model.fitted)).toBeLessThan(1e-6);
  });
});
