// Predictions as a GeoTIFF, read back by GDAL.
const fs = require('node:fs/promises');
const { fit, predictGrid } = require('../../../dist');
const { writeGeoTiff } = require('../../../dist/io/writing/geotiff');
const { scvc } = require('../../support/command');
const { failure, scratchFolder } = require('../../support/files');
const { gdalTest, geoTiff, ncgen, rasterInfo, run, transformed, valuesAt } = require('../../support/gdal');

const scratch = scratchFolder();
const [WEST, SOUTH, UTM] = [500_000, 4_000_000, 'EPSG:32617'];
const near = (values) => Array.from(values, (value) => expect.closeTo(value, 4));

// An L of sites, whose north-east is empty.
const sites = Array.from({ length: 400 }, (_, i) => [i % 20, Math.floor(i / 20)]).filter(([i, j]) => i < 8 || j < 8);
const collection = (places, properties) => ({
  type: 'FeatureCollection',
  crs: { type: 'name', properties: { name: UTM } },
  features: places.map((coordinates, row) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates },
    properties: properties(row),
  })),
});
const centerOf = ([i, j]) => [WEST + 100 * i + 50, SOUTH + 100 * j + 50];
const table = collection(sites.map(centerOf), (row) => {
  const [rain, [i, j]] = [2 + Math.sin(row), sites[row]];
  return { rain, soil: 1 + (row % 2), y: j / 10 + (1 + i / 10) * rain + Math.cos(row * row) / 10 };
});
const fitted = (options) => fit(table, { response: 'y', covariates: ['rain'], resamples: 0, ...options });

const rainAt = ([i, j]) => 1 + i / 4 + j / 16;
function rainRaster(name, value = rainAt) {
  const rows = Array.from({ length: 20 }, (_, k) => Array.from({ length: 20 }, (_, i) => value([i, 19 - k])));
  return geoTiff(scratch.at(name), rows, { west: WEST, south: SOUTH, size: 100 }, '-a_srs', UTM, '-ot', 'Float32');
}
const CELLS = [
  [0, 0],
  [19, 3],
  [5, 17],
];
const predictionAt = (model, cells) =>
  model.predict(collection(cells.map(centerOf), (row) => ({ rain: rainAt(cells[row]) })));

gdalTest.each(['scvc', 'scc', 'gwr'])("%s: a raster of a covariate gives each cell's prediction", async (method) => {
  const model = await fitted(method === 'scvc' ? {} : { method, resamples: undefined });
  const map = scratch.at('map.tif');
  const rasters = rainRaster('rain.tif', (cell) => (String(cell) === '1,1' ? -9999 : rainAt(cell)));
  expect(await predictGrid(model, map, { rasters })).toMatchObject({ columns: 20, rows: 20, cells: 399 });
  const { predicted, terms } = predictionAt(model, CELLS);
  expect(valuesAt(map, CELLS.map(centerOf))).toMatchObject({
    predicted: near(predicted),
    beta_rain: near(terms[1].coefficients),
  });
  const { predicted: gap, extrapolated } = valuesAt(
    map,
    [
      [1, 1],
      [19, 19],
      [2, 2],
    ].map(centerOf),
  );
  expect([gap[0], extrapolated.slice(1)]).toEqual([NaN, [1, 0]]);
  expect(run('gdalsrsinfo', ['-o', 'epsg', map]).trim()).toBe(UTM);
});

gdalTest("a band gives a group's levels, and without one the map leaves their shifts out", async () => {
  const model = await fitted({ groups: ['soil'] });
  const [map, rain] = [scratch.at('map.tif'), rainRaster('rain.tif')];
  const soilAt = ([i]) => 1 + (i % 2);
  for (const [rasters, soilOf, warned] of [
    [[rain, rainRaster('soil.tif', soilAt)], soilAt, false],
    [[rain], () => 'unseen', true],
  ]) {
    const codes = [];
    await predictGrid(model, map, { rasters, onWarning: ({ code }) => codes.push(code) });
    const { predicted, upper } = model.predict(
      collection(CELLS.map(centerOf), (row) => ({ rain: rainAt(CELLS[row]), soil: soilOf(CELLS[row]) })),
    );
    expect(valuesAt(map, CELLS.map(centerOf))).toMatchObject({ predicted: near(predicted), upper: near(upper) });
    expect(codes.includes('NO_LEVELS')).toBe(warned);
  }
});

gdalTest('without a raster, the command maps the coefficients, only where the data are', async () => {
  const model = await fitted();
  const map = scratch.at('map.tif');
  const { stderr } = await scvc('predict', scratch.write('m.json', JSON.stringify(model)), '--grid', 100, '--out', map);
  expect(stderr).toMatch(/no raster of 'rain'/);
  expect(rasterInfo(map).geoTransform).toEqual([WEST, 100, 0, SOUTH + 2000, 0, -100]);
  const bands = valuesAt(map, [...CELLS, [19, 19]].map(centerOf));
  const [, slope] = predictionAt(model, CELLS).terms;
  expect(bands).not.toHaveProperty('predicted');
  expect(bands).toMatchObject({
    beta_rain: [...near(slope.coefficients), NaN],
    se_rain: [...near(slope.standardErrors), NaN],
  });
});

gdalTest('a raster in another system gives a map on its own cells, or on those of a given size', async () => {
  const model = await fitted();
  const rasters = scratch.at('rain.tif');
  run('gdalwarp', ['-q', '-t_srs', 'EPSG:4326', '-tr', 5e-5, 5e-5, rainRaster('utm.tif'), rasters]);
  const { predicted } = predictionAt(model, CELLS);
  await predictGrid(model, scratch.at('size.tif'), { rasters, size: 100 });
  expect(valuesAt(scratch.at('size.tif'), CELLS.map(centerOf)).predicted).toEqual(near(predicted));
  await predictGrid(model, scratch.at('own.tif'), { rasters });
  const own = valuesAt(scratch.at('own.tif'), transformed(CELLS.map(centerOf), UTM, 'EPSG:4326')).predicted;
  expect(own).toEqual(Array.from(predicted, (value) => expect.closeTo(value, 1)));
});

gdalTest('one band serves every term that reads it', async () => {
  const model = await fitted({ covariates: ['log(rain)'], global: ['rain:sqrt(rain)'] });
  const map = scratch.at('map.tif');
  await predictGrid(model, map, { rasters: rainRaster('rain.tif') });
  expect(valuesAt(map, CELLS.map(centerOf)).predicted).toEqual(near(predictionAt(model, CELLS).predicted));
  await expect(predictGrid(model, map, { rasters: rainRaster('rain.tif', () => 0) })).rejects.toMatchObject(
    failure('INVALID_VALUE', /0 is not a positive number/),
  );
});

gdalTest('a band that is lacking, and a level that the fit never saw, are named', async () => {
  const model = await fitted({ covariates: ['rain', 'soil'], categorical: ['soil'] });
  const map = scratch.at('map.tif');
  const rasters = [rainRaster('rain.tif'), rainRaster('soil.tif', ([i, j]) => (i + j ? 1 : 3))];
  await expect(predictGrid(model, map, { rasters: rasters[0] })).rejects.toMatchObject(
    failure('UNKNOWN_COLUMN', /'soil'/),
  );
  await expect(predictGrid(model, map, { rasters })).rejects.toMatchObject(failure('UNKNOWN_LEVEL', /3 is no level/));
  expect(scratch.list()).not.toContain('map.tif');
  expect((await predictGrid(model, map, { rasters, missing: 'drop' })).cells).toBe(399);
});

test.each([
  ['map.tif', {}, 'INVALID_OPTION', /'size'.*'rasters'/],
  ['map.png', { size: 100 }, 'INVALID_OPTION', /\.tif/],
  ['map.tif', { size: -1 }, 'INVALID_OPTION', /positive/],
  ['map.tif', { size: 1e-3 }, 'LIMIT_EXCEEDED', /cells/],
  ['map.tif', { size: 1e7 }, 'TOO_FEW_ROWS', /empty/],
])('%s with %j is refused, and leaves no file', async (name, options, code, message) => {
  const model = await fitted({ maxClusters: 1 });
  await expect(predictGrid(model, scratch.at(name), options)).rejects.toMatchObject(failure(code, message));
  expect(scratch.list()).toEqual([]);
});

test('an aborted map leaves what was there', async () => {
  const controller = new AbortController();
  const options = { size: 10, signal: controller.signal, onProgress: () => controller.abort() };
  const map = predictGrid(await fitted({ maxClusters: 1 }), scratch.write('map.tif', 'old'), options);
  await expect(map).rejects.toMatchObject({ name: 'AbortError' });
  expect([scratch.list(), scratch.read('map.tif')]).toEqual([['map.tif'], 'old']);
});

gdalTest.each([
  ['TIFF', Infinity],
  ['BigTIFF', 0],
])('a %s of several strips keeps its cells, its names and a system with no code', async (_, classicBytes) => {
  const definition = run('gdalsrsinfo', ['-o', 'wkt1', '--single-line', '+proj=laea +lat_0=10 +lon_0=20 +datum=WGS84']);
  const lattice = {
    west: -0.5,
    north: 0.5,
    size: [1, 1],
    columns: 300,
    rows: 500,
    system: { definition: definition.trim() },
  };
  const values = new Float32Array(300 * 500).map((_, i) => i);
  const file = await fs.open(scratch.at('t.tif'), 'w');
  await writeGeoTiff(file, lattice, [new Map([['a<b & é', values]])], classicBytes).finally(() => file.close());
  expect(
    valuesAt(scratch.at('t.tif'), [
      [299, -499],
      [7, -250],
    ]),
  ).toEqual({ 'a<b & é': [149_999, 75_007] });
  expect(valuesAt(scratch.at('t.tif'), [[20, 10]], 'EPSG:4326')).toEqual({ 'a<b & é': [0] });
});

describe('rasters of several kinds', () => {
  // Rain at level k of `depth` is k times the usual.
  function cube(name, depths) {
    const along = (start) => Array.from({ length: 20 }, (_, i) => start + 100 * i + 50);
    const rain = depths.flatMap((k) => Array.from({ length: 400 }, (_, i) => k * rainAt([i % 20, Math.floor(i / 20)])));
    const cdl = `dimensions: depth = ${depths.length}; y = 20; x = 20;
      variables: double depth(depth); double y(y); double x(x); float rain(depth, y, x);
      data: depth = ${depths}; y = ${along(SOUTH)}; x = ${along(WEST)}; rain = ${rain};`;
    return ncgen(scratch.at(name), cdl);
  }
  async function mapped(model, rasters, options) {
    const [map, warnings] = [scratch.at('map.tif'), []];
    await predictGrid(model, map, { rasters, ...options, onWarning: ({ code }) => warnings.push(code) });
    return { predicted: valuesAt(map, CELLS.map(centerOf)).predicted, warnings };
  }
  const expected = (model, factor, more) =>
    near(
      model.predict(collection(CELLS.map(centerOf), (row) => ({ rain: factor * rainAt(CELLS[row]), ...more })))
        .predicted,
    );

  gdalTest('each is cut by the names that it has, and a name that none has is refused', async () => {
    const model = await fitted({ global: ['soil'] });
    const rasters = [rainRaster('soil.tif', () => 2), cube('rain.nc', [1, 2, 3])];
    const { predicted } = await mapped(model, rasters, { variables: ['rain'], select: { depth: 2 } });
    expect(predicted).toEqual(expected(model, 2, { soil: 2 }));
    for (const [options, message] of [
      [{ select: { depth: 2, month: 1 } }, /no dimension 'month'/],
      [{ select: { depth: 2 }, variables: ['snow'] }, /has no 'snow'/],
      [{ select: { depth: 9 } }, /nothing in .*rain.nc is left/],
    ]) {
      await expect(mapped(model, rasters, options)).rejects.toMatchObject(failure('INVALID_OPTION', message));
    }
    const single = mapped(model, [rasters[0], cube('one.nc', [1])], { select: { depth: 2 } });
    await expect(single).rejects.toMatchObject(failure('INVALID_OPTION', /depth/));
  });

  gdalTest("the model's own depth cuts those that have one", async () => {
    const rows = [1, 2, 3].flatMap((depth) =>
      table.features.map((each) => ({
        ...each,
        properties: { ...each.properties, depth, y: each.properties.y + depth },
      })),
    );
    const options = { response: 'y', covariates: ['rain'], depth: 'depth', maxClusters: 1, fields: false };
    const model = await fit({ ...table, features: rows }, options);
    for (const [raster, factor, warns] of [
      [cube('rain.nc', [1, 2, 3]), 2, false],
      [rainRaster('rain.tif'), 1, false],
      [cube('one.nc', [3]), 3, true],
    ]) {
      const { predicted, warnings } = await mapped(model, raster, { select: { depth: 2 } });
      expect(predicted).toEqual(expected(model, factor, { depth: 2 }));
      expect(warnings.includes('NEAREST_VALUE')).toBe(warns);
    }
  });
});
