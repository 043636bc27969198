// GWR where the sites are not one to a row on one map: repeated visits, and groups far apart.
const fc = require('fast-check');
const { jStat } = require('jstat');
const { fit, loadModel, readTable } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { denseGwr, dot, localRegression } = require('../../support/dense-gwr');
const { referencePath, referenceTest } = require('../../support/reference');
const { heldOut, mean, rootMeanSquare, rowsWhere } = require('../../support/scoring');
const { BASE, columnOf, largestGap, sum, varyingTable } = require('../../support/varying-data');

const GWR = { ...BASE, method: 'gwr' };
const siteShareOf = (model) => model.toJSON().model.extension.model.siteShare ?? 0;

/** `varyingTable`, with an effect that lasts at each site. */
function withEffects(recipe) {
  const table = varyingTable(recipe);
  const { normal } = seededRandom(recipe.seed ?? 1);
  const effects = Array.from({ length: recipe.sites }, () => 8 * normal());
  return { ...table, y: table.y.map((y, i) => y + effects[i % recipe.sites]) };
}

test('standard errors and intervals match dense algebra, given the variances', async () => {
  const cases = fc.record({
    seed: fc.integer({ min: 1, max: 1e6 }),
    kernel: fc.constantFrom('bisquare', 'gaussian', 'exponential'),
    global: fc.constantFrom([], ['c'], ['a', 'c']),
    weights: fc.constantFrom(undefined, 'weight'),
    width: fc.constantFrom({ neighbors: 35 }, { bandwidth: 0.8 }),
  });
  const property = fc.asyncProperty(cases, async ({ seed, width, ...drawn }) => {
    const table = withEffects({ seed, rows: 60, sites: 17 });
    const options = { ...GWR, covariates: ['a', 'b', 'c'], ...drawn, ...width };
    const model = loadModel(JSON.stringify(await fit(table, options)));
    const dense = denseGwr(table, options);
    const share = siteShareOf(model);
    const { sigma } = model.toJSON().model.facts.measures;
    expect(share).toBeGreaterThan(0.3);
    const atRow = dense.at(dense.placeOf(3));
    for (const { name, coefficients, standardErrors } of model.terms) {
      expect(coefficients[3]).toBeCloseTo(atRow[name].value, 7);
      expect(standardErrors[3]).toBeCloseTo(sigma * Math.sqrt(dense.variance(atRow[name].map, share)), 7);
    }

    const fresh = {
      ...varyingTable({ seed: seed + 1, rows: 1 }),
      weight: [sum(table.weight) / table.weight.filter(Boolean).length],
    };
    const quantile = jStat.studentt.inv(0.975, dense.rss / sigma ** 2);
    for (const site of [[fresh.u[0], fresh.v[0]], dense.placeOf(3)]) {
      const terms = Object.entries(dense.at(site));
      const map = table.y.map((_, j) => sum(terms.map(([name, term]) => columnOf(fresh, name)[0] * term.map[j])));
      const { predicted, upper } = model.predict({ ...fresh, u: [site[0]], v: [site[1]] });
      const deviation = sigma * Math.sqrt(1 - share + dense.variance(map, share, site));
      expect(upper[0] - predicted[0]).toBeCloseTo(quantile * deviation, 5);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

test.each(['bisquare', 'gaussian'])('the %s search scores what refits without each site predict', async (kernel) => {
  const sites = 14;
  const table = withEffects({ rows: 47, sites });
  const model = await fit(table, { ...GWR, kernel });
  const siteError = (site) => {
    const rest = rowsWhere(table, (i) => i % sites !== site);
    const own = rowsWhere(table, (i) => i % sites === site);
    const { mapAt } = localRegression(rest, { ...GWR, kernel, neighbors: Math.min(model.neighbors, rest.y.length) });
    const [intercept, slope] = mapAt([own.u[0], own.v[0]]).map((map) => dot(map, rest.y));
    return mean(own.y.map((y, i) => (y - intercept - slope * own.a[i]) ** 2));
  };
  const best = Math.min(...model.toJSON().model.facts.trace.map(({ score }) => score));
  expect(best).toBeCloseTo(47 * Math.log(mean(Array.from({ length: sites }, (_, site) => siteError(site)))), 5);
});

/** Rows have noise of variance 1, and sites an effect of standard deviation `effect`. */
function panel({ seed, sites, visits, effect }) {
  const { uniform, normal } = seededRandom(seed);
  const drawSite = () => ({ u: uniform(), v: uniform(), lasting: effect * normal() });
  const visit = ({ u, v, lasting }) => {
    const a = normal();
    return { u, v, a, y: Math.sin(3 * u) + (1 + v) * a + lasting + normal() };
  };
  const fitted = Array.from({ length: sites }, drawSite);
  const bySite = fitted.map((site, i) => Array.from({ length: visits(i) }, () => visit(site)));
  return {
    all: bySite.flat(),
    firstVisits: bySite.map(([first]) => first),
    newSites: Array.from({ length: 300 }, () => visit(drawSite())),
    newVisits: [...fitted, ...fitted].map(visit),
  };
}

describe('on panels', () => {
  const scored = (model, rows) =>
    heldOut(
      model,
      rows,
      rows.map(({ y }) => y),
    );
  const draws = (recipe, measure) =>
    Promise.all(Array.from({ length: 12 }, (_, seed) => measure(panel({ seed, ...recipe }))));
  const average = (results, pick) => mean(results.map(pick));

  test.each([
    ['two visits', { sites: 100, visits: () => 2, effect: 2 }],
    ['many visits', { sites: 40, visits: () => 25, effect: 2 }],
    ['unequal visits', { sites: 100, visits: (i) => 1 + (i % 4) ** 2, effect: 2 }],
    ['no lasting effects', { sites: 80, visits: () => 6, effect: 0 }],
  ])('%s: the error is no worse than with one visit each, and intervals are honest', async (_, recipe) => {
    const results = await draws(recipe, async ({ all, firstVisits, newSites, newVisits }) => {
      const model = await fit(all, GWR);
      const once = scored(await fit(firstVisits, GWR), newSites);
      return { once, fresh: scored(model, newSites), again: scored(model, newVisits), share: siteShareOf(model) };
    });
    expect(average(results, ({ fresh, once }) => fresh.error / once.error)).toBeLessThan(1.02);
    for (const where of ['fresh', 'again']) {
      expect(Math.abs(average(results, (result) => result[where].coverage) - 0.95)).toBeLessThan(0.03);
    }
    const share = recipe.effect ** 2 / (1 + recipe.effect ** 2);
    expect(Math.abs(average(results, (result) => result.share) - share)).toBeLessThan(0.06);
  });

  test('windows of one site give narrow intervals there, and wide ones at new sites', async () => {
    const results = await draws({ sites: 60, visits: () => 12, effect: 3 }, async ({ all, newSites, newVisits }) => {
      const model = await fit(all, { ...GWR, neighbors: 12 });
      return [scored(model, newSites), scored(model, newVisits)];
    });
    expect(average(results, ([fresh, again]) => fresh.error / again.error)).toBeGreaterThan(3);
    for (const k of [0, 1])
      expect(Math.abs(average(results, (result) => result[k].coverage) - 0.95)).toBeLessThan(0.03);
  });

  test('where sites share regressions in the search, it still does not fit their effects', async () => {
    const { all, newSites } = panel({ seed: 1, sites: 8100, visits: () => 3, effect: 3 });
    const model = await fit(all, GWR);
    const floor = rootMeanSquare(newSites.map(({ u, v, a, y }) => y - Math.sin(3 * u) - (1 + v) * a));
    expect(scored(model, newSites).error / floor).toBeLessThan(1.01);
    expect(siteShareOf(model)).toBeCloseTo(0.9, 1);
  });

  test('a table given twice does not narrow the intercept’s standard error', async () => {
    const { all } = panel({ seed: 1, sites: 300, visits: () => 1, effect: 0 });
    const [once, twice] = await Promise.all(
      [all, [...all, ...all]].map((rows) => fit(rows, { ...GWR, bandwidth: 0.4 })),
    );
    expect(twice.terms[0].standardErrors[0] / once.terms[0].standardErrors[0]).toBeCloseTo(1, 1);
  });

  test('the sites’ share does not depend on the unit', async () => {
    const table = withEffects({ rows: 100, sites: 20 });
    const huge = await fit({ ...table, y: table.y.map((y) => 1e100 * y) }, { ...GWR, standardize: false });
    expect(siteShareOf(huge)).toBeCloseTo(siteShareOf(await fit(table, GWR)), 9);
  });

  test('the fit is the same for any row order and thread count, and its bandwidth can be given back', async () => {
    const { all, newVisits } = panel({ seed: 1, sites: 150, visits: (i) => 1 + (i % 5), effect: 2 });
    const model = await fit(all, GWR);
    const others = [
      await fit(all.toReversed(), { ...GWR, threads: 2 }),
      await fit(all, { ...GWR, neighbors: model.neighbors }),
    ];
    for (const other of others)
      expect(largestGap(other.predict(newVisits).upper, model.predict(newVisits).upper)).toBe(0);
  });
});

describe('the sample cases', () => {
  const PRICES = { ...GWR, response: 'price', covariates: ['area'], coordinates: ['lon', 'lat'], space: 'lonlat' };
  const read = (name) => readTable(referencePath(`cases/${name}.csv`));
  const variants = [{}, { criterion: 'cv' }, { adaptive: false }, { kernel: 'gaussian' }];

  referenceTest.each(variants)('a panel predicts new sites as well as one year does: %j', async (variant) => {
    const fresh = await read('panel/new-sites');
    const score = async (name) => heldOut(await fit(await read(name), { ...PRICES, ...variant }), fresh, fresh.price);
    const [years, year] = [await score('panel/panel'), await score('panel/one-year')];
    expect(years.error).toBeLessThanOrEqual(year.error);
    expect(years.coverage).toBeGreaterThanOrEqual(0.9);
  });

  referenceTest.each([
    ['two-cities/one', 'two-cities/two'],
    ['far-point/clean', 'far-point/null-island'],
  ])('%s is fitted much the same in %s', async (alone, together) => {
    const table = await read(alone);
    const [model, joint] = [await fit(table, PRICES), await fit(await read(together), PRICES)];
    const { predicted } = joint.predict(table);
    const moved = rootMeanSquare(Array.from(predicted, (value, i) => value - model.fitted[i]));
    expect(moved).toBeLessThan(0.05 * rootMeanSquare(Array.from(model.residuals)));
  });
});
