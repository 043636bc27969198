// NetCDF and GeoTIFF as tables: real files against their published facts, and files that ncgen and GDAL write.
const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { readTable } = require('../../dist');
const { LIMITS } = require('../../dist/base/limits');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { gdalTest, geoTiff, ncgen, run } = require('../support/gdal');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
afterEach(() => jest.restoreAllMocks());

const real = (name, options) => readAll(referencePath(`files/${name}`), options);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const rowOf = (table, row, names) => names.map((name) => table[name][row]);
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

describe('real files', () => {
  referenceTest('a day of sea surface temperature is scaled, and has no row for land', async () => {
    const { table, space } = await real('reduced.nc', { variables: ['sst'] });
    expect([table.sst.length, mean(table.sst), space]).toEqual([90 * 180 - 4448, ...near([12.99408], 5), 'lonlat']);
    const cell = await real('reduced.nc', { variables: ['sst'], select: { lon: 180, lat: 1 } });
    expect(cell.table.sst).toEqual([28.03]);
  });

  referenceTest("an Argo profile has its float's place on every level", async () => {
    const { table } = await real('D4900785_048.nc');
    expect(table.PRES).toHaveLength(75);
    expect(rowOf(table, 0, ['PRES', 'TEMP', 'PSAL'])).toEqual(near([5, 22.884, 36.606]));
    expect(rowOf(table, 74, ['latitude', 'longitude'])).toEqual(near([27.916, -75.896]));
  });

  referenceTest('bottle data in NetCDF-4 have a row for each bottle', async () => {
    const { table } = await real('cchdo_test.nc');
    expect(table.pressure).toHaveLength(17 * 8 - 1);
    const names = ['latitude', 'longitude', 'pressure', 'ctd_temperature'];
    expect(rowOf(table, 0, names)).toEqual(near([8.0733, -110.1883, 2.4, 27.689]));
  });

  referenceTest('a GeoTIFF in degrees leaves out its cells of no data', async () => {
    const { table, space } = await real('elev.tif');
    expect([table.elevation.length, space]).toEqual([95 * 90 - 3942, 'lonlat']);
    const cell = await real('elev.tif', { select: { longitude: 6.1875, latitude: 49.929167 } });
    expect([cell.table.elevation, cell.warnings]).toEqual([[402], []]);
  });

  referenceTest('a GeoTIFF whose system has no code is a plane', async () => {
    const { table, space } = await real('olinda_dem_utm25s.tif');
    expect([table.band_1.length, mean(table.band_1), space]).toEqual([111 * 111, ...near([21.665]), 'plane']);
    expect(rowOf(table, 0, ['easting', 'northing', 'band_1'])).toEqual(near([288821.247, 9120715.753, 38]));
  });

  const ATLAS = '/usr/share/ferret-vis/data/levitus_climatology.cdf';
  const atlasTest = fs.existsSync(ATLAS) || process.env.SCVC_REQUIRE_GDAL ? test : test.skip;
  atlasTest('one command goes from the Levitus atlas to the report of a section', async () => {
    await expect(readTable(ATLAS)).rejects.toMatchObject(
      failure('INVALID_OPTION', /TEMP.*SALT[^]*\(depth\): 20 values, 0 to 5000/),
    );
    const model = '--response SALT --covariates TEMP --coordinates latitude,depth --space section --method pse';
    const outputs = ['--report', scratch.at('r.html'), '--out', scratch.at('r.csv')];
    await scvc('fit', ATLAS, '--select', 'longitude=-25.5', ...model.split(' '), ...outputs);
    expect(scratch.read('r.html')).toContain('TEMP');
    const [cut, bundled] = await Promise.all(
      [scratch.at('r.csv'), 'examples/levitus-25w.csv'].map((f) => readTable(f)),
    );
    const salinity = new Map(Array.from(cut.SALT, (value, row) => [`${cut.latitude[row]} ${cut.depth[row]}`, value]));
    const found = Array.from(bundled.depth, (depth, row) => salinity.get(`${bundled.latitude[row]} ${depth}`));
    expect(found).toEqual(near([...bundled.salinity]));
  });
});

describe('NetCDF', () => {
  // Cell (time t, depth k, row j, column i) stores 1000 t + 100 k + 10 j + i.
  const stored = [0, 1].flatMap((t) =>
    [0, 1].flatMap((k) => [0, 1].flatMap((j) => [0, 1, 2, 3].map((i) => 1000 * t + 100 * k + 10 * j + i))),
  );
  const CUBE = `
    dimensions: t = UNLIMITED; k = 2; j = 2; i = 4;
    variables:
      double t(t); t:units = "hours since 2020-02-28 12:00";
      float k(k); k:units = "m"; k:positive = "down";
      float j(j); j:units = "degrees_north";
      float i(i); i:units = "degrees_east";
      short v(t, k, j, i); v:scale_factor = 0.01f; v:add_offset = 5.f; v:_FillValue = 1s; v:missing_value = 2s;
        v:valid_max = 1112s;
    data: t = 12, 36; k = 0, 50; j = 10.1, -10.1; i = 0, 90, 180, 270; v = ${stored};`;
  const cube = (options, kind) => readAll(ncgen(scratch.at('t.nc'), CUBE, kind), options);

  gdalTest.each(['classic', '64-bit offset', 'cdf5', 'netCDF-4'])('follows the CF conventions in %s', async (kind) => {
    const { table, space } = await cube({ variables: ['v'] }, kind);
    const kept = stored.filter((value) => ![1, 2, 1113].includes(value));
    const digit = (value, place) => Math.floor(value / place) % 10;
    expect([table, space]).toMatchObject([
      {
        v: near(
          kept.map((value) => value / 100 + 5),
          9,
        ),
        time: kept.map((value) => ['2020-02-29', '2020-03-01'][digit(value, 1000)]),
        depth: kept.map((value) => 50 * digit(value, 100)),
        latitude: kept.map((value) => [10.1, -10.1][digit(value, 10)]),
        longitude: kept.map((value) => 90 * digit(value, 1)),
      },
      'lonlat',
    ]);
  });

  gdalTest.each([
    ['a level and a month', { depth: 50, time: '2020-02', lat: [0, 90] }, [100, 101, 102, 103], []],
    [
      'the nearest value',
      { k: 40, time: '2020-03-01', j: 10.1, longitude: -80 },
      [1103],
      ['NEAREST_VALUE', 'NEAREST_VALUE'],
    ],
    ['longitudes across the seam', { depth: 50, time: '2020-02', lat: 10.1, lon: [-100, 10] }, [100, 103], []],
  ])('select keeps %s', async (_, select, cells, warnings) => {
    const read = await cube({ select });
    expect([read.table.v, read.warnings]).toEqual([near(cells.map((value) => value / 100 + 5)), warnings]);
  });

  gdalTest.each([
    [{}, /more than two dimensions[^]*v, on t × k × j × i[^]*2020-02-29 to 2020-03-01/],
    [{ variables: ['w'] }, /has no 'w'[^]*v, on/],
    [{ select: { deep: 1 } }, /no dimension 'deep'/],
    [{ select: { depth: 900 } }, /nothing .* at 900 .* It has 0 to 50/],
    [{ select: { depth: 'low' } }, /takes numbers/],
  ])('%j is refused, with what the file holds', (options, message) =>
    expect(cube(options)).rejects.toMatchObject(failure('INVALID_OPTION', message)),
  );

  gdalTest.each([
    ['days since 2000-02-27', 'noleap', 2, '2000-03-01'],
    ['days since 1582-10-04', 'standard', 1, '1582-10-15'],
    ['seconds since 1970-01-01T00:00:00+02:00', 'proleptic_gregorian', 86_400, '1970-01-01T22:00:00Z'],
    ['days since 2001-01-01', '360_day', 180, 2001.5],
  ])('a time in %s, %s', async (units, calendar, value, time) => {
    const cdl = `dimensions: t = 1; variables: double t(t); t:units = "${units}"; t:calendar = "${calendar}";
      float v(t); data: t = ${value}; v = 1;`;
    expect((await readAll(ncgen(scratch.at('t.nc'), cdl))).table.time).toEqual([time]);
  });

  gdalTest.each([
    ['counted', 'int n(cast); n:sample_dimension = "obs";', 'n = 1, 2;'],
    ['indexed', 'int n(obs); n:instance_dimension = "cast";', 'n = 0, 1, 1;'],
  ])('profiles of unequal length, %s, give their place to each sample', async (_, link, values) => {
    const cdl = `dimensions: cast = 2; obs = 3; len = 3;
      variables: ${link} char id(cast, len); float x(cast); x:units = "degrees_east"; float y(cast);
        y:units = "degrees_north"; float v(obs); v:coordinates = "x y";
      data: ${values} id = "A", "007"; x = 1, 2; y = 3, 4; v = 5, 6, 7;`;
    const { table } = await readAll(ncgen(scratch.at('t.nc'), cdl));
    expect(table).toMatchObject({ id: ['A', '007', '007'], longitude: [1, 2, 2], latitude: [3, 4, 4], v: [5, 6, 7] });
  });

  gdalTest('longitudes past 360° are brought round', async () => {
    const path = ncgen(scratch.at('t.nc'), CUBE.replace('i = 0, 90, 180, 270', 'i = 100, 190, 280, 370'));
    expect(await readAll(path, { select: { depth: 50, time: '2020-02', lat: 10.1 } })).toMatchObject({
      table: { longitude: [100, -170, -80, 10] },
      space: 'lonlat',
      warnings: [],
    });
  });

  gdalTest('it may be gzipped', async () => {
    const { table } = await cube({ variables: ['v'] });
    const packed = scratch.write('t.nc.gz', gzipSync(fs.readFileSync(scratch.at('t.nc'))));
    expect((await readAll(packed, { variables: ['v'] })).table).toEqual(table);
  });

  gdalTest('the limit on cells counts what is selected, and not the file', async () => {
    jest.replaceProperty(LIMITS, 'gridCells', 8);
    await expect(cube({ variables: ['v'] })).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /8 cells.*'select'/));
    expect((await cube({ select: { depth: 50, time: '2020-02' } })).table.v).toHaveLength(8);
  });
});

describe('GeoTIFF', () => {
  const ROWS = Array.from({ length: 20 }, (_, j) =>
    Array.from({ length: 35 }, (_, i) => ((i + j) % 7 ? 7 * i + j : -9999)),
  );
  const PLACE = { west: 500_000, south: 4e6, size: 30 };
  const cells = ROWS.flatMap((row, j) =>
    row.flatMap((value, i) => (value === -9999 ? [] : [[500_015 + 30 * i, 4e6 + 585 - 30 * j, value]])),
  );
  const written = (...words) => geoTiff(scratch.at('t.tif'), ROWS, PLACE, '-a_srs', 'EPSG:32617', ...words);
  const cellsIn = ({ easting, northing, band_1: values }) => values.map((value, i) => [easting[i], northing[i], value]);

  gdalTest.each([
    '-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2',
    '-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16',
    '-ot Float64 -co BIGTIFF=YES -co ENDIANNESS=BIG',
    '-ot Int32 -co COMPRESS=PACKBITS -mo AREA_OR_POINT=Point',
    '-ot Float32 -of COG -co COMPRESS=ZSTD',
    '-ot Int16 -b 1 -b 1 -co INTERLEAVE=BAND',
  ])('gives the centre and the value of each cell, with %s', async (words) => {
    const { table, space } = await readAll(written(...words.split(' ')));
    expect([cellsIn(table), space]).toEqual([cells, 'plane']);
  });

  gdalTest('LZW is read through every width of code, full tables and long runs', async () => {
    const rows = Array.from({ length: 150 }, (_, j) =>
      Array.from({ length: 200 }, (_, i) => (j % 50 < 20 ? 7 : (i * i * 31 + j * j * j * 17 + i * j) % 30_011)),
    );
    const words = '-ot Int16 -co COMPRESS=LZW -co BLOCKYSIZE=100'.split(' ');
    expect((await readAll(geoTiff(scratch.at('t.tif'), rows, PLACE, ...words))).table.band_1).toEqual(rows.flat());
  });

  gdalTest('scale and offset apply', async () => {
    const { table } = await readAll(written('-a_scale', 0.5, '-a_offset', 3));
    expect(table.band_1).toEqual(cells.map(([, , value]) => value / 2 + 3));
  });

  gdalTest('so do those of heights, which GDAL keeps in other tags', async () => {
    const { table } = await readAll(written('-a_srs', 'EPSG:32617+5703', '-a_scale', 0.5, '-a_offset', 3));
    expect(table.band_1).toEqual(cells.map(([, , value]) => value / 2 + 3));
  });

  gdalTest("GDAL's NetCDF of it has the same cells, in the same system", async () => {
    run('gdal_translate', ['-q', '-of', 'netCDF', '-co', 'FORMAT=NC4', written(), scratch.at('t.nc')]);
    const { table, space } = await readAll(scratch.at('t.nc'));
    const found = cellsIn({ easting: table.x, northing: table.y, band_1: table.Band1 });
    expect([found.sort(), space]).toEqual([cells.toSorted(), 'plane']);
  });

  gdalTest('an image that has no place is refused', async () => {
    const path = written('-co', 'PROFILE=BASELINE');
    fs.rmSync(`${path}.aux.xml`);
    await expect(readAll(path)).rejects.toMatchObject(failure('INVALID_FILE', /does not say where/));
  });
});
