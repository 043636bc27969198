const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { fit, loadModel, readTable, simulate } = require('../../dist');
const { spellOutSwitches } = require('../../dist/cli/flags');
const { plainTable, scratchFolder } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');

const MAIN = require.resolve('../../dist/cli/main');
const scratch = scratchFolder();
const words = (line) => (Array.isArray(line) ? line : line.split(' '));

function scvc(line, input) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...words(line)], {
    cwd: scratch.folder,
    input,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
}

const { table, options } = simulate({ n: 120, study: 1 });
const rows = Array.from(table.y, (y, row) => ({
  id: String(row).padStart(4, '0'),
  s1: table.s1[row],
  s2: table.s2[row],
  x: table.x[row],
  y,
}));
const csv = (objects) => [Object.keys(objects[0]), ...objects.map(Object.values)].join('\n');
const MODEL = '--response y --covariates x --coordinates s1,s2 --knots 6 --smoothing 0.001';
const QUICK = `${MODEL} --method pse`;
const read = async (name) => plainTable(await readTable(scratch.at(name)));
beforeEach(() => scratch.write('data.csv', csv(rows)));

test('fit gives what the library gives, and predict and report take it up from the saved model', async () => {
  const outputs = '--out results.csv --model model.json --report report.html';
  const run = scvc(`fit --refine false data.csv ${MODEL} --lambda intercept=0.05,x=0.1 --max-iterations 50 ${outputs}`);
  const tuning = { knots: 6, smoothing: 0.001, lambda: { intercept: 0.05, x: 0.1 }, maxIterations: 50, refine: false };
  const model = await fit(table, { ...options, ...tuning });
  expect(run).toEqual({ status: 0, stdout: `${model.summary()}\n`, stderr: '' });

  const results = await read('results.csv');
  expect(Object.keys(results).join()).toBe(
    'id,s1,s2,x,y,beta_intercept,se_intercept,t_intercept,p_fdr_intercept,cluster_intercept,' +
      'beta_x,se_x,t_x,p_fdr_x,cluster_x,fitted,residual',
  );
  expect(results).toMatchObject({
    id: rows.map((row) => row.id),
    beta_x: [...model.terms[1].coefficients],
    cluster_x: [...model.terms[1].clusters],
    t_x: results.beta_x.map((beta, row) => beta / results.se_x[row]),
  });

  const fresh = [
    { s1: 0.5, s2: 0.4, x: 1 },
    { s1: 9, s2: 9, x: 1 },
  ];
  expect(scvc('predict model.json - --level 0.5 --out new.csv', csv(fresh)).stderr).toMatch(/extrapolated: 1 row/);
  const { predicted, upper } = model.predict(fresh, { level: 0.5 });
  expect(await read('new.csv')).toMatchObject({ predicted: [...predicted], upper: [...upper], extrapolated: [0, 1] });
  expect(scratch.read('new.csv')).toMatch(/,p_fdr_x,cluster_x,predicted,lower,upper,extrapolated,se_predicted\n/);
  expect(scvc('report model.json').stdout).toBe(scratch.read('report.html'));
});

test("the default method's support follows each term's tests", async () => {
  scvc('fit data.csv --response y --covariates x --coordinates s1,s2 --out results.csv --model model.json');
  const results = await read('results.csv');
  expect(Object.keys(results).slice(-7).join()).toBe('se_x,t_x,p_fdr_x,cluster_x,support_x,fitted,residual');
  expect(results.support_x).toEqual([...loadModel(scratch.read('model.json')).terms[1].borderSupport]);
});

test('simulate pipes into fit, whose summary gives way to a table on standard output', () => {
  const data = scvc('simulate --n 120 --study 1').stdout;
  const { stdout, stderr } = scvc(`fit - ${QUICK} --out - --json`, data);
  expect(stdout.split('\n')[0]).toMatch(/^s1,s2,x,y,true_intercept,true_slope,region_intercept,region_slope,beta_/);
  expect(Number(stdout.split('\n')[120].split(',')[3])).toBe(table.y[119]);
  expect(JSON.parse(stderr)).toMatchObject({ method: 'pse', rows: 120, terms: [{ name: 'intercept' }, { name: 'x' }] });
});

test('options, knots and a graph come from files, and flags override the options', async () => {
  const graph = rows.slice(1).map((_, row) => [row, row + 1]);
  const knots = [
    [0.2, 0.3],
    [0.8, 0.3],
    [0.5, 0.9],
  ];
  const given = { ...options, lambda: 0.1, smoothing: 0.01, maxIterations: 30, refine: false };
  scratch.write('options.json', JSON.stringify({ ...given, lambda: 7 }));
  scratch.write('graph.csv', `,from,to\n${graph.map((edge, row) => [row, edge]).join('\n')}`);
  scratch.write('knots.csv', `s2,s1\n${knots.map((knot) => knot.toReversed()).join('\n')}`);
  scvc('fit data.csv --options options.json --graph graph.csv --knots knots.csv --lambda 0.1 --model model.json');
  expect(loadModel(scratch.read('model.json')).fitted).toEqual((await fit(table, { ...given, graph, knots })).fitted);
});

test("an options file's coordinates are checked before they pick the columns of knots", () => {
  scratch.write('options.json', JSON.stringify({ response: 'y', coordinates: 's1,s2' }));
  scratch.write('knots.csv', 's1,s2\n0.2,0.3');
  expect(scvc('fit data.csv --options options.json --knots knots.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/'coordinates': expected an array of column names/),
  });
});

test('GeoJSON needs no coordinates, and a result never replaces a property', () => {
  const features = rows.map(({ s1, s2, x, y }) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [s1, s2] },
    properties: { x, price: Math.exp(y), fitted: 'mine' },
  }));
  scratch.write('in.geojson', JSON.stringify({ type: 'FeatureCollection', features }));
  const { stderr } = scvc(
    'fit in.geojson --response log(price) --covariates x --method pse --space lonlat --out out.geojson',
  );
  expect(stderr).toMatch(/^warning: .*'fitted_2'/);
  const [first] = JSON.parse(scratch.read('out.geojson')).features;
  expect(first).toMatchObject(features[0]);
  expect(first.properties.fitted_2 + first.properties.residual).toBeCloseTo(rows[0].y, 10);
});

test('a model of format 2 has no segments to write, and says so', () => {
  scratch.write('old.json', JSON.stringify(require('../fixtures/format-2/borders.json').model));
  expect(scvc('report old.json --out report.html --segments out.geojson')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/saved by an earlier release/),
  });
  expect(scratch.list()).toEqual(['data.csv', 'old.json']);
});

describe('an input of polygons', () => {
  const crs = { type: 'name', properties: { name: 'EPSG:32617' } };
  const square = (x, y) => [
    [
      [x, y],
      [x + 1, y],
      [x + 1, y + 1],
      [x, y + 1],
      [x, y],
    ],
  ];
  const features = rows.map(({ x }, row) => ({
    type: 'Feature',
    geometry: { type: 'Polygon', coordinates: square(row % 12, Math.floor(row / 12)) },
    properties: { x, y: row % 12 < 7 ? x : 50 + x },
  }));
  const write = (name, features) => scratch.write(name, JSON.stringify({ type: 'FeatureCollection', crs, features }));
  const FIT = 'fit in.geojson --response y --global x --method scc --model model.json';

  test('gives regions and a report of them, from fit or later from the saved model', () => {
    write('in.geojson', features);
    expect(scvc(`${FIT} --regions regions.geojson --report report.html`).status).toBe(0);
    const regions = JSON.parse(scratch.read('regions.geojson'));
    expect(regions.crs).toEqual(crs);
    const total = regions.features.reduce((sum, { properties }) => sum + properties.rows, 0);
    const corners = regions.features.flatMap(({ geometry }) => geometry.coordinates.flat(3));
    expect([total, corners.every(Number.isInteger), Math.max(...corners)]).toEqual([120, true, 12]);

    expect(scvc('report model.json in.geojson --regions -').stdout).toBe(scratch.read('regions.geojson'));
    expect(scvc('report model.json in.geojson').stdout).toBe(scratch.read('report.html'));
    expect(scvc('report model.json').stdout).not.toBe(scratch.read('report.html'));
    write('other.geojson', features.toReversed());
    expect(scvc('report model.json other.geojson')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/row 0 lies elsewhere/),
    });
  });

  test('gives segments along their sides, from fit or later from the saved model', () => {
    write('in.geojson', features);
    expect(scvc(`${FIT.replace('scc', 'scvc')} --segments segments.geojson`).status).toBe(0);
    const written = JSON.parse(scratch.read('segments.geojson'));
    const { from, to, support, jump } = loadModel(scratch.read('model.json')).terms[0].segments;
    expect(written.crs).toEqual(crs);
    expect(written.features.map(({ properties }) => properties)).toEqual(
      Array.from(from, (row, e) => ({ term: 'intercept', support: support[e], jump: jump[e], from: row, to: to[e] })),
    );
    const sure = written.features.filter(({ properties }) => properties.support >= 0.8);
    expect(sure.flatMap(({ geometry }) => geometry.coordinates.flat()).filter(([x]) => x === 7)).toHaveLength(20);
    expect(scvc('report model.json in.geojson --segments -').stdout).toBe(scratch.read('segments.geojson'));
  });

  test('may hold empty polygons and empty rings', () => {
    const geometries = [
      { type: 'Polygon', coordinates: null },
      { type: 'MultiPolygon', coordinates: null },
      { type: 'Polygon', coordinates: [...square(2, 0), []] },
    ];
    write(
      'in.geojson',
      features.map((feature, row) => ({ ...feature, geometry: geometries[row] ?? feature.geometry })),
    );
    const { status, stderr } = scvc(`${FIT} --missing drop --regions regions.geojson --report report.html`);
    expect([status, stderr]).toEqual([0, '']);
    const regions = JSON.parse(scratch.read('regions.geojson')).features;
    expect(regions.flatMap(({ geometry }) => geometry.coordinates.flat(3)).every(Number.isInteger)).toBe(true);
  });

  test('with a point among them is mapped by its locations, with a warning', () => {
    write('in.geojson', features.with(0, { ...features[0], geometry: { type: 'Point', coordinates: [0.5, 0.5] } }));
    const { status, stderr } = scvc(`${FIT} --regions regions.geojson --report report.html`);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: .*missing for 1 row\.\n$/)]);
  });
});

test.each([
  [`fit data.csv ${QUICK} --regions out.geojson`, 2, /pse finds no clusters/],
  [`fit data.csv ${MODEL} --regions out.shp`, 2, /written as \.geojson/],
  [`fit data.csv ${QUICK} --segments out.geojson`, 2, /segments: the method pse does not measure support/],
  [`fit data.csv ${MODEL} --no-refine --segments out.geojson`, 2, /segments: a fit without refinement/],
  [`fit data.csv ${MODEL} --resamples 0 --segments out.geojson`, 2, /segments: a fit with resamples 0/],
  [`fit data.csv ${MODEL} --segments out.shp`, 2, /segments are written as \.geojson/],
  [`fit data.csv ${MODEL} --by id --segments out.geojson`, 2, /cannot go with --by/],
  [`fit none.csv ${MODEL} --segments none/out.geojson`, 1, /there is no folder none/],
  [`fit data.csv ${QUICK} --kernal gaussian`, 2, /Did you mean --kernel/],
  [`fit data.csv ${QUICK} --theta fast`, 2, /--theta.*Expected a number/],
  [`fit data.csv ${QUICK} --space sphere`, 2, /'space'.*'sphere'/],
  [`fit data.csv ${QUICK} --weights idd`, 1, /Did you mean 'id'/],
  [`fit data.csv ${QUICK} --out data.csv`, 1, /one of the inputs/],
  // The input is wrong too, so this shows that outputs are checked first.
  [`fit none.csv ${QUICK} --model model.json --report none/report.html`, 1, /there is no folder none/],
  [`compare data.csv ${MODEL} --blocks --folds 0`, 2, /Blocks need folds/],
  [`compare data.csv ${MODEL} --blocks-per-fold 0`, 2, /'blocks-per-fold'.*whole number/],
  ['predict data.csv data.csv', 1, /data\.csv: it is cut short, or not JSON/],
  [`compare data.csv ${MODEL} --weights none`, 1, /^error: There is no column 'none'[^\n]*\n$/],
])('%s exits with %d, says why and writes nothing', (line, status, message) => {
  const run = scvc(line);
  expect(run).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(run.stderr).not.toMatch(/^\s+at /m);
  expect([scratch.list(), scratch.read('data.csv')]).toEqual([['data.csv'], csv(rows)]);
});

test('a reader that closes the pipe causes no error, and costs no other output', async () => {
  const child = spawn(process.execPath, [MAIN, ...words(`fit data.csv ${QUICK} --out - --model model.json`)], {
    cwd: scratch.folder,
  });
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  const summary = loadModel(scratch.read('model.json')).summary();
  expect([status, stderr.join('')]).toEqual([0, `${summary}\n`]);
});

test('compare keeps the other methods when one fails', () => {
  const { status, stdout, stderr } = scvc(`compare data.csv ${MODEL} --methods scvc,pse --folds 3 --graph -`, '0,500');
  expect(stdout).toMatch(/3-fold RMSE.*\nscvc \(failed\)[ -]+\npse +-?\d/);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/error: scvc: .*graph/)]);
});

test('compare adds blocks after the columns of random folds', () => {
  const { stdout } = scvc(`compare --blocks data.csv ${MODEL} --methods pse --folds 3`);
  expect(stdout).toMatch(/3-fold RMSE +seconds +coverage +block RMSE +block coverage\npse .*\d% +[\d.]+ +[\d.]+%\n$/);
});

test('a switch takes true or false, but never the word after it', () => {
  const spelled = spellOutSwitches(words('--refine a.csv --standardize FALSE --adaptive=false --refine true'));
  expect(spelled).toEqual(words('--refine a.csv --no-standardize --no-adaptive --refine'));
});

test('importing the library loads no plotting, spreadsheet or command code', () => {
  const script = 'require(process.argv[1]); console.log(Object.keys(require.cache).join("\\n"))';
  const loaded = spawnSync(process.execPath, ['-e', script, require.resolve('../../dist')], {
    encoding: 'utf8',
  }).stdout;
  expect(loaded).toMatch(/read-table/);
  expect(loaded).not.toMatch(/observablehq|dist.report|dist.regions|read-excel-file|fflate|commander/);
});

referenceTest('Atlas files go from download to fit in one command', () => {
  const files = ['t', 's'].map((variable) => referencePath(`field/woa_layout_reconstructed_${variable}.csv`));
  const flags =
    '--meridian -25 --response salinity --covariates temperature --coordinates latitude,depth --space section';
  const { stdout } = scvc(['fit', ...files, ...words(`${flags} --method pse --knots 10 --smoothing 1e-6 --json`)]);
  const { rows, measures, ols } = JSON.parse(stdout);
  expect(rows).toBeGreaterThan(5000);
  expect(measures.rmse).toBeLessThan(ols.rmse);
});

test('coordinates that are dates or logarithms place the points, and let report know its table', () => {
  const day = (row) => new Date(Date.UTC(2001, 0, 1 + row)).toISOString().slice(0, 10);
  scratch.write('data.csv', csv(rows.map((cells, row) => ({ ...cells, day: day(row), depth: Math.exp(cells.s2) }))));
  const flags = '--coordinates day,log(depth) --space section --out out.geojson --model model.json';
  expect(scvc(`fit data.csv --response y --covariates x --method gwr ${flags}`).status).toBe(0);
  JSON.parse(scratch.read('out.geojson')).features.forEach(({ geometry }, row) => {
    expect(geometry.coordinates).toEqual([expect.closeTo(2001 + row / 365, 2), expect.closeTo(rows[row].s2, 10)]);
  });
  expect(scvc('report model.json data.csv --out report.html')).toMatchObject({ status: 0, stderr: '' });
});
