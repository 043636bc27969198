// Prediction intervals for rows that are unlike the average one, or unlike any.
const fs = require('node:fs');
const { fit, loadModel, readTable } = require('../../dist');
const { columnsOf, coverageOf, MAP, meanOf, overDraws, rmseOf, within } = require('../support/ordinary-tables');
const { referencePath, referenceTest } = require('../support/reference');

const sample = (file) => readTable(referencePath(`cases/${file}`));
const edgesOf = (name) =>
  fs
    .readFileSync(referencePath(`cases/${name}/edges.csv`), 'utf8')
    .match(/^\d.*/gm)
    .map((line) => line.split(',').map(Number));
const NEAR_95 = within(0.92, 0.975);

describe('unequal noise', () => {
  referenceTest.each([
    ['weights', 'data.csv', 'w', { ...MAP, weights: 'w' }],
    ['noise-by-gear', 'fit.csv', 'gear', { response: 'v', coordinates: ['x', 'y'], categorical: ['gear'] }],
  ])('is covered at each level in %s', async (name, file, column, options) => {
    const fresh = await sample(`${name}/new.csv`);
    const prediction = (await fit(await sample(`${name}/${file}`), options)).predict(fresh);
    const coverageAt = (level) =>
      coverageOf(prediction, { y: fresh[options.response] }, (i) => fresh[column][i] === level);
    expect([...new Set(fresh[column])].map(coverageAt)).toEqual([NEAR_95, NEAR_95]);
  });

  const everyThird = (_, i) => i % 3 === 0;
  test.each([
    ['weight', { weights: 'w' }, everyThird],
    ['weight, in GWR', { weights: 'w', method: 'gwr' }, everyThird],
    ['category', { categorical: ['kind'], global: ['kind'] }, everyThird],
    ['dummy', { global: ['rough'] }, everyThird],
    ['group', { groups: ['vessel'] }, everyThird],
    // Rows just inside the rough part have calm neighbours.
    ['part of the map', {}, ({ u }) => u > 0.6, within(0.9, 0.975)],
  ])('is covered in rough and calm rows, by %s', async (_, options, isRough, inRough = NEAR_95) => {
    const found = await overDraws(async ({ tableOf, normal, size }, seed) => {
      const ratio = 3 + (seed % 4);
      const rowAt = (site, i) => {
        const rough = Number(isRough(site, i));
        return {
          rough,
          kind: 'ab'[rough],
          vessel: i % 12,
          w: rough ? 2 : 2 * ratio ** 2,
          y: site.smooth + 0.2 * (rough ? ratio : 1) * normal(),
        };
      };
      const fresh = tableOf(1500, rowAt);
      const prediction = loadModel(JSON.stringify(await fit(tableOf(size, rowAt), { ...MAP, ...options }))).predict(
        fresh,
      );
      return [0, 1].map((rough) => coverageOf(prediction, fresh, (i) => fresh.rough[i] === rough));
    });
    expect([0, 1].map((rough) => meanOf(found.map((each) => each[rough])))).toEqual([NEAR_95, inRough]);
  });

  test('is that of an average row where a new row has no weight', async () => {
    await overDraws(async ({ tableOf, normal }) => {
      const table = tableOf(100, (_, i) => ({ w: 1 + (i % 2) * 8, y: normal() }));
      const model = await fit(table, { ...MAP, weights: 'w', maxClusters: 1 });
      const places = { e: [0.5, 0.5, 0.5], n: [0.5, 0.5, 0.5] };
      const { upper } = model.predict({ ...places, w: [5, null, 0] });
      expect([...upper]).toEqual([...model.predict(places).upper].map((bound) => expect.closeTo(bound, 12)));
    });
  });
});

describe('a barrier', () => {
  referenceTest('is allowed for in the samples', async () => {
    const options = { response: 'v', coordinates: ['x', 'y'], graph: edgesOf('barrier') };
    const beside = await sample('barrier/new.csv');
    expect(coverageOf((await fit(await sample('barrier/fit.csv'), options)).predict(beside), { y: beside.v })).toEqual(
      NEAR_95,
    );
    const timed = await fit(await sample('graph-time/data.csv'), { ...MAP, time: 't', graph: edgesOf('graph-time') });
    const later = await sample('graph-time/new.csv');
    expect(rmseOf(timed.predict(later), later)).toBeLessThan(0.29);
  });

  /** A wall along e = 0.5 but for the top tenth. The response winds round its end. */
  function walled({ uniform, normal }, count, across = uniform) {
    return Array.from({ length: count }, () => {
      const [e, n] = [across(), uniform()];
      return {
        e,
        n,
        level: (4 * Math.atan2(e - 0.5, Math.max(n - 0.9, 0.3 * (n - 0.9)) + 0.3 * Math.abs(e - 0.5))) / Math.PI,
        noise: normal,
      };
    });
  }

  function graphOf(sites, step = 1) {
    const topOf = (west) =>
      sites.indexOf(sites.filter(({ e }) => e < 0.5 === west).reduce((a, b) => (a.n > b.n ? a : b)));
    const bridge = [true, false].map((west) => step * topOf(west));
    return [bridge].concat(
      ...sites.map((a, i) => {
        const open = [...sites.keys()].filter(
          (j) => j !== i && (a.e < 0.5 === sites[j].e < 0.5 || Math.min(a.n, sites[j].n) > 0.85),
        );
        const gapTo = (j) => Math.hypot(a.e - sites[j].e, a.n - sites[j].n);
        return open
          .sort((j, k) => gapTo(j) - gapTo(k))
          .slice(0, 8)
          .map((j) => [step * i, step * j]);
      }),
    );
  }

  test('leaves a place beside it an interval that covers both shores', async () => {
    const rowOf = ({ e, n, level, noise }) => ({ e, n, y: level + 0.2 * noise() });
    const found = await overDraws(async (random) => {
      const sites = walled(random, random.size);
      const model = await fit(columnsOf(sites.map(rowOf)), { ...MAP, graph: graphOf(sites) });
      const beside = columnsOf(walled(random, 300, () => 0.45 + 0.1 * random.uniform()).map(rowOf));
      return coverageOf(model.predict(beside), beside);
    });
    expect(meanOf(found)).toBeGreaterThan(0.9);
  });

  test('keeps the changes of its two shores apart', async () => {
    const found = await overDraws(async (random) => {
      const sites = walled(random, 120);
      const rowsAt = (keeps) =>
        sites.flatMap(({ e, n, level, noise }, i) =>
          [0, 1, 2, 3, 4].flatMap((t) =>
            keeps(i % 5 === t) ? [{ e, n, t, y: (level * Math.cos(2.5 * t)) / 2 + 0.2 * noise() }] : [],
          ),
        );
      const [table, withheld] = [columnsOf(rowsAt((gap) => !gap)), columnsOf(rowsAt((gap) => gap))];
      const errorWith = async (more) =>
        rmseOf((await fit(table, { ...MAP, time: 't', maxClusters: 1, ...more })).predict(withheld), withheld);
      return (await errorWith({ graph: graphOf(sites, 4) })) / (await errorWith({}));
    });
    expect(meanOf(found)).toBeLessThan(0.9);
  });
});

describe('far from the data', () => {
  const METHODS = {
    pse: { method: 'pse' },
    gwr: { method: 'gwr' },
    scc: { method: 'scc' },
    paper: { refine: false, knots: 12 },
  };

  referenceTest.each(Object.entries(METHODS))('%s covers the sample', async (_, method) => {
    const far = await sample('extrapolate/new.csv');
    expect(
      coverageOf((await fit(await sample('extrapolate/data.csv'), { ...MAP, ...method })).predict(far), far),
    ).toBeGreaterThan(0.9);
  });

  test.each(Object.entries(METHODS))('the intervals of %s widen', async (_, method) => {
    const found = await overDraws(async ({ tableOf, normal }, seed) => {
      const rowAt =
        (shift) =>
        ({ e, n }) => ({ e: e + shift, y: Math.sin(5 * (e + shift) + seed) + Math.cos(4 * n) + 0.3 * normal() });
      const table = tableOf(200, rowAt(0));
      const model = await fit(table, { ...MAP, ...method });
      return [0, Math.max(...table.e)]
        .map((shift) => tableOf(200, rowAt(shift)))
        .map((fresh) => coverageOf(model.predict(fresh), fresh));
    });
    expect([0, 1].map((far) => meanOf(found.map((each) => each[far])))).toEqual([within(0.9, 0.98), within(0.9, 1)]);
  });

  test('a wild covariate is flagged, and gives no infinite or absurd mean', async () => {
    await overDraws(async ({ tableOf, normal, uniform, size }) => {
      const table = tableOf(size, ({ smooth }) => {
        const built = 1900 + Math.floor(115 * uniform());
        return { built, price: Math.exp(12 + (0.004 + 0.003 * smooth) * (built - 1960) + 0.2 * normal()) };
      });
      const model = await fit(table, { ...MAP, response: 'log(price)', covariates: ['built'], maxClusters: 1 });
      const built = [1950, 2025, 195, 19500, 1e9, -1e9];
      const { extrapolated, predicted, mean, lower, upper } = model.predict({
        built,
        e: built.map(() => table.e[0]),
        n: built.map(() => table.n[0]),
      });
      expect([...extrapolated]).toEqual([0, 0, 1, 1, 1, 1]);
      expect([...mean, ...lower, ...upper].filter((value) => !Number.isFinite(value))).toEqual([]);
      expect(mean[2] / Math.exp(predicted[2])).toBeLessThan(2);
    });
  });
});

test('amounts with many zeros are never predicted below 0, unless they are called Gaussian', async () => {
  await overDraws(async ({ tableOf, normal, size }) => {
    const table = tableOf(size, () => ({ x: normal() }));
    table.y = table.x.map((x) => Math.max(0, x + normal()));
    const options = { ...MAP, covariates: ['x'], curves: [], maxClusters: 1 };
    const model = await fit(table, options);
    const { predicted, lower } = model.predict(table);
    expect([Math.min(...predicted), Math.min(...lower), Math.min(...model.fitted)]).toEqual([0, 0, 0]);
    expect(Math.min(...(await fit(table, { ...options, family: 'gaussian' })).fitted)).toBeLessThan(0);
  });
});
