// What changes a raster's values or places is understood, or refused by name. test/sweeps tries the features in their mixes.
const fs = require('node:fs');
const { zipSync } = require('fflate');
const { readTable } = require('../../dist');
const { failure, scratchFolder } = require('../support/files');
const { gdalTest, geoTiff, ncgen, rasterInfo, run, transformed } = require('../support/gdal');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const sample = (name) => referencePath(`cases/rasters/${name}`);
const bothTest = referenceTest === test ? gdalTest : test.skip;
const points = (places) => scratch.write('points.csv', `lon,lat\n${places.join('\n')}\n`);

referenceTest.each(
  [
    ['be.nc', 'z', [0.5, 1, 1.5, NaN, 2.5, 3]],
    ['ubyte_range.nc', 'z', [0, 100, 127, 128, 200, 254]],
    ['short_unlim.nc', 'w', [...Array(6).fill(1), ...Array(6).fill(NaN)], { variables: ['z', 'w'] }],
    ['packed_date.nc', 'time', Array(6).fill('2000-03-21')],
    ['z5070.tif', 'easting', [1_500_050], { select: { easting: 1_500_050, northing: 2_001_950 } }],
  ].map((row) => [...row, {}].slice(0, 4)),
)('%s has the right %s', async (name, column, values, options) => {
  expect((await readAll(sample(name), options)).table[column]).toEqual(values);
});

referenceTest.each([
  ['alpha.tif', 1200],
  ['t_lercnan.tif', 1000],
  ['t_msk.tif', 1000],
  ['t_fmax.tif', 1000],
])('%s has only the %i cells that GDAL shows', async (name, cells) => {
  expect((await readTable(sample(name))).band_1).toHaveLength(cells);
});

// GDAL 3.6 finds no system in the last two, so PROJ is told theirs.
bothTest.each([
  ...['ortho.nc', 'lccft.nc', 'psk.nc', 'merc.nc', 'eqearth.tif', 'merc.tif', '24047.tif', '31251.tif'].map((name) => [
    name,
    '',
  ]),
  ['extgm.nc', 'EPSG:32633'],
  ['rot.nc', '+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +o_lon_p=0 +lon_0=18 +datum=WGS84'],
])('%s is read where GDAL puts it', async (name, system) => {
  const [west, width, , north, , height] = rasterInfo(sample(name)).geoTransform;
  const own = system || run('gdalsrsinfo', ['-o', 'wkt2', sample(name)]).trim();
  const [place] = transformed([[west + 1.5 * width, north + 0.5 * height]], own, 'EPSG:4326');
  const { lon, lat, ...bands } = await readTable([points([place]), sample(name)]);
  const wanted = Number(run('gdallocationinfo', ['-valonly', sample(name), 1, 0]));
  expect([lon.length, lat.length, Object.values(bands)[0][0]]).toEqual([1, 1, wanted]);
});

referenceTest('a rotated grid has its true longitudes and latitudes', async () => {
  const { table, space } = await readAll(referencePath('files/rotated_pole.nc'));
  const middle = (values) =>
    [10 * 36 + 17, 10 * 36 + 18, 11 * 36 + 17, 11 * 36 + 18].reduce((sum, k) => sum + values[k] / 4, 0);
  expect([middle(table.longitude), middle(table.latitude), space]).toEqual([
    expect.closeTo(-16.45, 1),
    expect.closeTo(52.29, 0.5),
    'lonlat',
  ]);
});

describe('NetCDF', () => {
  const grid = (notes, x = 'x:units = "m";') =>
    ncgen(
      scratch.at('t.nc'),
      `dimensions: y = 2; x = 2; variables: double x(x); ${x} double y(y); y:units = "m"; int crs; float z(y, x); ${notes}
       data: x = 0, 1000; y = 0, 1000; z = 1, 2, 3, 4;`,
    );
  const mapped = (name, more = '') => `z:grid_mapping = "crs"; crs:grid_mapping_name = "${name}"; ${more}`;

  gdalTest.each(
    [
      [mapped('vertical_perspective'), /vertical_perspective/],
      ['z:grid_mapping = "lost";', /lost, which the file lacks/],
      [mapped('sinusoidal', 'crs:standard_parallel = 30.;'), /lat_1/],
      [
        mapped('lambert_conformal_conic', 'crs:standard_parallel = 30.; crs:latitude_of_projection_origin = 10.;'),
        /one standard parallel/,
      ],
      [mapped('mercator', 'crs:semi_major_axis = 6377563.396; crs:inverse_flattening = 299.3249646;'), /no shift/],
      [mapped('mercator'), /axes in furlong/, 'x:units = "furlong";'],
      ['z:compress = "a b";', /gathering/],
      ['z:scale_factor = "tenths";', /scale_factor 'tenths'/],
    ].map((row) => [...row, undefined].slice(0, 3)),
  )('%s is refused by name', (notes, message, x) =>
    expect(readTable([points([[0, 0]]), grid(notes, x)])).rejects.toThrow(message),
  );

  gdalTest.each([
    ['358, 359, 0, 1', [-2, 359, 0.4, 1.4, 2, 180, 357], [1, 2, 3, 4, NaN, NaN, NaN]],
    ['178, 179, -180, -179', [178, 180, 181, 0, -178], [1, 3, 4, NaN, NaN]],
    ['0, 90, 180, 270', [-40, -50, 134, 720], [1, 4, 2, 1]],
  ])('an axis of %s has no cells beyond its own', async (axis, longitudes, values) => {
    const cdl = `dimensions: lat = 2; lon = 4; variables: float lat(lat); float lon(lon); float z(lat, lon);
      data: lat = 0, 1; lon = ${axis}; z = 1, 2, 3, 4, 1, 2, 3, 4;`;
    const { z } = await readTable([points(longitudes.map((x) => [x, 0])), ncgen(scratch.at('t.nc'), cdl)]);
    expect([...z]).toEqual(values);
  });

  gdalTest.each([
    ['hours since 20000315T0600', 6, '2000-03-15T12:00:00Z', []],
    ['days since 2000/3/15', 6, '2000-03-21', []],
    ['day as %Y%m%d.%f', 20000321.5, '2000-03-21T12:00:00Z', []],
    ['days since launch', 6, 6, ['UNREAD_TIME']],
  ])('a time in %s', async (units, value, time, warnings) => {
    const cdl = `dimensions: time = 1; variables: double time(time); time:units = "${units}"; float v(time); data: time = ${value}; v = 1;`;
    expect(await readAll(ncgen(scratch.at('t.nc'), cdl))).toMatchObject({ table: { time: [time] }, warnings });
  });
});

describe("a TIFF's side files", () => {
  const baseline = (...words) =>
    geoTiff(
      scratch.at('t.tif'),
      [[1, -9999]],
      { west: 10, south: 50 },
      '-a_srs',
      'EPSG:4326',
      '-co',
      'PROFILE=BASELINE',
      ...words,
    );
  const TABLE = { table: { longitude: [10.5], latitude: [50.5], band_1: [0.5] }, space: 'lonlat' };

  gdalTest('come along in a zip archive', async () => {
    baseline('-a_scale', 0.5);
    const members = Object.fromEntries(
      ['t.tif', 't.tif.aux.xml'].map((name) => [`in/${name}`, fs.readFileSync(scratch.at(name))]),
    );
    expect(await readAll(scratch.write('t.zip', zipSync(members)))).toMatchObject(TABLE);
  });

  gdalTest('may be a world file and a .prj', async () => {
    fs.rmSync(`${baseline('-co', 'TFW=YES', '-srcwin', 0, 0, 1, 1, '-ot', 'Float32', '-scale', 0, 2, 0, 1)}.aux.xml`);
    scratch.write('t.prj', run('gdalsrsinfo', ['-o', 'wkt_esri', 'EPSG:4326']));
    expect(await readAll(scratch.at('t.tif'))).toMatchObject(TABLE);
  });

  gdalTest.each([
    ['t.tif.aux.xml', '<PAMDataset><GCPList><GCP Id="1"/></GCPList></PAMDataset>', /control points/],
    ['t.tif.aux.xml', '<PAMDataset><SRS>', /\.aux\.xml file is damaged/],
    ['t.aux', 'EHFA_HEADER_TAG', /an \.aux file/],
  ])('%s with %s is refused', async (name, content, message) => {
    const path = baseline();
    scratch.write(name, content);
    await expect(readTable(path)).rejects.toMatchObject(failure('INVALID_FILE', message));
  });
});
