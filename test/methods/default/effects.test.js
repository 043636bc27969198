// Zones, groups and curves. test/core/effects.cpp holds their algebra against dense solves.
const fc = require('fast-check');
const { fit, loadModel, readTable } = require('../../../dist');
const { curveFunction, curveOf } = require('../../../dist/prepare/curves');
const { recordOf } = require('../../../dist/api/model');
const { seededRandom } = require('../../../dist/base/random');
const { failure } = require('../../support/files');
const { mapColumns } = require('../../support/methods');
const { referencePath, referenceTest } = require('../../support/reference');
const { describeInBrowser } = require('../../support/report-page');
const { clusterCounts, gaps, heldOut, mean, rootMeanSquare, rowsWhere } = require('../../support/scoring');
const { codesOf, largestGap, sum } = require('../../support/varying-data');

const BASE = { response: 'y', covariates: ['x'], coordinates: ['u', 'v'], threads: 1 };
const ALL = { ...BASE, zones: 'zone', groups: ['crew'], curves: ['t'] };
const LEVELS = [0, 1, -0.6, 0.8, -1, 0.3, -0.4, 1.2, 0];
const bend = (t) => Math.sin(2 * t);

/** Nine square zones, 20 crews and a curve, each as strong as asked. Row i stands at site i % sites. */
function draw({ seed = 1, rows = 500, sites = rows, zones = 1, crews = 1, curve = 1, noise = 0.3 } = {}) {
  const { uniform, normal } = seededRandom(seed);
  const places = Array.from({ length: sites }, () => [uniform(), uniform()]);
  const shifts = Array.from({ length: 20 }, normal);
  const records = Array.from({ length: rows }, (_, i) => {
    const [u, v] = places[i % sites];
    const [x, t, crew] = [normal(), 4 * uniform(), Math.floor(20 * uniform())];
    const zone = Math.floor(3 * u) + 3 * Math.floor(3 * v);
    const link = u + 0.5 * x + zones * LEVELS[zone] + crews * shifts[crew] + curve * bend(t);
    const chance = 1 / (1 + Math.exp(-link));
    const hits = sum(Array.from({ length: 12 }, () => Number(uniform() < chance)));
    return { u, v, x, t, zone: `z${zone}`, crew: `c${crew}`, link, hits, trials: 12, y: link + noise * normal() };
  });
  return mapColumns(records[0], (_, name) => records.map((record) => record[name]));
}

const trueJump = ({ zones: [a, b] }) => LEVELS[b[1]] - LEVELS[a[1]];

describe('a fit with all three', () => {
  const whole = draw({ rows: 900 });
  const [table, fresh] = [rowsWhere(whole, (i) => i < 500), rowsWhere(whole, (i) => i >= 500)];
  let model;
  beforeAll(async () => (model = await fit(table, ALL)));

  test('finds the jump at each border of the zones, in the intercept alone', () => {
    const [intercept, slope, t] = model.terms;
    expect(intercept.zones.pValue).toBeLessThan(1e-6);
    expect(slope.zones.pValue).toBeGreaterThan(0.05);
    expect([t.name, t.global, t.zones]).toEqual(['t', true, undefined]);
    const sides = intercept.zones.borders.map(({ zones }) => zones.join());
    expect(sides).toEqual(expect.arrayContaining(['z0,z1', 'z0,z3', 'z4,z5', 'z7,z8']));
    expect(sides).not.toContain('z0,z2');
    for (const border of intercept.zones.borders) {
      expect(Math.abs(border.jump - trueJump(border))).toBeLessThan(3.5 * border.standardError);
      expect(border.standardError).toBeLessThan(0.2);
    }
    expect(clusterCounts(model)).toEqual([1, 1]);
  });

  test('draws the curve within its band', () => {
    const [{ name, x, effect, standardErrors }] = model.curves;
    const level = mean(table.t.map(bend));
    expect(name).toBe('t');
    expect(
      largestGap(
        effect,
        x.map((t) => bend(t) - level),
      ),
    ).toBeLessThan(0.2);
    expect(
      mean(x.map((t, i) => Number(Math.abs(effect[i] - bend(t) + level) < 2 * standardErrors[i]))),
    ).toBeGreaterThan(0.8);
  });

  test('predicts new rows to about the noise, within honest intervals', () => {
    const { error, coverage } = heldOut(model, fresh, fresh.y);
    expect(error).toBeLessThan(0.33);
    expect(Math.abs(coverage - 0.95)).toBeLessThan(0.04);
    expect(Math.abs(recordOf(model).leftOut.error - error)).toBeLessThan(0.03);
    expect(largestGap(model.predict(table).predicted, model.fitted)).toBeLessThan(1e-9);
    // The 9 zones and 20 crews take about one each.
    expect(model.df).toBeGreaterThan(30);
    expect(model.df).toBeLessThan(table.y.length / 4);
  });

  test.each(['zone', 'crew'])('gives an unseen %s no shift, and a wider interval', (column) => {
    const levels = [...new Set(table[column]), 'unseen'];
    const rows = levels.map((level) => ({ u: 0.5, v: 0.5, x: 0, t: 1, zone: 'z4', crew: 'c1', [column]: level }));
    const { predicted, lower, upper } = model.predict(rows);
    const widths = gaps(upper, lower);
    // The shifts, of SD about 1, average nearly 0.
    expect(Math.abs(predicted.at(-1) - mean(predicted.slice(0, -1)))).toBeLessThan(0.1);
    expect(widths.at(-1)).toBeGreaterThan(1.5 * Math.max(...widths.slice(0, -1)));
  });

  test('tells of them in the summary', () => {
    const text = model.summary().replaceAll('\n', ' ');
    expect(text).toMatch(/The zones of zone differ in the level.*From z4 to z7 the level rises by 2\.\d+/);
    expect(text).toMatch(/no clear difference in the slope of x/);
    expect(text).toMatch(/The 20 levels of crew shift the response with an SD of/);
    expect(text).toMatch(/The effect of t is lowest at 2\.[2-4]/);
  });

  test('is saved whole', async () => {
    const loaded = loadModel(JSON.stringify(model));
    expect([loaded.terms, loaded.curves, loaded.summary()]).toEqual([model.terms, model.curves, model.summary()]);
    expect(await loaded.predictAsync(fresh)).toEqual(model.predict(fresh));
  });

  describeInBrowser('in the report', ({ page, open, hover }) => {
    test('maps the zones, and draws the curve', async () => {
      await open(recordOf(model));
      const captions = await page().locator('figcaption').allTextContents();
      const map = captions.findIndex((caption) => caption.startsWith('How far each zone of zone shifts intercept'));
      const [centre, north] = [await hover(map, 0.5, 0.5), await hover(map, 0.5, 0.2)];
      expect([centre.zone, north.zone]).toEqual(['z4', 'z7']);
      expect(north.shift - centre.shift).toBeCloseTo(2.2, 0);
      expect(captions).toContain('What t adds to y, with a 95% band.');
    });
  });
});

test('results do not depend on the order of the rows, the threads or the units', async () => {
  const table = draw({ rows: 240, sites: 80 });
  const options = { ...ALL, resamples: 2 };
  const model = await fit(table, options);
  const reversed = await fit(
    mapColumns(table, (cells) => cells.toReversed()),
    { ...options, threads: 2 },
  );
  expect([reversed.fitted.toReversed(), reversed.terms[0].zones, reversed.curves]).toEqual([
    model.fitted,
    model.terms[0].zones,
    model.curves,
  ]);
  const times = (name, factor) => table[name].map((value) => factor * value);
  const scaled = await fit({ ...table, y: times('y', 1000), x: times('x', 0.01), t: times('t', 7) }, options);
  expect(
    largestGap(
      scaled.fitted.map((value) => value / 1000),
      model.fitted,
    ),
  ).toBeLessThan(1e-4);
  expect(scaled.terms[1].zones.sd / 1e5 / model.terms[1].zones.sd).toBeCloseTo(1, 3);
  expect(scaled.curves[0].x[50] / 7).toBeCloseTo(model.curves[0].x[50], 9);
});

test('zones that do not differ are seldom said to', async () => {
  const chances = [];
  for (let seed = 1; seed <= 10; seed++) {
    const model = await fit(draw({ seed, rows: 250, zones: 0, crews: 0, curve: 0 }), {
      ...BASE,
      zones: 'zone',
      maxClusters: 1,
    });
    chances.push(...model.terms.map(({ zones }) => zones.pValue));
  }
  expect(chances.filter((p) => p < 0.05).length).toBeLessThanOrEqual(2);
});

test('with one cluster a term, the summary does not say that there is no other border', async () => {
  const text = (await fit(draw({ rows: 150 }), { ...BASE, zones: 'zone', maxClusters: 1 })).summary();
  expect(text).toMatch(/The intercept lies between.*Searches +none/s);
});

test('the search still finds a border that is not one of the zones', async () => {
  const table = draw({ rows: 600, crews: 0, curve: 0 });
  const inside = table.u.map((u, i) => Math.hypot(u - 0.5, table.v[i] - 0.35) < 0.25);
  const y = table.y.map((value, i) => value + 2 * inside[i] * table.x[i]);
  const model = await fit({ ...table, y }, { ...BASE, zones: 'zone' });
  expect(clusterCounts(model)).toEqual([1, 2]);
  expect(mean(inside.map((is, i) => Number(model.terms[1].clusters[i] === Number(is))))).toBeGreaterThan(0.97);
});

test("successes get them too, on the link's scale", async () => {
  const table = draw({ rows: 700 });
  const model = await fit(table, { ...ALL, response: 'hits', family: 'binomial', trials: 'trials', maxClusters: 1 });
  expect(
    rootMeanSquare(
      gaps(
        model.fitted.map((p) => Math.log(p / (1 - p))),
        table.link,
      ),
    ),
  ).toBeLessThan(0.25);
  expect(model.terms[0].zones.pValue).toBeLessThan(1e-4);
  expect(model.overdispersion).toBeLessThan(0.02);
  expect(largestGap(model.predict(table).predicted, model.fitted)).toBeLessThan(1e-9);
});

test('a covariate that bends gets a curve, and no other', async () => {
  const options = { ...BASE, covariates: ['x', 't'], maxClusters: 1 };
  const bent = draw({ zones: 0, crews: 0 });
  const { curves, fitted } = await fit(bent, options);
  expect(curves.map(({ name }) => name)).toEqual(['t']);
  expect((await fit(bent, { ...options, curves: ['t'] })).fitted).toEqual(fitted);
  expect((await fit(draw({ zones: 0, crews: 0, curve: 0 }), options)).curves).toBeUndefined();
});

test("a curve's functions have no level and no slope over the rows", () => {
  const row = fc.tuple(fc.integer({ min: -500, max: 500 }), fc.integer({ min: 1, max: 9 }));
  const property = fc.property(fc.uniqueArray(row, { minLength: 3, maxLength: 60, selector: ([x]) => x }), (rows) => {
    const [x, weights] = [0, 1].map((j) => Float64Array.from(rows, (each) => each[j]));
    const curve = curveOf(0, x, weights);
    for (const j of curve.levels.keys()) {
      const weighted = x.map((value, r) => weights[r] * curveFunction(curve, j, value));
      expect(Math.abs(sum(weighted)) + Math.abs(sum(weighted.map((value, r) => value * x[r])))).toBeLessThan(1e-8);
    }
  });
  fc.assert(property, { seed: 1 });
});

describe('what cannot be fitted is refused', () => {
  const table = draw({ rows: 60, sites: 40 });
  const more = {
    one: table.y.map(() => 'a'),
    own: table.y.map((_, i) => i),
    two: table.x.map((x) => Number(x > 0)),
    gappy: table.crew.with(3, ''),
  };
  test.each([
    [{ zones: 'zone', method: 'gwr' }, 'INVALID_OPTION', /'gwr' cannot fit 'zones'/],
    [{ curves: ['t'], refine: false }, 'INVALID_OPTION', /without refinement cannot fit 'curves'/],
    [{ zones: 'zone', groups: ['zone'] }, 'INVALID_OPTION', /no other part/],
    [{ groups: ['x'] }, 'INVALID_OPTION', /no other part/],
    [{ groups: ['log(t)'] }, 'INVALID_OPTION', /plain column/],
    [{ curves: ['crew'], categorical: ['crew'] }, 'INVALID_OPTION', /not categorical/],
    [{ zones: 'zon' }, 'UNKNOWN_COLUMN', /Did you mean 'zone'/],
    [{ zones: 'one' }, 'COLLINEAR', /only level/],
    [{ groups: ['own'] }, 'COLLINEAR', /another level in every row/],
    [{ curves: ['two'] }, 'COLLINEAR', /only two values/],
    [{ zones: 'crew' }, 'INVALID_VALUE', /share a location/],
    [{ groups: ['gappy'] }, 'MISSING_VALUE', /gappy.*row 3/i],
  ])('%j', async (options, code, message) => {
    await expect(fit({ ...table, ...more }, { ...BASE, ...options })).rejects.toMatchObject(failure(code, message));
  });

  test('too many levels', async () => {
    const large = draw({ rows: 4100 });
    const pair = large.y.map((_, i) => i >> 1);
    await expect(fit({ ...large, pair }, { ...BASE, groups: ['pair'] })).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', /2,050 levels/),
    );
  });
});

describe('the samples', () => {
  const options = { ...BASE, coordinates: ['e', 'n'] };

  referenceTest('one curve everywhere is no border, whether it is found, named or given as a square', async () => {
    const table = await readTable(referencePath('cases/curved-effect/hump.csv'));
    for (const more of [{}, { curves: ['x'] }, { covariates: ['x', 'x^2'] }]) {
      const model = await fit(table, { ...options, ...more });
      expect([Math.max(...clusterCounts(model)), codesOf(model)]).toEqual([1, []]);
      expect(recordOf(model).leftOut.error).toBeLessThan(0.32);
    }
  });

  referenceTest('50 vessels of SD 1', async () => {
    const model = await fit(await readTable(referencePath('cases/groups/vessels.csv')), {
      ...options,
      groups: ['vessel'],
    });
    expect(recordOf(model).groups).toEqual([{ name: 'vessel', levels: 50, sd: expect.closeTo(1, 1) }]);
  });
});
