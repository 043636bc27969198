const fs = require('node:fs');
const { crossValidate, fit, loadModel, predictGrid, readTable } = require('../../dist');
const { scvc } = require('../support/command');
const { csvOf, everyKind, KINDS } = require('../support/every-kind');
const { scratchFolder } = require('../support/files');
const { sum } = require('../support/varying-data');

const scratch = scratchFolder();
const table = everyKind(1, 300);
const fresh = everyKind(2, 40);
const write = (name, content) => scratch.write(name, typeof content === 'string' ? content : JSON.stringify(content));
const jsonOf = async (...words) => JSON.parse((await scvc(...words)).stdout);
const FLAGS = '--response log(price) --covariates a --coordinates e,n --threads 1'.split(' ');

let model, saved, data, rows;
beforeAll(async () => {
  model = await fit(table, { ...KINDS.plain, response: 'log(price)' });
});
beforeEach(() => {
  [saved, data, rows] = [write('model.json', model), write('data.csv', csvOf(table)), write('new.csv', csvOf(fresh))];
});

test('describe prints what the library and fit --json give', async () => {
  expect(await jsonOf('describe', saved)).toEqual(model.describe());
  expect(await jsonOf('fit', data, ...FLAGS, '--json')).toEqual(model.describe());
});

test('refit writes what fit does', async () => {
  const more = everyKind(1, 320);
  const [out, next] = [scratch.at('refitted.csv'), scratch.at('next.json')];
  const { status, stdout } = await scvc('refit', saved, write('more.csv', csvOf(more)), '--model', next, '--out', out);
  const wanted = await model.refit(more);
  expect([status, stdout]).toEqual([0, `${wanted.summary()}\n`]);
  expect(loadModel(fs.readFileSync(next)).fitted).toEqual(wanted.fitted);
  expect([...(await readTable(out)).fitted]).toEqual([...wanted.fitted]);
});

test('predict adds standard errors, contributions and draws', async () => {
  const out = scratch.at('explained.csv');
  await scvc('predict', saved, rows, '--explain', '--draws', 2, '--noise', '--seed', 4, '--out', out);
  const found = await readTable(out);
  const { standardErrors, contributions } = model.predict(fresh, { explain: true });
  const [, second] = await model.draw(fresh, { count: 2, noise: true, seed: 4 });
  expect([found.se_predicted, found.part_a, found.draw_2].map((values) => [...values])).toEqual(
    [standardErrors, contributions.a, second].map((values) => [...values]),
  );
});

test('predict --total gives the totals of the library, as a table or as JSON', async () => {
  const totals = await model.total(fresh, { by: 'year', weights: 'area', level: 0.9, noise: true });
  const words = ['predict', saved, rows, ...'--total --by year --weights area --level 0.9 --noise'.split(' ')];
  expect(await jsonOf(...words, '--json')).toEqual(totals);
  const lines = (await scvc(...words)).stdout.trim().split('\n');
  expect(lines).toEqual(['year,rows,total,se,lower,upper', ...totals.map((total) => Object.values(total).join())]);
});

test("a total over a map is the sum of its cells, each times its area, also by a raster's band", async () => {
  const level = await fit(table, { ...KINDS.counts, covariates: [], exposure: undefined });
  const [path, map] = [write('level.json', level), scratch.at('map.tif')];
  const { cells } = await predictGrid(level, map, { size: 0.1 });
  const { predicted, cluster_intercept: clusters } = await readTable(map);
  const [whole] = await jsonOf('predict', path, '--grid', 0.1, '--total', '--weights', 'cell_area', '--json');
  expect([whole.rows, whole.total]).toEqual([cells, expect.closeTo(sum(predicted) / 100, 4)]);
  const parts = await jsonOf('predict', path, map, '--total', '--by', 'cluster_intercept', '--json');
  expect(parts.map(({ group, total }) => [group, total])).toEqual(
    [0, 1].map((cluster) => [
      cluster,
      expect.closeTo(sum(predicted.filter((_, cell) => clusters[cell] === cluster)), 2),
    ]),
  );
});

test('on the sphere, the cells of a map have their areas in km²', async () => {
  const globe = {
    lon: table.e.map((e) => 20 * e),
    lat: table.n.map((n) => 50 + 20 * n),
    one: table.a.map((a) => 1 + a / 1e4),
  };
  const path = write('globe.json', await fit(globe, { response: 'one', coordinates: ['lon', 'lat'], maxClusters: 1 }));
  const [{ total }] = await jsonOf('predict', path, '--grid', 2, '--total', '--weights', 'cell_area', '--json');
  // 20° of longitude between the parallels of 50° and 70°.
  expect(total / 2.4604e6).toBeCloseTo(1, 2);
});

describe('compare --against', () => {
  const against = (changes, ...more) => [
    'compare',
    data,
    ...FLAGS,
    '--max-clusters',
    1,
    '--folds',
    3,
    '--against',
    write('other.json', changes),
    ...more,
  ];

  test('gives the difference on the same folds, with a standard error that their pairing makes small', async () => {
    const { methods } = await jsonOf(...against({ covariates: ['a', 'area'] }, '--json'));
    const options = { ...KINDS.plain, response: 'log(price)', maxClusters: 1 };
    const [first, second] = await Promise.all(
      [['a'], ['a', 'area']].map((covariates) => crossValidate(table, { ...options, covariates }, { folds: 3 })),
    );
    const { difference, standardError } = methods[1].differences.random;
    expect(difference).toBeCloseTo(second.error - first.error, 12);
    expect(standardError).toBeLessThan(first.standardError / 3);
    expect((await scvc(...against({ covariates: null }))).stdout).toMatch(
      /other.json changes the error by \+0\.\d+ ± .*clearly worse/,
    );
  });

  test('holds a logarithm against its column in the unit of that column, and refuses another column', async () => {
    const { methods } = await jsonOf(...against({ response: 'price' }, '--json'));
    expect(methods.map(({ crossValidatedRmse }) => crossValidatedRmse > 50 && crossValidatedRmse < 500)).toEqual([
      true,
      true,
    ]);
    expect(await scvc(...against({ response: 'y' }))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/same thing/),
    });
  });
});

test.each([
  [['--by', 'year'], /--by goes with --total/],
  [['--noise'], /--noise goes with/],
  [['--total', '--explain'], /cannot go with --total/],
  [['--out', 'map.tif', '--sheet', 'first'], /--sheet is for reading a table/],
  [['--total', '--out', 'totals.gpkg'], /totals are written as/],
])('predict refuses %j', async (flags, message) => {
  expect(await scvc('predict', saved, rows, ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test('a total over a map needs rasters of the covariates', async () => {
  expect((await scvc('predict', saved, '--grid', 0.1, '--total')).stderr).toMatch(/needs a raster of 'a'/);
});
