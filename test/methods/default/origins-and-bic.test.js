const { fit, readTable } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { MAP, meanOf, overDraws } = require('../../support/ordinary-tables');
const { referencePath, referenceTest } = require('../../support/reference');
const { largestGap } = require('../../support/varying-data');

describe('a covariate far from zero', () => {
  async function expectBordersOfCenter(table, name) {
    const options = { ...MAP, covariates: [name] };
    const [model, centered] = [await fit(table, options), await fit(table, { ...options, center: [name] })];
    expect(model.terms.map((term) => term.clusters)).toEqual(centered.terms.map((term) => term.clusters));
    const [intercept, slope] = model.terms.map((term) => term.coefficients);
    expect(
      largestGap(
        model.fitted,
        intercept.map((value, i) => value + slope[i] * table[name][i]),
      ),
    ).toBeLessThan(1e-8);
    const atZero = centered.predict({ ...table, [name]: table.y.map(() => 0) });
    expect(largestGap(intercept, atZero.predicted)).toBeLessThan(1e-3 * meanOf(table[name]));
    expect(model.warnings).toEqual([]);
    return model;
  }

  referenceTest('has the borders that centring gives the sample, and coefficients in its own terms', async () => {
    const model = await expectBordersOfCenter(await readTable(referencePath('cases/far-from-zero/data.csv')), 'built');
    expect(model.terms[1].clusterCount).toBe(2);
    expect(model.summary()).toMatch(/The level at built 1980 is the same everywhere/);
  });

  test('has them at any distance', async () => {
    const found = await overDraws(async ({ tableOf, normal, size }, seed) => {
      const origin = [2.5, 8, 40, 300, 5000][seed % 5];
      const table = tableOf(size, ({ u }) => {
        const x = normal();
        return { x: origin + x, y: 10 + (u > 0.5 ? 1.5 : 0.3) * x + 0.3 * normal() };
      });
      return (await expectBordersOfCenter(table, 'x')).terms[1].clusterCount;
    });
    expect(found).toEqual(found.map(() => 2));
  });

  test('keeps its zero where the lines fan out from there', async () => {
    const found = await overDraws(async ({ tableOf, normal, size }, seed) => {
      const table = tableOf(size, ({ u }) => {
        const x = [2.5, 4, -8, 15, 30][seed % 5] + normal();
        return { x, y: 10 + (u > 0.5 ? 1.5 : 0.3) * x + 0.3 * normal() };
      });
      return (await fit(table, { ...MAP, covariates: ['x'] })).terms.map((term) => term.clusterCount);
    });
    expect(found).toEqual(found.map(() => [1, 2]));
  });

  test('gives the intercept the error of carrying the slope to 0', async () => {
    await overDraws(async ({ tableOf, normal, size }) => {
      const table = tableOf(size, () => ({ x: 2000 + 10 * normal(), y: normal() }));
      const { terms } = await fit(table, { ...MAP, covariates: ['x'], maxClusters: 1 });
      const [intercept, slope] = terms.map(({ standardErrors }) => meanOf(standardErrors));
      expect(intercept / slope / 2000).toBeCloseTo(1, 2);
    });
  });
});

describe('BIC', () => {
  referenceTest('prefers the model of elect80 that predicts better', async () => {
    const table = await readTable(referencePath('field/elect80.csv'));
    const options = { response: 'pc_turnout', coordinates: ['long', 'lat'], curves: [] };
    const varying = await fit(table, { ...options, covariates: ['pc_college'] });
    const global = await fit(table, { ...options, global: ['pc_college', 'pc_homeownership', 'pc_income'] });
    expect(recordOf(global).leftOut.error).toBeLessThan(recordOf(varying).leftOut.error);
    expect(global.bic).toBeLessThan(varying.bic - 100);
  });

  test.each(['gaussian', 'poisson'])(
    'takes a true covariate and refuses an idle one, under a rough field: %s',
    async (family) => {
      const found = await overDraws(async ({ tableOf, normal, size }) => {
        const table = tableOf(size, ({ e, n }) => {
          const [x, idle] = [normal(), normal()];
          const link = Math.sin(17 * e) * Math.cos(13 * n) + 0.3 * x;
          const mean = Math.exp(2.5 + link / 2);
          return {
            x,
            idle,
            y:
              family === 'poisson' ? Math.max(0, Math.round(mean + Math.sqrt(mean) * normal())) : link + 0.2 * normal(),
          };
        });
        const bics = [];
        for (const global of [[], ['x'], ['x', 'idle']])
          bics.push((await fit(table, { ...MAP, family, global, maxClusters: 1 })).bic);
        return bics.indexOf(Math.min(...bics));
      });
      expect(found.filter((best) => best === 1).length).toBeGreaterThanOrEqual(9);
    },
  );
});
