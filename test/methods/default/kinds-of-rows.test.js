// Times, groups and dummies that stand apart, and what their levels are called.
const { fit, readTable } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { columnsOf, MAP, meanOf, overDraws, within } = require('../../support/ordinary-tables');
const { referencePath, referenceTest } = require('../../support/reference');

const sample = (file) => readTable(referencePath(`cases/${file}`));
const outliersOf = (model) =>
  model.warnings.find(({ code }) => code === 'OUTLIERS')?.message.match(/rows? ([\d, ]+),/)[1];

describe('a named effect is no outlier', () => {
  referenceTest.each([
    ['one-bad-day', { time: 'day' }, 50],
    ['rare-group', { groups: ['kind'] }, 25],
  ])('in %s', async (name, options, truth) => {
    const model = await fit(await sample(`${name}/data.csv`), { ...MAP, ...options });
    expect(meanOf(model.predict(await sample(`${name}/new.csv`)).predicted) / truth).toBeCloseTo(1, 1);
    expect(model.warnings).toEqual([]);
  });

  referenceTest('in rare-dummy', async () => {
    const model = await fit(await sample('rare-dummy/data.csv'), {
      ...MAP,
      covariates: ['area'],
      global: ['waterfront'],
    });
    expect(model.terms[2].standardErrors[0]).toEqual(within(8, 11));
  });

  test.each([
    ['time', { time: 'day' }],
    ['group', { groups: ['day'] }],
    ['dummy', { global: ['odd'] }],
    ['category', { categorical: ['kind'], global: ['kind'] }],
  ])('as a %s, while a wild row beside it still is', async (_, options) => {
    const found = await overDraws(async ({ tableOf, normal, size }, seed) => {
      const [days, shift] = [40 + 10 * (seed % 3), seed % 2 ? 40 : -300];
      const table = tableOf(size, ({ smooth }, i) => {
        const odd = Number(i % days === 7);
        return {
          day: i % days,
          odd,
          kind: odd ? 'a' : 'bc'[i % 2],
          y: smooth + odd * shift + 0.5 * normal() + (i === 20 ? 2000 : 0),
        };
      });
      const model = await fit(table, { ...MAP, ...options, maxClusters: 1 });
      return [outliersOf(model), (model.fitted[7] - table.smooth[7]) / shift];
    });
    expect(found).toEqual(found.map(() => ['20', within(0.97, 1.03)]));
  });
});

describe('an empty year', () => {
  const forecastOf = (model, next) => ['predicted', 'upper'].map((key) => meanOf(model.predict(next)[key]));

  referenceTest('leaves the forecast of the sample as it is without one', async () => {
    const options = { response: 'catch', coordinates: ['x', 'y'], family: 'tweedie', time: 'year' };
    const model = await fit(await sample('zero-year/tows.csv'), options);
    expect(forecastOf(model, await sample('zero-year/new.csv'))).toEqual([within(3, 4.2), within(14, 19)]);
  });

  test.each([
    ['amounts', { family: 'tweedie', time: 'year' }],
    ['counts', { family: 'poisson', time: 'year' }],
    ['groups', { family: 'poisson', groups: ['year'] }],
  ])('leaves the forecast of %s, and is itself fitted as empty', async (_, options) => {
    const found = await overDraws(async ({ sites, uniform }, seed) => {
      const [panel, years] = [sites(50), 5 + (seed % 4)];
      const rows = Array.from({ length: years }, (_, year) => year).flatMap((year) =>
        panel.map((site) => {
          let y = 0;
          for (let time = -Math.log(uniform()); time < 2 * Math.exp(site.smooth / 2); time -= Math.log(uniform()))
            y += options.family === 'tweedie' ? -Math.log(uniform()) : 1;
          return { ...site, year, y: year === seed % years ? 0 : y };
        }),
      );
      const next = columnsOf(panel.map((site) => ({ ...site, year: years })));
      const others = rows.filter(({ year }) => year !== seed % years);
      const [model, control] = await Promise.all(
        [rows, others].map((each) => fit(columnsOf(each), { ...MAP, ...options, maxClusters: 1 })),
      );
      const ratios = forecastOf(model, next).map((value, i) => value / forecastOf(control, next)[i]);
      return [...ratios, model.fitted[50 * (seed % years)]];
    });
    expect(found).toEqual(found.map(() => [within(0.8, 1.25), within(0.67, 1.5), within(0, 0.1)]));
    expect([0, 1].map((j) => meanOf(found.map((each) => each[j])))).toEqual([within(0.95, 1.05), within(0.9, 1.1)]);
  });
});

describe('the names of levels', () => {
  referenceTest('do not matter in the sample', async () => {
    const options = {
      ...MAP,
      covariates: ['x', 'x:c'],
      space: 'section',
      time: 't',
      zones: 'z',
      groups: ['g'],
      curves: ['c'],
    };
    const [a, b] = [
      await fit(await sample('relabel/a.csv'), options),
      await fit(await sample('relabel/b.csv'), options),
    ];
    expect([b.sigma, b.fitted]).toEqual([a.sigma, a.fitted]);
  });

  test('change no number, and each jump goes with its zones', async () => {
    await overDraws(async ({ tableOf, normal, size }, seed) => {
      const table = tableOf(size, ({ u, smooth }, i) => ({
        z: Math.floor(4 * u),
        g: i % 7,
        y: smooth + Math.floor(4 * u) ** 2 + (i % 7) / 3 + normal(),
      }));
      const renamed = { ...table, z: table.z.map((z) => 9 - z), g: table.g.map((g) => `v${(3 * g + seed) % 7}`) };
      const [a, b] = await Promise.all(
        [table, renamed].map((each) => fit(each, { ...MAP, zones: 'z', groups: ['g'], maxClusters: 1 })),
      );
      expect([b.fitted, b.predict(renamed).upper]).toEqual([a.fitted, a.predict(table).upper]);
      const jumps = (model) => model.terms[0].zones.borders.map(({ jump }) => jump);
      expect(
        jumps(b)
          .map((jump) => -jump)
          .reverse(),
      ).toEqual(jumps(a));
    });
  });
});

test("the yardstick has the fit's groups and curves", async () => {
  const found = await overDraws(async ({ tableOf, normal, size }) => {
    const table = tableOf(size, (_, i) => ({ g: i % 9, x: normal() }));
    table.y = table.x.map((x, i) => x * x + (table.g[i] % 4) + 0.5 * normal());
    const { leftOut, ols } = recordOf(await fit(table, { ...MAP, groups: ['g'], curves: ['x'], maxClusters: 1 }));
    return [leftOut.constantError / leftOut.error, ols.sigma];
  });
  expect(found).toEqual(found.map(() => [within(0.96, 1.03), within(0.43, 0.57)]));
});
