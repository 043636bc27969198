// The reference data's small cases, and files as other programs wrote them.
const fs = require('node:fs');
const { fit, readTable } = require('../../dist');
const { scvc } = require('../support/command');
const { scratchFolder } = require('../support/files');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');
const { codesOf, largestGap } = require('../support/varying-data');

const scratch = scratchFolder();
const sample = async (name, options) => (await readAll(referencePath(`cases/${name}`), options)).table;
const QUICK = { method: 'gwr', neighbors: 100 };
const HOUSES = { ...QUICK, response: 'price', covariates: ['area'], coordinates: ['lon', 'lat'], space: 'lonlat' };
const OF_THE_TABLE = ['FILL_VALUES', 'REMOTE_ROWS', 'FAR_FROM_ZERO', 'NEARLY_COLLINEAR'];

referenceTest.each([
  ['whitespace/aligned.txt', 'lon', 'lat'],
  ['whitespace/write-table.txt', 'lon', 'lat'],
  ['r-row-names/write-table.tsv', 'lon', 'lat'],
  ['shapefile/town.shp', 'longitude', 'latitude'],
  ['wkt/points.csv', 'longitude', 'latitude'],
  ['currency/listings.csv', 'lon', 'lat', 4],
])('%s holds the first houses of the plain file', async (...[name, x, y, rate = 1]) => {
  const [table, plain] = await Promise.all([name, 'outlier/clean.csv'].map((each) => sample(each)));
  const found = [table[x], table[y], table.area, table.price.map((price) => price / rate)];
  expect(found).toEqual(Object.values(plain).map((cells) => cells.slice(0, 80)));
});

referenceTest.each([
  ['exchange-end-data/made_hy1.csv', 'LONGITUDE', 'CTDPRS', 'CTDTMP'],
  ['odv/compact.txt', 'Longitude [degrees_east]', 'Depth [m]', 'Temperature [C]'],
  ['odv/long-preamble.txt', 'Longitude [degrees_east]', 'Depth [m]', 'Temperature [C]'],
])('%s holds the plain section', async (name, ...columns) => {
  const [table, { lon, p, t }] = await Promise.all([name, 'fill-values/section-blank.csv'].map((each) => sample(each)));
  expect(columns.map((column) => table[column])).toEqual([lon, p, t]);
});

referenceTest('a real bottle file has every row, and no -999', async () => {
  const { table, warnings } = await readAll(referencePath('files/33RR20080204_mini_hy1.csv'));
  expect([table.SALNTY.length, table.SALNTY[0], warnings]).toEqual([123, 35.313, ['FLAGGED_VALUES']]);
  expect(Object.values(table).flat()).not.toContain(-999);
});

referenceTest('a notice under the header is no row', async () => {
  const [noticed, plain] = await Promise.all(['notice', 'sales'].map((name) => sample(`sales-export/${name}.csv`)));
  expect(noticed.PRICE).toEqual(plain.PRICE.slice(0, 79));
});

referenceTest('the workbooks hold the same table', async () => {
  const far = await sample('workbook/farcell.xlsx');
  expect(far.price).toHaveLength(150);
  for (const decimal of [',', undefined])
    expect(await sample('workbook/thousands-points.xlsx', { decimal })).toEqual(far);
});

referenceTest('the odd GeoJSON files give every identifier and the right places', async () => {
  expect(new Set((await sample('geojson/bigid.geojson')).cell).size).toBe(90);
  expect((await sample('geojson/band.geojson')).latitude).toEqual([-80, 5]);
  expect((await sample('geojson/emptypt.geojson')).longitude).toEqual([1, NaN]);
});

referenceTest("a section's fill values are as good as blanks", async () => {
  const options = {
    ...QUICK,
    response: 'sal',
    covariates: ['t'],
    coordinates: ['lon', 'p'],
    space: 'section',
    missing: 'drop',
  };
  const fitOf = async (name) => (await fit(await sample(`fill-values/${name}.csv`), options)).fitted;
  expect(await fitOf('section')).toEqual(await fitOf('section-blank'));
});

referenceTest.each([
  ['fill-values/covariate.csv', { missing: 'drop' }, [/'area', -999 .*rows 0, /]],
  ['far-point/null-island.csv', {}, [/row 17,.*\(0, 0\)/]],
  ['far-point/clean.csv', {}, []],
  ['year-built/data.csv', { covariates: ['yr'] }, [/'yr'.*'center'/]],
  ['near-collinear/data.csv', { covariates: ['area', 'sqft'] }, [/'area'.*'sqft'/]],
])('%s gives the warning that it deserves', async (name, options, messages) => {
  const { warnings } = await fit(await sample(name), { ...HOUSES, ...options });
  const found = warnings.filter(({ code }) => OF_THE_TABLE.includes(code)).map(({ message }) => message);
  expect(found).toEqual(messages.map((message) => expect.stringMatching(message)));
});

referenceTest('of the benchmark sets, only one is warned of', async () => {
  const warned = [];
  for (const { name, options } of JSON.parse(fs.readFileSync(referencePath('benchmark/sets.json')))) {
    const { response, covariates, coordinates } = options;
    const model = await fit(await readTable(referencePath(`benchmark/${name}.csv`)), {
      ...QUICK,
      family: 'gaussian',
      response,
      covariates,
      coordinates,
    });
    warned.push(...codesOf(model).flatMap((code) => (OF_THE_TABLE.includes(code) ? `${name} ${code}` : [])));
  }
  expect(warned).toEqual(['ames FAR_FROM_ZERO']);
});

/** The centre of area of each record's rings, straight from the bytes. */
function centroidsOf(shp) {
  const centroids = [];
  for (let at = 108; at < shp.length; at += 8 + 2 * shp.readInt32BE(at - 4)) {
    const [parts, count] = [shp.readInt32LE(at + 36), shp.readInt32LE(at + 40)];
    const starts = Array.from({ length: parts }, (_, part) => shp.readInt32LE(at + 44 + 4 * part));
    const vertex = (i) => [0, 8].map((offset) => shp.readDoubleLE(at + 44 + 4 * parts + 16 * i + offset));
    let [area, x, y] = [0, 0, 0];
    for (let i = 1; i < count; i++) {
      const [[x0, y0], [x1, y1]] = [vertex(i - 1), vertex(i)];
      const cross = starts.includes(i) ? 0 : x0 * y1 - x1 * y0;
      [area, x, y] = [area + cross, x + cross * (x0 + x1), y + cross * (y0 + y1)];
    }
    centroids.push([x / (3 * area), y / (3 * area)]);
  }
  return centroids;
}

referenceTest("Georgia's shapefile fits as its table joined to its centroids", async () => {
  const shapes = await readTable(referencePath('files/G_utm.shp'));
  const plain = await readTable(referencePath('gwr4/georgia.csv'));
  const centroids = centroidsOf(fs.readFileSync(referencePath('files/G_utm.shp')));
  const joined = centroids.map(([x, y], row) => {
    const at = plain.AreaKey.indexOf(shapes.AreaKey[row]);
    return { x, y, PctBach: plain.PctBach[at], PctPov: plain.PctPov[at] };
  });
  const options = { ...QUICK, response: 'PctBach', covariates: ['PctPov'] };
  const [model, byHand] = await Promise.all([
    fit(shapes, options),
    fit(joined, { ...options, coordinates: ['x', 'y'] }),
  ]);
  expect(largestGap(model.fitted, byHand.fitted)).toBeLessThan(1e-6);
});

referenceTest("Columbus's GeoPackage fits with its .gal file as with the same pairs", async () => {
  const lines = fs.readFileSync(referencePath('files/columbus.gal'), 'utf8').trim().split('\n');
  const graph = lines.flatMap((line, at) =>
    at && at % 2 === 0
      ? line
          .trim()
          .split(' ')
          .map((id) => [at / 2 - 1, id - 1])
      : [],
  );
  const path = referencePath('files/columbus.gpkg');
  const model = await fit(await readTable(path), { response: 'CRIME', covariates: ['INC'], method: 'scc', graph });
  const flags = ['--response', 'CRIME', '--covariates', 'INC', '--method', 'scc', '--out', scratch.at('out.geojson')];
  await scvc('fit', path, ...flags, '--graph', referencePath('files/columbus.gal'));
  const { features } = JSON.parse(scratch.read('out.geojson'));
  expect(features.map(({ properties }) => properties.fitted)).toEqual([...model.fitted]);
  expect(features[48]).toMatchObject({ geometry: { type: 'Polygon' }, properties: { POLYID: 49 } });
});
