// Bends, shocks and a yearly cycle, which the fit adds where the data show them.
const { fit, loadModel, readTable } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { columnsOf, coverageOf, MAP, meanOf, overDraws, rmseOf, within } = require('../../support/ordinary-tables');
const { referencePath, referenceTest } = require('../../support/reference');

const sample = (file) => readTable(referencePath(`cases/${file}`));
const addedTo = (model) => recordOf(model).added;
const clustersOf = (model) => model.terms.map((term) => term.clusterCount);

describe('a bend', () => {
  const options = { ...MAP, covariates: ['x'] };

  referenceTest('is no border in the sample, unless curves are forbidden', async () => {
    const table = await sample('curve-as-border/data.csv');
    const [model, straight] = [await fit(table, options), await fit(table, { ...options, curves: [] })];
    expect([clustersOf(model), model.curves[0].name, straight.curves]).toEqual([[1, 1], 'x', undefined]);
    expect(recordOf(model).leftOut.error).toBeLessThan(0.5 * recordOf(straight).leftOut.error);
    const summary = model.summary().replaceAll('\n', ' ');
    expect(summary).toMatch(/The data clearly show curves, which the fit added.* set curves to \[\] \(--curves none\)/);
    expect(summary).toContain('y ~ x + curve(x)');
  });

  test('of any shape is followed, in a covariate that drifts across the map', async () => {
    const shapes = [(x) => x * x, (x) => 2 * Math.abs(x), (x) => Math.exp(x / 1.5), (x) => 2 * Math.sin(1.5 * x)];
    const found = await overDraws(async ({ tableOf, normal, uniform, size }, seed) => {
      const rowAt = ({ u, smooth }) => {
        const x = 4 * (u - 0.5) + 2 * (uniform() - 0.5);
        return { x, y: smooth + shapes[seed % 4](x) + 0.3 * normal() };
      };
      const model = await fit(tableOf(size, rowAt), options);
      const fresh = tableOf(300, rowAt);
      return [clustersOf(model), rmseOf(loadModel(JSON.stringify(model)).predict(fresh), fresh)];
    });
    expect(found).toEqual(found.map(() => [[1, 1], within(0.25, 0.36)]));
  });

  test('is found in counts, and beside a true border', async () => {
    const found = await overDraws(async ({ tableOf, normal, uniform, size }) => {
      const table = tableOf(size, ({ u }) => {
        const x = 4 * uniform() - 2;
        const mean = Math.exp(3 - 0.3 * x * x + (u > 0.5 ? 1 : 0));
        return { x, y: Math.max(0, Math.round(mean + Math.sqrt(mean) * normal())) };
      });
      const model = await fit(table, { ...MAP, global: ['x'], family: 'poisson' });
      return [addedTo(model), model.terms[0].clusterCount];
    });
    expect(found).toEqual(found.map(() => [['curves'], 2]));
  });
});

describe('shared shocks', () => {
  const options = { ...MAP, covariates: ['year'] };
  const clearShare = ({ terms: [, slope] }) =>
    meanOf(slope.coefficients.map((value, i) => Math.abs(value) > 2 * slope.standardErrors[i]));

  referenceTest('make no trend in the sample, unless they are forbidden', async () => {
    const table = await sample('shared-shocks/data.csv');
    const model = await fit(table, options);
    expect([addedTo(model), clearShare(model)]).toEqual([['shocks'], 0]);
    expect(clearShare(await fit(table, { ...options, shocks: [], curves: [] }))).toBeGreaterThan(0.9);
    expect((await fit(table, { ...options, shocks: ['year'] })).fitted).toEqual(model.fitted);
  });

  test('make no trend, and widen the intervals of a year to come', async () => {
    const found = await overDraws(async ({ sites, normal }, seed) => {
      const years = 8 + 2 * (seed % 4);
      const panel = sites(50);
      const rowsOf = (year, shock = 0.6 * normal()) =>
        (seed % 2 ? panel : sites(50)).map((site) => ({ ...site, year, y: site.smooth + shock + 0.5 * normal() }));
      const model = await fit(columnsOf(Array.from({ length: years }, (_, i) => rowsOf(2000 + i)).flat()), options);
      const next = columnsOf(Array.from({ length: 20 }, () => rowsOf(2000 + years)).flat());
      return [addedTo(model), clearShare(model), coverageOf(model.predict(next), next)];
    });
    expect(found.filter(([added]) => !added.includes('shocks'))).toEqual([]);
    expect(meanOf(found.map(([, clear]) => clear))).toBeLessThan(0.25);
    expect(meanOf(found.map(([, , coverage]) => coverage))).toEqual(within(0.9, 0.99));
  });
});

describe('a yearly cycle', () => {
  const options = { ...MAP, time: 'date' };
  const dateOf = (years) => new Date(Date.UTC(2015, 0, 1) + years * 365.25 * 864e5).toISOString().slice(0, 10);

  /** Monthly, quarterly or scattered dates, over 3 to 6 years and then one more. */
  function series({ sites, normal, uniform }, seed, cycleAt) {
    const [years, steps] = [3 + (seed % 4), [12, 4, 0][seed % 3]];
    const panel = sites(steps ? Math.ceil(500 / (years * steps)) : 1);
    const rowAt = (site, time, level) => ({
      ...site,
      date: dateOf(time),
      y: site.smooth + level + cycleAt(time) + normal(),
    });
    const rows = [];
    for (let step = 0, walk = 0; step < (years + 1) * steps; step++, walk += 0.1 * normal()) {
      const level = walk + 0.3 * normal();
      rows.push(...panel.map((site) => rowAt(site, step / steps, level)));
    }
    if (!steps) rows.push(...sites(600).map((site) => rowAt(site, (years + 1) * uniform(), 0)));
    return [true, false].map((past) => columnsOf(rows.filter(({ date }) => date < dateOf(years) === past)));
  }

  referenceTest('is forecast in the sample, unless it is forbidden', async () => {
    const [table, next] = [await sample('seasonal/data.csv'), await sample('seasonal/new.csv')];
    const model = await fit(table, options);
    expect(rmseOf(model.predict(next), next)).toBeLessThan(1);
    expect(model.summary()).toMatch(/lowest\sin\sDecember,\sand\s1[56]\S*\shigher\sin\sJune/);
    expect(rmseOf((await fit(table, { ...options, cycle: false })).predict(next), next)).toBeGreaterThan(5);
  });

  test('is forecast, whatever the dates', async () => {
    const found = await overDraws(async (random, seed) => {
      const cycleAt = (time) => 4 * Math.sin(2 * Math.PI * time + seed) + Math.cos(4 * Math.PI * time);
      const [table, next] = series(random, seed, cycleAt);
      const model = await fit(table, options);
      return [addedTo(model), rmseOf(model.predict(next), next)];
    });
    expect(found).toEqual(found.map(() => [['cycle'], within(0.8, 1.4)]));
  });

  test('is not found in a level that only wanders', async () => {
    const found = await overDraws(async (random, seed) =>
      addedTo(await fit(series(random, seed, () => 0)[0], options)),
    );
    expect(found.flat()).toEqual([]);
  });

  test('can be asked for in decimal years, and needs a time', async () => {
    const t = Array.from({ length: 240 }, (_, i) => 2000 + Math.floor(i / 10) / 8);
    const table = {
      e: t.map((_, i) => i % 5),
      n: t.map((_, i) => i % 2),
      t,
      y: t.map((time, i) => Math.cos(2 * Math.PI * time) + Math.sin(i * i) / 20),
    };
    const { predicted } = (await fit(table, { ...MAP, time: 't', cycle: true })).predict({
      e: [1, 1],
      n: [1, 1],
      t: [2004, 2004.5],
    });
    expect([...predicted]).toEqual([expect.closeTo(1, 1), expect.closeTo(-1, 1)]);
    await expect(fit(table, { ...MAP, cycle: true })).rejects.toThrow(/'cycle' needs the column of 'time'/);
  });
});

test('straight effects get nothing added, with borders, skewed or whole covariates, or noise that is heavy or unequal', async () => {
  const options = { ...MAP, covariates: ['x', 'rooms'], global: ['skewed'], maxClusters: 1 };
  const found = await overDraws(async ({ tableOf, normal, uniform, size }) => {
    const noises = [normal, () => normal() / (0.3 + uniform()), (x) => normal() * Math.exp(x / 2), normal];
    const added = [];
    for (const [kind, noise] of noises.entries()) {
      const table = tableOf(size, ({ u, smooth }) => {
        const [x, rooms, skewed] = [smooth / 2 + normal(), 1 + Math.floor(8 * uniform() ** 2), Math.exp(normal())];
        const slope = kind === 3 && u > 0.4 ? 2 : smooth / 3;
        return { x, rooms, skewed, y: smooth + slope * x + 0.3 * rooms + skewed + 0.5 * noise(x) };
      });
      added.push(addedTo(await fit(table, options)).length);
    }
    return added;
  });
  expect(found.flat().filter(Boolean).length).toBeLessThanOrEqual(2);
});
