// How GIS files declare a system, on the way in and out; and what else an output or a graph must keep.
const fs = require('node:fs');
const { fit, readTable } = require('../../dist');
const { readGraph } = require('../../dist/io/formats/pairs');
const { readDataset } = require('../../dist/io/read-table');
const { Source } = require('../../dist/io/source/source');
const { writeGeoTiff } = require('../../dist/io/writing/geotiff');
const { systemNamed } = require('../../dist/table/reference-system');
const { projJsonOf } = require('../../dist/table/systems/projjson');
const { transformOf } = require('../../dist/table/systems/reproject');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { gdalTest, run, transformed } = require('../support/gdal');
const { referencePath, referenceTest } = require('../support/reference');
const { largestGap } = require('../support/varying-data');

const scratch = scratchFolder();
const collection = (name, places) => ({
  type: 'FeatureCollection',
  crs: { type: 'name', properties: { name } },
  features: places.map((coordinates, k) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates },
    properties: { y: Math.sin(k) },
  })),
});
const layer = (name, place) => scratch.write('t.geojson', JSON.stringify(collection(name, [place])));
const textOf = (system, form) => run('gdalsrsinfo', ['-o', form, '--single-line', system]).trim();
const ROTATED = '+proj=ob_tran +o_proj=longlat +o_lat_p=39 +o_lon_p=0 +lon_0=18 +R=6371229';

gdalTest.each([
  ['EPSG:7415', undefined, [5, 52]],
  ['EPSG:5498', 'wkt1', [-100, 40]],
  ['EPSG:3413', undefined, [-40, 75]],
  ['EPSG:2056', undefined, [8, 47]],
  ['EPSG:5514', undefined, [15, 50]],
  ['ESRI:54009', undefined, [20, 10]],
  ['+proj=eqearth +lon_0=20 +datum=WGS84', 'wkt2', [30, 10]],
  ['+proj=tmerc +lon_0=9 +ellps=intl +towgs84=-87,-98,-121 +units=us-ft', 'wkt1', [10, 45]],
  [ROTATED, 'wkt2', [10, 50]],
])('%s is written in a GeoTIFF and as PROJJSON so that GDAL finds the place', async (name, form, place) => {
  const system = systemNamed(form ? textOf(name, form) : name);
  const [[x, y]] = transformed([place], 'EPSG:4326', name);
  expect(largestGap(transformed([[x, y]], JSON.stringify(projJsonOf(system)), 'EPSG:4326')[0], place)).toBeLessThan(
    5e-5,
  );
  const file = await fs.promises.open(scratch.at('t.tif'), 'w');
  const lattice = { west: x, north: y, size: [1, 1], columns: 1, rows: 1, system };
  await writeGeoTiff(file, lattice, [new Map([['v', Float32Array.of(1)]])]).finally(() => file.close());
  const corner = run('gdaltransform', ['-t_srs', 'EPSG:4326', '-output_xy', scratch.at('t.tif')], '0 0\n');
  expect(largestGap(corner.split(' ').map(Number), place)).toBeLessThan(5e-5);
});

const PLACES = Array.from({ length: 30 }, (_, k) => [k % 6, Math.floor(k / 6)]);

test("a refit on a plain table writes its rows in the model's system", async () => {
  const model = await fit(collection('EPSG:27700', PLACES), { response: 'y' });
  const rows = PLACES.map((place, k) => [...place, Math.sin(k)]);
  const inputs = [
    scratch.write('m.json', JSON.stringify(model)),
    scratch.write('t.csv', `longitude,latitude,y\n${rows.join('\n')}\n`),
  ];
  await scvc('refit', ...inputs, '--out', scratch.at('o.gpkg'));
  expect((await readDataset([scratch.at('o.gpkg')], {})).geo.system.code).toBe('EPSG:27700');
});

function fitInto(output, system = 'EPSG:4326') {
  const input = scratch.write('t.geojson', JSON.stringify(collection(system, PLACES)));
  return scvc('fit', input, '--response', 'y', '--method', 'scc', '--out', output);
}

test.each([
  ['EPSG:3413', /"crs":\{"type":"ProjectedCRS"/, false],
  ['ESRI:54012', /"crs":null/, true],
])("GeoParquet's crs for %s is never text", async (name, crs, warns) => {
  const { stderr } = await fitInto(scratch.at('t.parquet'), name);
  expect([scratch.read('t.parquet'), stderr.includes('no reference system')]).toEqual([
    expect.stringMatching(crs),
    warns,
  ]);
});

gdalTest("a GeoPackage's system may stand only in definition_12_063", async () => {
  run('ogr2ogr', ['-a_srs', '+proj=eqearth +lon_0=20 +datum=WGS84', scratch.at('t.gpkg'), layer('EPSG:3857', [0, 0])]);
  const { system } = (await readDataset([scratch.at('t.gpkg')], {})).geo;
  expect(largestGap(transformOf(system, { code: 'EPSG:4326' }, '')(0, 0), [20, 0])).toBeLessThan(1e-9);
});

test.each(['IGNF:LAMB93', 'EPSG:999999'])("rows in %s are never taken to be in the model's system", async (name) => {
  const model = await fit(collection('EPSG:4326', PLACES), { response: 'y', method: 'scc' });
  const refusal = failure('INVALID_TABLE', `${name}.*not understood`);
  for (const rows of [collection(name, PLACES), await readTable(layer(name, [1, 1]))]) {
    await expect(model.predictAsync(rows)).rejects.toMatchObject(refusal);
  }
});

gdalTest('a GeoPackage is replaced only if it holds nothing but the layer that is written', async () => {
  const path = scratch.at('out.gpkg');
  for (let again = 0; again < 2; again++) expect((await fitInto(path)).status).toBe(0);
  run('ogr2ogr', ['-update', '-nln', 'roads', path, scratch.at('t.geojson')]);
  const before = fs.readFileSync(path);
  expect((await scvc('fit', scratch.at('absent.csv'), '--response', 'y', '--out', path)).stderr).toMatch(
    /lost: 'roads'\./,
  );
  expect(fs.readFileSync(path).equals(before)).toBe(true);
});

describe("a panel's .gal file", () => {
  // Three areas in a line, in two years. The first lacks its first value.
  const x = [0, 1, 2, 0, 1, 2];
  const columns = [
    { name: 'fips', values: ['01', '02', '03', '01', '02', '03'] },
    { name: 'y', values: Float64Array.of(NaN, 1, 1, 1, 1, 1) },
  ];
  const joined = {
    table: { rows: 4, columns: [{ name: 'GEOID', values: ['d', 'c', 'b', 'a'] }] },
    ofRow: [3, 2, 1, 3, 2, 1],
  };

  test.each([
    ['its own column', '0 3 areas fips\n1 1\n2\n2 2\n1 3\n3 1\n2\n', undefined],
    ['its locations in order', '3\n0 1\n1\n1 2\n0 2\n2 1\n1\n', undefined],
    [
      'a column of the joined areas, one of which has no row',
      '0 4 areas GEOID\na 1\nb\nb 2\na c\nc 2\nb d\nd 1\nc\n',
      joined,
    ],
  ])('has a node for each area, by %s', async (_, content, areas) => {
    const pairs = await readGraph(new Source(scratch.write('t.gal', content)), { rows: 6, columns, areas }, [x, x]);
    const complete = pairs.filter((pair) => !pair.includes(0)).map((pair) => String(pair.map((row) => x[row]).sort()));
    expect(new Set(complete)).toEqual(new Set(['0,1', '1,2']));
  });

  referenceTest('serves a fit with a time', async () => {
    const [table, areas, graph] = ['pan.csv', 'areas.geojson', 'b.gal'].map((name) =>
      referencePath(`cases/gal-panel/${name}`),
    );
    const model = '--on fips=GEOID --time date --response y --family poisson --exposure pop --resamples 0';
    expect((await scvc('fit', table, '--join', areas, '--graph', graph, ...model.split(' '))).stdout).toMatch(
      /at 64 locations/,
    );
  });
});
