// Reference systems, against GDAL: predictions in another one, and outputs that open at the right place.
const { fit, loadModel, readTable } = require('../../dist');
const { transformOf } = require('../../dist/table/systems/reproject');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { featuresIn, gdalTest, run, transformed } = require('../support/gdal');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');
const { largestGap } = require('../support/varying-data');

const scratch = scratchFolder();
const sample = (name) => referencePath(`cases/${name}`);
const bothTest = referenceTest === test ? gdalTest : test.skip;

gdalTest.each([
  ['UTM', 32617, -83, 33, 0.001],
  ['Web Mercator', 3857, 9, 47, 0.001],
  ['a state plane in feet', 2263, -74, 40.7, 5],
  ["the US's Albers", 5070, -100, 40, 2],
  ["Europe's equal area", 3035, 20, 60, 2],
  ['Lambert-93', 2154, 2, 48, 2],
  ['the British grid', 27700, -1, 52, 5],
  ['the Dutch grid', 28992, 5, 52, 2],
  ['the Swiss grid', 2056, 8, 47, 2],
  ['Gauss-Krüger', 31467, 9, 50, 5],
  ['the Arctic', 3413, -40, 75, 0.001],
  ['the Antarctic', 3031, 100, -75, 0.001],
  ['EASE-Grid', 6933, 30, 30, 0.001],
  ['New Zealand', 2193, 174, -41, 2],
])('%s agrees with PROJ, both ways', (...[, number, longitude, latitude, units]) => {
  const [degrees, system] = [{ code: 'EPSG:4326' }, { code: `EPSG:${number}` }];
  const [place] = transformed([[longitude, latitude]], degrees.code, system.code);
  expect(largestGap(transformOf(degrees, system, '')(longitude, latitude), place)).toBeLessThan(units);
  expect(largestGap(transformOf(system, degrees, '')(...place), [longitude, latitude])).toBeLessThan(1e-4);
});

describe('a model fitted in one zone of UTM', () => {
  const read = (name) => readTable(sample(`predict-other-system/${name}.geojson`));
  const fitted = async () => fit(await read('fit-utm17'), { response: 'y', covariates: ['x'], method: 'pse' });

  referenceTest.each(['new-utm16', 'new-degrees'])('predicts the same places in %s, also once saved', async (name) => {
    const [model, rows] = await Promise.all([fitted(), read(name)]);
    for (const each of [model, loadModel(JSON.stringify(model))]) {
      expect(largestGap(each.predict(rows).predicted, model.fitted)).toBeLessThan(1e-4);
    }
  });

  referenceTest('refuses a system that it cannot convert, naming both', async () => {
    const features = [{ type: 'Feature', geometry: { type: 'Point', coordinates: [1e5, 1e6] }, properties: { x: 1 } }];
    const rows = { type: 'FeatureCollection', crs: { type: 'name', properties: { name: 'EPSG:999999' } }, features };
    await expect((await fitted()).predictAsync(rows)).rejects.toMatchObject(
      failure('INVALID_TABLE', /EPSG:999999.*EPSG:26917/),
    );
  });
});

describe('outputs', () => {
  const cornersOf = (features) =>
    [0, 1].flatMap((axis) => {
      const along = features.flatMap(({ geometry }) => geometry.coordinates.flat(3).filter((_, i) => i % 2 === axis));
      return [Math.min(...along), Math.max(...along)];
    });
  const area = (ring) => ring.slice(1).reduce((sum, [x, y], i) => sum + (ring[i][0] - x) * (ring[i][1] + y), 0);

  bothTest.each(['rome', 'paris', 'tokyo'])('of a shapefile on the datum of %s open where it does', async (name) => {
    const input = sample(`geojson-place/${name}.shp`);
    const model = ['fit', input, '--response', 'y', '--covariates', 'a', '--method', 'scc'];
    const { stderr } = await scvc(...model, '--out', scratch.at('o.geojson'), '--regions', scratch.at('r.geojson'));
    expect(stderr.match(/not longitude and latitude on WGS 84/g)).toHaveLength(1);
    await scvc(...model, '--out', scratch.at('o.gpkg'));
    const corners = cornersOf(featuresIn(input));
    for (const output of ['o.geojson', 'r.geojson', 'o.gpkg']) {
      expect(largestGap(cornersOf(featuresIn(scratch.at(output))), corners)).toBeLessThan(1e-6);
    }
    const rings = JSON.parse(scratch.read('o.geojson')).features.map(({ geometry }) => geometry.coordinates[0]);
    expect(Math.min(...rings.map(area))).toBeGreaterThan(0);
  });

  referenceTest('regions in metres of no known system bring a warning, and those in degrees none', async () => {
    const model = [sample('geojson-place/en.csv'), '--response', 'y', '--method', 'scc', '--regions', scratch.at('r')];
    expect((await scvc('fit', ...model, '--coordinates', 'E,N')).stderr).toMatch(/Assign their reference system/);
    expect((await scvc('fit', ...model, '--coordinates', 'lon,lat', '--space', 'lonlat')).stderr).toBe('');
  });

  async function writeAll(...endings) {
    const rows = Array.from({ length: 40 }, (_, i) => [
      `0${i}`,
      i % 8,
      Math.floor(i / 8),
      Math.sin(i),
      i % 3 ? 'é' : '',
    ]);
    const table = scratch.write('t.csv', `code,lon,lat,y,note\n${rows.join('\n')}\n`);
    const model = [table, '--response', 'y', '--coordinates', 'lon,lat', '--space', 'lonlat', '--method', 'scc'];
    await Promise.all(['csv', ...endings].map((ending) => scvc('fit', ...model, '--out', scratch.at(`o.${ending}`))));
    return (await readAll(scratch.at('o.csv'))).table;
  }

  gdalTest.each(['gpkg', 'geojson'])("GDAL reads the CSV's values from .%s, each at its place", async (ending) => {
    const { code, lon, lat, note, fitted, cluster_intercept: clusters } = await writeAll(ending);
    expect(featuresIn(scratch.at(`o.${ending}`))).toMatchObject(
      code.map((_, i) => ({
        geometry: { type: 'Point', coordinates: [lon[i], lat[i]] },
        properties: {
          code: code[i],
          ...(note[i] && { note: note[i] }),
          fitted: expect.closeTo(fitted[i], 12),
          cluster_intercept: clusters[i],
        },
      })),
    );
    expect(run('ogrinfo', ['-al', '-so', scratch.at(`o.${ending}`)])).toMatch(/cluster_intercept: Integer/);
  });

  // Debian builds GDAL without Parquet.
  test.each(['parquet', 'gpkg'])(".%s reads back as the CSV's table, with its geometry", async (ending) => {
    const table = await writeAll(ending);
    const back = await readAll(scratch.at(`o.${ending}`));
    expect(back).toMatchObject({ table: { ...table, longitude: table.lon, latitude: table.lat }, space: 'lonlat' });
  });

  test.each([
    ['--out', 'map.tif', /predict --grid/],
    ['--out', 'map.nc', /a table is written as/],
    ['--out', 'map.KML', /a table is written as/],
    ['--out', 'map.shp.gz', /a table is written as/],
    ['--report', 'map.pdf', /\.html/],
    ['--model', 'm.rds', /\.json/],
  ])('%s %s is refused before anything is read', async (flag, name, message) => {
    const { status, stderr } = await scvc('fit', scratch.at('absent.csv'), '--response', 'y', flag, scratch.at(name));
    expect([status > 0, stderr, scratch.list()]).toEqual([true, expect.stringMatching(message), []]);
  });
});
