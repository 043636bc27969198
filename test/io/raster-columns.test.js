// Rasters that are read at a table's rows, and one grid in several files.
const childProcess = require('node:child_process');
const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { readTable } = require('../../dist');
const { gridOnDisk, withFiles } = require('../../dist/io/formats/grid');
const { openRasters } = require('../../dist/io/formats/rasters');
const { Source } = require('../../dist/io/source/source');
const { scvc } = require('../support/command');
const { failure, plainTable, scratchFolder } = require('../support/files');
const { gdalTest, geoTiff, ncgen, run, transformed } = require('../support/gdal');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const UTM = 'EPSG:32617';
const csv = (header, rows) => scratch.write('points.csv', `${header}\n${rows.join('\n')}\n`);

const ROWS = Array.from({ length: 40 }, (_, j) => Array.from({ length: 40 }, (_, i) => 100 * j + i));
const elevation = (name = 'elevation.tif', ...words) =>
  geoTiff(scratch.at(name), ROWS, { west: 5e5, south: 4e6, size: 100 }, '-a_srs', UTM, ...words);

/** On 2 × 2 cells of a degree from (0, 0). The layer at `times[k]` holds `values[k]`, and one more in the east. */
function series(name, variable, times, values, { units = 'days since 2020-01-01', notes = '', data = '' } = {}) {
  const cdl = `dimensions: time = ${times.length}; lat = 2; lon = 2; two = 2;
    variables: double time(time); time:units = "${units}"; float lat(lat); float lon(lon); short ${variable}(time, lat, lon); ${notes}
    data: time = ${times}; lat = 0, 1; lon = 0, 1; ${variable} = ${values.flatMap((v) => [v, v + 1, v, v + 1])}; ${data}`;
  return ncgen(scratch.at(name), cdl);
}

describe('a raster beside a table', () => {
  gdalTest('is read by one process, which answers in turn and outlives a failure', async () => {
    const grids = [];
    for (const path of [elevation(), series('warmth.nc', 'warmth', [0], [7])])
      grids.push(await gridOnDisk(new Source(path)));
    const at = (raster, x, y, bands = raster.bands) =>
      raster.read({ places: [Float64Array.of(x), Float64Array.of(y)], at: {}, bands }).then(([[value]]) => value);
    const fork = jest.spyOn(childProcess, 'fork');
    try {
      await withFiles(grids, async (files) => {
        const [heights, warmth] = await openRasters(files, {});
        const values = await Promise.all([at(heights, 500_250, 4_003_850), at(warmth, 1, 0), at(warmth, 0, 0)]);
        expect([values, fork.mock.calls.length]).toEqual([[102, 8, 7], 1]);
        await expect(at(warmth, 0, 0, ['absent'])).rejects.toMatchObject({ code: 'INVALID_FILE' });
        expect(await at(warmth, 1, 1)).toBe(8);
      });
      expect(fork.mock.results.map(({ value }) => value.signalCode)).toEqual(['SIGKILL', 'SIGKILL']);
    } finally {
      fork.mockRestore();
    }
  });

  referenceTest('gives the sea temperature at each point', async () => {
    const [points, expected] = ['points', 'expected'].map((name) =>
      referencePath(`cases/raster-covariates/${name}.csv`),
    );
    expect((await readTable([points, referencePath('files/reduced.nc')])).sst).toEqual((await readTable(expected)).sst);
  });

  gdalTest("has GDAL's value at each place, on edges too, in its own system or in degrees", async () => {
    const path = elevation();
    const places = Array.from({ length: 30 }, (_, k) => [5e5 + 130 * k, 4e6 + 50 + 50 * ((k * 7) % 78)]);
    const wanted = run(
      'gdallocationinfo',
      ['-valonly', '-geoloc', path],
      `${places.map((xy) => xy.join(' ')).join('\n')}\n`,
    );
    const own = await readAll([csv('easting,northing', [...places, [4e5, 4e6], ['NA', 4e6]]), path]);
    expect([own.table.elevation, own.warnings]).toEqual([
      [...wanted.trim().split('\n').map(Number), NaN, NaN],
      ['OUTSIDE_RASTER'],
    ]);
    const degrees = transformed([[500_250, 4_003_850]], UTM, 'EPSG:4326').map((place) => place.toReversed());
    const zipped = scratch.write('height.tif.gz', gzipSync(fs.readFileSync(path)));
    expect((await readAll([csv('Lat,Long', degrees), zipped])).table.height).toEqual([102]);
  });

  gdalTest('takes degrees for degrees, though most rows have no place', async () => {
    const [place] = transformed([[500_250, 4_003_850]], UTM, 'EPSG:4326');
    const { table } = await readAll([csv('lon,lat', [place, 'NA,NA', 'NA,NA']), elevation()]);
    expect(table.elevation).toEqual([102, NaN, NaN]);
  });

  gdalTest("is read by the report at the model's coordinates", async () => {
    const lines = Array.from({ length: 40 }, (_, k) => [
      500_050 + 100 * k,
      4_000_050 + 100 * ((k * k) % 37),
      Math.sin(k),
    ]);
    const [paths, model] = [[csv('s1,s2,v', lines), elevation()], scratch.at('m.json')];
    await scvc('fit', ...paths, ...'--response v --coordinates s1,s2 --method pse --model'.split(' '), model);
    expect(await scvc('report', model, ...paths, '--out', scratch.at('r.html'))).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  gdalTest('is read only in the blocks that hold a row', async () => {
    const path = elevation(
      'elevation.tif',
      ...'-ot Int16 -co COMPRESS=DEFLATE -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16'.split(' '),
    );
    // The last tile is the south-east one.
    const bytes = fs.readFileSync(path);
    fs.writeFileSync(path, bytes.fill(7, bytes.length - 30));
    expect(
      (
        await readAll([
          csv('x,y', [
            [503_950, 4_003_950],
            [500_050, 4_000_050],
          ]),
          path,
        ])
      ).table.elevation,
    ).toEqual([39, 3900]);
    await expect(readTable([csv('x,y', [[503_950, 4_000_050]]), path])).rejects.toMatchObject(
      failure('INVALID_FILE', /elevation.tif.*damaged/),
    );
  });

  gdalTest.each([
    ['its month', [14, 45, 105], {}, ['2020-01-31', '2020-02-01', '2020-03-20', '2020-04-30'], [10, 20, NaN, 30]],
    ['its day', [0, 1, 2], {}, ['2020-01-01T23:00', '2020-01-03T00:10', '2020-01-04T00:00'], [10, 30, NaN]],
    ['its year', [182, 547, 912], {}, [2020, 2022, 2023], [10, 30, NaN]],
    [
      'the nearest hour',
      [0, 6, 12],
      { units: 'hours since 2020-01-01' },
      ['2020-01-01 02:00', '2020-01-01 04:00', '2020-01-02 04:00'],
      [10, 20, NaN],
    ],
    [
      'its month of 30 days',
      [15, 45, 75],
      { notes: 'time:calendar = "360_day";' },
      ['31/01/2020', '01/02/2020', '31/03/2020'],
      [10, 20, 30],
    ],
    ['its month of any year', [14, 45, 74], { units: 'days since 0001-01-01' }, [19990301, 20200131], [30, 10]],
    [
      'its bounds',
      [8, 16, 24],
      { notes: 'time:bounds = "b"; double b(time, two);', data: 'b = 0, 8, 8, 16, 16, 24;' },
      ['2020-01-08', '2020-01-09', '2020-01-25'],
      [10, 20, NaN],
    ],
  ])('gives each row the layer of %s', async (_, times, more, dates, values) => {
    const paths = [
      csv(
        'lon,lat,seen',
        dates.map((date) => [0, 0, date]),
      ),
      series('rain.nc', 'pr', times, [10, 20, 30], more),
    ];
    expect((await readAll(paths, { time: 'seen' })).table).toMatchObject({ pr: values, rain: values });
  });

  gdalTest.each([
    ['lon,lat', [[0, 0]], /3 values of 'time'.*--select/],
    ['lon,lat,year', [[0, 0, 2020]], /only a year.*several layers/],
    ['lon,lat,date', [[0, 0, '1999-01-01']], /No row's 'date'.*2020-01-15 to 2020-03-15/],
    ['lon,lat,date', [[50, 50, '2020-01-01']], /no value at any row.*0 to 1 by 0 to 1/],
    ['x,y,date', [[5e5, 4e6, '2020-01-01']], /in degrees, but 'x'/],
    ['a,b', [[0, 0]], /'coordinates'/],
  ])('with %s of %j is refused', (header, rows, message) =>
    expect(readTable([csv(header, rows), series('rain.nc', 'pr', [14, 45, 74], [1, 2, 3])])).rejects.toThrow(message),
  );

  gdalTest('serves the command as a covariate, in fitting and in predicting', async () => {
    const cells = Array.from({ length: 60 }, (_, k) => [(k * 7) % 40, (k * k) % 37]);
    const degrees = transformed(
      cells.map(([i, j]) => [500_050 + 100 * i, 4_003_950 - 100 * j]),
      UTM,
      'EPSG:4326',
    );
    const features = cells.map(([i, j], k) => ({
      type: 'Feature',
      geometry: { type: 'Point', coordinates: degrees[k] },
      properties: { y: ROWS[j][i] / 100 + Math.sin(k) / 100 },
    }));
    const paths = [scratch.write('p.geojson', JSON.stringify({ type: 'FeatureCollection', features })), elevation()];
    const outputs = ['--model', scratch.at('m.json'), '--out', scratch.at('o.geojson')];
    expect((await scvc('fit', ...paths, '--response', 'y', '--method', 'pse', ...outputs)).stdout).toMatch(
      /y ~ elevation/,
    );
    await scvc('predict', scratch.at('m.json'), ...paths, '--out', scratch.at('n.csv'));
    const [fitted, again] = await Promise.all(
      ['o.geojson', 'n.csv'].map(async (name) => plainTable(await readTable(scratch.at(name)))),
    );
    expect(fitted.elevation).toEqual(cells.map(([i, j]) => ROWS[j][i]));
    expect(again.predicted).toEqual(fitted.fitted.map((value) => expect.closeTo(value, 6)));
  });
});

describe('one grid in several files', () => {
  referenceTest('may be the members of a zip archive', async () => {
    const { table, warnings } = await readAll(referencePath('cases/era5-zip/cds.zip'), { select: { time: '2023-07' } });
    expect([table.t2m.filter(Number.isFinite).length, table.tp.filter(Number.isFinite).length, warnings]).toEqual([
      169,
      169,
      [],
    ]);
  });

  const months = () => [
    series('feb.nc', 't', [0], [40], { units: 'hours since 2020-02-01', notes: 't:scale_factor = 0.5;' }),
    series('jan.nc', 't', [0], [10]),
    series('sums.nc', 'p', [0.25, 31.25], [1, 3]),
  ];

  gdalTest('has its times stacked, each with its own packing, and its variables joined by the month', async () => {
    const { table } = await readAll(months(), { select: { lat: 0 } });
    const time = ['2020-01-01', '2020-01-01', '2020-02-01', '2020-02-01'];
    expect(table).toMatchObject({ time, longitude: [0, 1, 0, 1], t: [10, 11, 20, 20.5], p: [1, 2, 3, 4] });
    const points = csv('lon,lat,date', [
      [1, 0, '2020-02-10'],
      [0, 1, '2020-01-31'],
    ]);
    expect((await readAll([points, ...months()])).table).toMatchObject({ t: [20.5, 10], p: [4, 1] });
  });

  gdalTest('may have a single time in each as a scalar', async () => {
    const day = (k) =>
      ncgen(
        scratch.at(`${k}.nc`),
        `dimensions: lat = 1; lon = 2; variables: double time; time:units = "days since 2020-01-0${k}";
        float lat(lat); float lon(lon); float v(lat, lon); v:coordinates = "time"; data: time = 0; lat = 0; lon = 0, 1; v = ${k}, _;`,
      );
    expect((await readAll([day(2), day(1)])).table).toMatchObject({ time: ['2020-01-01', '2020-01-02'], v: [1, 2] });
  });

  gdalTest('refuses two values for one time, and two calendars', async () => {
    const first = series('a.nc', 't', [0, 1], [1, 2]);
    await expect(readTable([first, series('b.nc', 't', [1], [5])])).rejects.toThrow(
      /b.nc: it has 't' at 2020-01-02, and so has .*a.nc/,
    );
    await expect(
      readTable([first, series('b.nc', 't', [9], [5], { notes: 'time:calendar = "noleap";' })]),
    ).rejects.toThrow(/'noleap'/);
  });

  gdalTest('GeoTIFFs go by their names, and one on other cells is read at those of the first', async () => {
    const coarse = geoTiff(scratch.at('soil.tif'), [[7, 8]], { west: 5e5, south: 4e6, size: 2000 }, '-a_srs', UTM);
    const { table } = await readAll([elevation(), elevation('twice.tif', '-a_scale', 2), coarse]);
    expect([table.twice[41], table.elevation[41], table.soil[0], table.soil.at(-1)]).toEqual([202, 101, NaN, 8]);
  });
});
