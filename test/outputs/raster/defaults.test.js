// What a map takes for the columns that no raster gives: the zones, the exposure and the time.
const { fit, predictGrid, readTable } = require('../../../dist');
const { scratchFolder } = require('../../support/files');
const { gdalTest, ncgen, valuesAt } = require('../../support/gdal');

const scratch = scratchFolder();
const QUICK = { coordinates: ['e', 'n'], response: 'y', maxClusters: 1, fields: false };
const sites = Array.from({ length: 100 }, (_, k) => ({ e: (k % 10) + 0.5, n: Math.floor(k / 10) + 0.5 }));
const noise = (k) => Math.sin(k * k) / 10;
const near = (values) => Array.from(values, (value) => expect.closeTo(value, 4));

async function mapped(model, options, rows) {
  const [map, warnings] = [scratch.at('map.tif'), []];
  await predictGrid(model, map, { ...options, onWarning: ({ code }) => warnings.push(code) });
  return {
    predicted: valuesAt(
      map,
      rows.map(({ e, n }) => [e, n]),
    ).predicted,
    warnings,
  };
}

gdalTest("each cell takes its nearest location's zone", async () => {
  const rows = sites.map(({ e, n }, k) => ({
    e,
    n,
    zone: `z${Math.floor(e / 2)}`,
    y: 6 * (Math.floor(e / 2) % 2) + noise(k),
  }));
  const model = await fit([{ ...rows[0], y: NaN }, ...rows], { ...QUICK, zones: 'zone', missing: 'drop' });
  const { predicted, warnings } = await mapped(model, { size: 1 }, rows);
  expect([predicted, warnings.includes('NO_LEVELS')]).toEqual([near(model.predict(rows).predicted), false]);
});

gdalTest('with no raster of the exposure, the map is for one unit', async () => {
  const rows = sites.map((site, k) => ({ ...site, people: 10 + k, y: Math.round((10 + k) * (2 + noise(k))) }));
  const model = await fit(rows, { ...QUICK, family: 'poisson', exposure: 'people' });
  const { predicted, warnings } = await mapped(model, { size: 1 }, rows);
  expect(predicted).toEqual(near(model.predict(rows.map((row) => ({ ...row, people: 1 }))).predicted));
  expect(warnings).toContain('NO_EXPOSURE');
});

gdalTest("a raster's axes are never taken for the model's longitudes and latitudes", async () => {
  const rows = sites.map(({ e, n }, k) => ({ lon: e + 17, lat: n + 50, z: k % 7, y: (k % 7) + noise(k) }));
  const model = await fit(rows, { ...QUICK, coordinates: ['lon', 'lat'], covariates: ['z'] });
  const raster = (mapping) =>
    ncgen(
      scratch.at('z.nc'),
      `dimensions: x = 2; y = 2; variables: double x(x); double y(y); float z(y, x); z:grid_mapping = "m";
      int m; m:grid_mapping_name = "${mapping}"; m:grid_north_pole_latitude = 39.25; m:grid_north_pole_longitude = -162.;
      data: x = 2, 3; y = 3, 4; z = 1, 2, 3, 4;`,
    );
  await expect(mapped(model, { rasters: raster('healpix') }, [])).rejects.toThrow(/healpix/);
  await predictGrid(model, scratch.at('map.tif'), { rasters: raster('rotated_latitude_longitude') });
  // PROJ puts the first cell's centre there.
  const place = { lon: 21.375291, lat: 53.704378, z: 1 };
  const { predicted, extrapolated } = valuesAt(scratch.at('map.tif'), [[place.lon, place.lat]], 'EPSG:4326');
  expect([predicted, extrapolated]).toEqual([near(model.predict([place]).predicted), [0]]);
});

describe.each(['standard', '360_day'])('a map of a month, in the calendar %s,', (calendar) => {
  function grid() {
    const x = [0, 1, 2, 3].flatMap((month) => sites.map((_, k) => Math.cos(k + month)));
    const axis = Array.from({ length: 10 }, (_, k) => k + 0.5);
    const cdl = `dimensions: time = 4; n = 10; e = 10; variables: double time(time); time:units = "days since 2020-01-01";
      time:calendar = "${calendar}"; double n(n); n:axis = "Y"; double e(e); e:axis = "X"; double x(time, n, e); double y(time, n, e);
      data: time = 14, 45, 76, 107; n = ${axis}; e = ${axis}; x = ${x}; y = ${x.map((value, k) => value + Math.floor(k / 100) + noise(k))};`;
    return ncgen(scratch.at('grid.nc'), cdl);
  }

  gdalTest.each([
    ["is at the layer's own time", (table) => table.time],
    [
      'is at its start, if the fit named months',
      (table) => Array.from(table.time, (_, row) => `2020-0${1 + Math.floor(row / 100)}`),
    ],
  ])('%s', async (_, datesOf) => {
    const rasters = grid();
    const table = await readTable(rasters, { variables: ['x', 'y'] });
    const model = await fit({ ...table, date: datesOf(table) }, { ...QUICK, covariates: ['x'], time: 'date' });
    const { predicted } = await mapped(model, { rasters, select: { date: '2020-03' } }, sites);
    expect(predicted).toEqual(near(model.fitted.slice(200, 300)));
    await expect(mapped(model, { rasters, select: { date: 2020 } }, sites)).rejects.toThrow(
      /one time, but .* has 4 in 2020/,
    );
  });
});
