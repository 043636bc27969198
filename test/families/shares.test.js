// Shares without trials.
const { jStat } = require('jstat');
const { fit, loadModel, readTable } = require('../../dist');
const { compare } = require('../../dist/outputs/comparison/compare');
const { seededRandom } = require('../../dist/base/random');
const { failure } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');
const { codesOf, sum } = require('../support/varying-data');

const OPTIONS = { response: 'cover', coordinates: ['x', 'y'], family: 'binomial', threads: 1 };

/** Beta shares with a variance of p (1 − p) / (1 + precision), rounded to so many steps. */
function shares(seed, rows, precision, steps) {
  const { uniform } = seededRandom(seed);
  return Array.from({ length: rows }, () => {
    const [x, y, u] = [uniform(), uniform(), uniform() - 0.5];
    const p = 1 / (1 + Math.exp(1 - 2 * Math.sin(3 * x + 2 * y) - u));
    return {
      x,
      y,
      u,
      cover: Math.round(steps * jStat.beta.inv(uniform(), precision * p, precision * (1 - p))) / steps,
    };
  });
}

function coverageOf({ lower, upper }, cover) {
  expect(Math.min(...lower)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...upper)).toBeLessThanOrEqual(1);
  return sum(Array.from(cover, (share, row) => Number(lower[row] <= share && share <= upper[row]))) / cover.length;
}

test("their intervals hold their level within 0 to 1, and the dispersion is the beta's", async () => {
  const [coverages, ratios, slopes] = [[], [], []];
  for (let draw = 0; draw < 12; draw++) {
    const [precision, steps] = [[3, 10, 40][draw % 3], [100, 1e6][draw % 2]];
    const model = await fit(shares(draw, 150 + 10 * draw, precision, steps), { ...OPTIONS, global: ['u'] });
    const fresh = shares(100 + draw, 300, precision, steps);
    coverages.push(
      coverageOf(
        loadModel(JSON.stringify(model)).predict(fresh),
        fresh.map(({ cover }) => cover),
      ),
    );
    ratios.push(model.overdispersion * (1 + precision));
    slopes.push(model.terms[1].coefficients[0]);
  }
  expect(Math.abs(sum(coverages) / 12 - 0.95)).toBeLessThan(0.02);
  expect(Math.min(...coverages)).toBeGreaterThan(0.88);
  for (const values of [ratios, slopes]) expect(Math.abs(sum(values) / 12 - 1)).toBeLessThan(0.15);
});

test('every method of the family takes them, and so does a fit with groups', async () => {
  const rows = shares(20, 200, 10, 100).map((row, at) => ({ ...row, plot: `p${at % 5}` }));
  const table = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
  const comparison = { methods: ['scvc', 'pse', 'gwr'], folds: 3, onProgress() {} };
  const results = await compare(table, { ...OPTIONS, maxClusters: 1 }, comparison);
  results.push(
    ...(await compare(table, { ...OPTIONS, groups: ['plot'], maxClusters: 1 }, { ...comparison, methods: ['scvc'] })),
  );
  for (const { coverage } of results) expect(Math.abs(coverage - 0.95)).toBeLessThan(0.05);
});

test('a Gaussian fit names the family, and percentages are refused with the way out', async () => {
  const rows = shares(21, 80, 3, 100);
  const quick = { ...OPTIONS, method: 'gwr', neighbors: 60 };
  expect((await fit(rows, { ...quick, family: undefined })).summary()).toMatch(/NOT_GAUSSIAN.*shares.*'binomial'/s);
  const narrow = rows.map((row) => ({ ...row, cover: 0.45 + row.cover / 10 }));
  expect(codesOf(await fit(narrow, { ...quick, family: undefined }))).toEqual([]);
  const percentages = rows.map((row) => ({ ...row, cover: 100 * row.cover }));
  await expect(fit(percentages, quick)).rejects.toMatchObject(failure('INVALID_VALUE', /Divide percentages by 100/));
});

referenceTest("the sample's cover, a third of it 0, is covered", async () => {
  const [table, fresh] = await Promise.all(
    ['cover', 'new'].map((name) => readTable(referencePath(`cases/shares/${name}.csv`))),
  );
  const model = await fit(table, OPTIONS);
  expect(Math.abs(coverageOf(model.predict(fresh), fresh.cover) - 0.95)).toBeLessThan(0.025);
  expect(model.df).toBeLessThan(250);
});
