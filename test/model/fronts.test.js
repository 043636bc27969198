// Gradients and fronts, against surfaces whose own are known.
const fs = require('node:fs');
const path = require('node:path');
const { fit, loadModel, readTable, simulate } = require('../../dist');
const { recordAhead, recordOf } = require('../../dist/api/model');
const { seededRandom } = require('../../dist/base/random');
const { steepnessOf } = require('../../dist/model/fronts');
const { renderReport } = require('../../dist/outputs/report/report');
const native = require('../../dist/native/addon');
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { mean, median } = require('../../bench/common/statistics');

const PLANE = { response: 'y', coordinates: ['s1', 's2'], threads: 1 };
const KM_IN_A_DEGREE = (6371 * Math.PI) / 180;

/** A grid of whole numbers. `rowAt` gives a row's other columns. */
function grid(side, rowAt, seed = 1) {
  const { normal } = seededRandom(seed);
  const cells = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]);
  return cells.map(([s1, s2]) => ({ s1, s2, ...rowAt(s1, s2, normal) }));
}

/** It rises by 2. */
const step = (distance, width) => Math.tanh((2 * distance) / width);
const ratio = (values, truth) => median(values) / truth;
const expectAbout = (value, share) => expect(Math.abs(value - 1)).toBeLessThan(share);

describe('a ring 4 cells wide', () => {
  const outside = (s1, s2) => Math.hypot(s1 - 15.3, s2 - 14.6) - 9;
  const rows = grid(31, (s1, s2, normal) => ({ y: 10 + 3 * step(outside(s1, s2), 4) + 0.3 * normal() }));
  let model;
  beforeAll(async () => (model = await fit(rows, PLANE)));

  test('is one front all the way round, with the higher side on its left', () => {
    const [{ x, y, gradient, width, support, time }, ...others] = model.terms[0].fronts;
    expect(Math.max(...x.map((u, i) => Math.abs(outside(u, y[i]))))).toBeLessThan(1);
    const turns = x.slice(1).map((u, i) => (x[i] - 15.3) * (y[i + 1] - 14.6) - (y[i] - 14.6) * (u - 15.3));
    expect(Math.max(...turns)).toBeLessThan(0);
    expectAbout((-mean(turns) * turns.length) / (2 * Math.PI * 81), 0.15);
    expectAbout(ratio(gradient, 1.5), 0.15);
    expectAbout(ratio(width, 4), 0.2);
    expect([support > 0.9, time]).toEqual([true, NaN]);
    expect(others.filter((front) => front.support >= 0.5)).toEqual([]);
  });

  test('has a gradient that points outward, and whose errors are about its standard errors', () => {
    const { size, direction, standardErrors } = model.terms[0].gradient;
    const misses = rows.map(({ s1, s2 }, i) => Math.abs(size[i] - 1.5 * (1 - step(outside(s1, s2), 4) ** 2)));
    const covered = mean(misses.map((miss, i) => Number(miss < 1.96 * standardErrors[i])));
    expect(covered).toBeGreaterThan(0.85);
    expect(median(standardErrors)).toBeLessThan(4 * median(misses));
    const aligned = rows.flatMap(({ s1, s2 }, i) =>
      Math.abs(outside(s1, s2)) < 1 ? Math.cos((direction[i] * Math.PI) / 180 - Math.atan2(s2 - 14.6, s1 - 15.3)) : [],
    );
    expect(Math.min(...aligned)).toBeGreaterThan(0.95);
  });

  test('is named in the summary and the description', () => {
    const [told] = model.describe().terms[0].fronts;
    expect(told.x.map(Math.round)).toEqual([6, 24]);
    expect(model.summary().replaceAll('\n', ' ')).toMatch(
      /Its one front lies within s1 6\.\d+ to 24\.\d+ .* changes by 1\.\d+ .* a width of [34]/,
    );
  });

  test('costs nothing until it is read, and is then the same from a saved model', () => {
    const text = JSON.stringify(model);
    const { fronts, gradient } = model.terms[0];
    const saved = loadModel(text);
    expect(Object.keys({ ...saved.terms[0] })).not.toContain('fronts');
    expect(Object.getOwnPropertyDescriptor(saved.terms[0], 'gradient').get).toBeInstanceOf(Function);
    expect([saved.terms[0].fronts, saved.terms[0].gradient]).toEqual([fronts, gradient]);
    expect(saved.terms[0].gradient).toBe(saved.terms[0].gradient);
    expect(JSON.stringify(saved)).toBe(text);
  });

  test('does not depend on the order of the rows or on the units', async () => {
    const changed = rows.toReversed().map(({ s1, s2, y }) => ({ s1: 5000 + 250 * s1, s2: 250 * s2, y: 7 * y }));
    const [{ fronts, gradient }] = (await fit(changed, { ...PLANE, threads: 2 })).terms;
    const [own] = model.terms[0].fronts;
    expect(fronts[0].x).toHaveLength(own.x.length);
    own.x.forEach((x, i) => {
      expect((fronts[0].x[i] - 5000) / 250).toBeCloseTo(x, 3);
      expect((fronts[0].gradient[i] * 250) / 7).toBeCloseTo(own.gradient[i], 3);
      expect(fronts[0].width[i] / 250).toBeCloseTo(own.width[i], 3);
    });
    gradient.size
      .toReversed()
      .forEach((size, i) => expect((size * 250) / 7).toBeCloseTo(model.terms[0].gradient.size[i], 3));
  });
});

test('a front in a slope is that slope’s alone, and a global term and a dropped row have no gradient', async () => {
  const rows = grid(28, (s1, s2, normal) => {
    const [x, w] = [20 * normal(), normal()];
    return { x, w, y: 0.05 * x * step(s2 - 10 - 0.3 * s1, 4) + w + 0.15 * normal() };
  });
  rows[3].x = null;
  const { terms } = await fit(rows, { ...PLANE, covariates: ['x', 'w'], global: ['w'], missing: 'drop' });
  expect(terms[0].fronts.filter(({ support }) => support >= 0.5)).toEqual([]);
  expectAbout(ratio(terms[1].fronts[0].gradient, 0.025 * Math.hypot(1, 0.3)), 0.15);
  expect(Object.values(terms[1].gradient).map((values) => values[3])).toEqual([NaN, NaN, NaN]);
  expect([terms[2].gradient, terms[2].fronts]).toEqual([undefined, undefined]);
});

test('the intercept’s gradient is at a covariate of 0, however far that is', async () => {
  const rows = grid(16, (s1, s2, normal) => {
    const x = 1000 + normal();
    return { x, y: (x - 1000) * 0.1 * s1 + 0.01 * normal() };
  });
  const { size, direction } = (await fit(rows, { ...PLANE, covariates: ['x'] })).terms[0].gradient;
  expectAbout(ratio(size, 100), 0.02);
  expectAbout(ratio(direction, 180), 0.02);
});

test('on the sphere they are in kilometres, across 180°', async () => {
  const rows = grid(30, (s1, s2, normal) => ({
    lon: 151 + 2 * s1,
    lat: 45 + s2,
    y: step(s1 - 14.5, 4) + 0.05 * normal(),
  }));
  const [{ fronts, gradient }] = (await fit(rows, { ...PLANE, coordinates: ['lon', 'lat'], space: 'lonlat' })).terms;
  const { x, y, width, gradient: steepness } = fronts[0];
  const widths = y.map((latitude) => 8 * KM_IN_A_DEGREE * Math.cos((latitude * Math.PI) / 180));
  expect(Math.min(...x.map(Math.abs))).toBeGreaterThan(179);
  expect(y[0] - y.at(-1)).toBeGreaterThan(24);
  expectAbout(median(width.map((value, i) => value / widths[i])), 0.15);
  expectAbout(median(steepness.map((value, i) => (value * widths[i]) / 2)), 0.15);
  const eastward = gradient.direction
    .filter((_, i) => rows[i].s1 === 14)
    .map((angle) => Math.cos((angle * Math.PI) / 180));
  expect(Math.min(...eastward)).toBeGreaterThan(0.95);
});

test('on a section they are in each coordinate’s own unit', async () => {
  const rows = grid(26, (s1, s2, normal) => ({
    lat: 0.1 * s1,
    depth: 40 * s2,
    y: 5 * step(s2 - 12, 3) + 0.1 * s1 + 0.1 * normal(),
  }));
  const [{ fronts, gradient }] = (await fit(rows, { ...PLANE, coordinates: ['lat', 'depth'], space: 'section' })).terms;
  expectAbout(ratio(fronts[0].y, 480), 0.03);
  const parts = (turn) => gradient.size.map((size, i) => size * turn((gradient.direction[i] * Math.PI) / 180));
  expectAbout(ratio(parts(Math.cos), 1), 0.15);
  expectAbout(
    ratio(
      parts(Math.sin).filter((_, i) => rows[i].s2 === 12),
      (5 * step(1, 3)) / 40,
    ),
    0.15,
  );
});

describe('a front that moves', () => {
  const middles = { 2001: 8, 2002: 15 };
  const rows = [2001, 2002].flatMap((year) =>
    grid(24, (s1, s2, normal) => ({ year, y: year + step(s1 - middles[year], 4) + 0.1 * normal() }), year),
  );
  let model;
  beforeAll(async () => (model = await fit(rows, { ...PLANE, time: 'year' })));
  afterEach(() => jest.restoreAllMocks());

  test('is one at each time, with its own gradient', () => {
    const [{ fronts, gradient }] = model.terms;
    const sure = fronts.filter(({ support }) => support >= 0.8);
    expect(sure.map(({ time, x }) => [time, Math.round(median(x))]).sort()).toEqual([
      [2001, 8],
      [2002, 15],
    ]);
    const sizeAt = (year, s1) => median(gradient.size.filter((_, i) => rows[i].year === year && rows[i].s1 === s1));
    expect([sizeAt(2001, 8), sizeAt(2002, 8), sizeAt(2002, 15)].map((size) => size > 0.3)).toEqual([true, false, true]);
    expect([...steepnessOf(model.terms[0])]).toEqual([...gradient.size]);
    expect(model.summary().replaceAll('\n', ' ')).toMatch(/fronts, at year 200[12], lies/);
  });

  test('can be sought ahead, and then the report leaves the core nothing to do on the calling thread', async () => {
    const runNow = jest.spyOn(native, 'runNow');
    const expected = renderReport(recordOf(loadModel(JSON.stringify(model))));
    expect(runNow.mock.calls.map(([name]) => name)).toEqual(expect.arrayContaining(['fronts', 'draw']));
    const record = await recordAhead(loadModel(JSON.stringify(model)), { threads: 2, report: true });
    runNow.mockClear();
    expect(renderReport(record)).toBe(expected);
    expect(runNow).not.toHaveBeenCalled();
  });
});

test.each([1, 2, 3])('a plane and a rough field have no sure front, at seed %i', async (seed) => {
  const plane = grid(25, (s1, s2, normal) => ({ y: 0.3 * s1 - 0.4 * s2 + 0.2 * normal() }), seed);
  const columns = ['s1', 's2'].map((name) => Float64Array.from(plane, (row) => row[name]));
  const field = gaussianProcess(...columns, 6, seededRandom(seed).normal);
  const [flat, rough] = await Promise.all(
    [plane, plane.map((row, i) => ({ ...row, y: field[i] }))].map((rows) => fit(rows, PLANE)),
  );
  expect([flat, rough].flatMap(({ terms }) => terms[0].fronts).filter(({ support }) => support >= 0.8)).toEqual([]);
  expectAbout(ratio(flat.terms[0].gradient.size, 0.5), 0.03);
  expect(flat.summary()).not.toMatch(/front/);
});

test.each([101, 105, 112])(
  'a lasting border is no front at any time, however noisy its rows, at seed %i',
  async (seed) => {
    const { s1, s2 } = simulate({ n: 150, seed }).table;
    const rows = [0.6, -0.4, 0.1, -0.7, 0.5, -0.2, 0.8, -0.5].flatMap((shock, t) => {
      const { x, y } = simulate({ locations: { s1, s2 }, study: 1, noise: 0.5, seed: 100 * seed + t }).table;
      return Array.from(s1, (_, i) => ({ s1: s1[i], s2: s2[i], t, x: x[i], y: y[i] + shock }));
    });
    const model = await fit(rows, { ...PLANE, covariates: ['x'], time: 't' });
    const abrupt = model.describe().terms.flatMap(({ fronts }) => fronts.map((front) => front.abrupt));
    expect(new Set(abrupt)).toEqual(new Set([true]));
    expect(model.summary()).not.toMatch(/front/i);
  },
);

test('a front two cells wide is told from a step', async () => {
  const rows = grid(31, (s1, s2, normal) => ({
    y: step((s2 - 10 - 0.3 * s1) / Math.hypot(1, 0.3), 2) + 0.15 * normal(),
  }));
  const model = await fit(rows, PLANE);
  expect(model.describe().terms[0].fronts).toMatchObject([{ abrupt: false }]);
});

test('two seas that differ have no front across the land between them', async () => {
  const rows = grid(30, (s1, s2, normal) => ({ y: Number(s1 > 15) + 0.05 * normal() })).filter(
    ({ s1 }) => Math.abs(s1 - 15) > 2,
  );
  expect((await fit(rows, PLANE)).terms[0].fronts).toEqual([]);
});

test('locations on a line have a gradient along it', async () => {
  const { normal } = seededRandom(1);
  const rows = Array.from({ length: 60 }, (_, i) => ({ s1: 3 * i, s2: 4 * i, y: i + 0.1 * normal() }));
  const [{ gradient, fronts }] = (await fit(rows, PLANE)).terms;
  expectAbout(ratio(gradient.size, 0.2), 0.03);
  expectAbout(ratio(gradient.direction, 53.13), 0.01);
  expect(fronts).toEqual([]);
});

test('every saved default model has them, and the other methods have none', async () => {
  const folder = path.join(__dirname, '../fixtures');
  const terms = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /(borders|times|effects|poisson|tweedie)\.json$/.test(name))
    .flatMap((name) => loadModel(require(path.join(folder, name)).model).terms.filter(({ borders }) => borders));
  expect(terms.length).toBeGreaterThan(8);
  for (const { gradient, fronts, coefficients } of terms) {
    expect(gradient.standardErrors.map(Number.isFinite)).toEqual(coefficients.map(Number.isFinite));
    expect(fronts.every(({ support }) => support >= 0.1 && support <= 1)).toBe(true);
  }
  const [term] = (
    await fit(
      grid(8, (s1, s2, normal) => ({ y: normal() })),
      { ...PLANE, method: 'gwr' },
    )
  ).terms;
  expect([term.gradient, term.fronts]).toEqual([undefined, undefined]);
});

const LEVITUS = '/usr/share/ferret-vis/data/levitus_climatology.cdf';

(fs.existsSync(LEVITUS) ? test : test.skip)(
  'the strongest front at 200 m in the North Atlantic is the Gulf Stream',
  async () => {
    const select = { depth: 200, longitude: [-80, -5], latitude: [15, 60] };
    const table = await readTable(LEVITUS, { variables: ['TEMP'], select });
    const [{ x, y, support }] = (
      await fit(table, { response: 'TEMP', coordinates: ['longitude', 'latitude'], threads: 1 })
    ).terms[0].fronts;
    // Off Cape Hatteras, south of Nova Scotia, and at the tail of the Grand Banks.
    for (const [longitude, latitude] of [
      [-74, 36],
      [-63, 41],
      [-50, 42],
    ]) {
      expect(Math.min(...x.map((east, i) => Math.hypot(east - longitude, y[i] - latitude)))).toBeLessThan(2.5);
    }
    expect(support).toBeGreaterThan(0.8);
  },
);
