// GDAL's and NetCDF's own programs, as independent writers and readers.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');

const present = ['gdalinfo', 'ncgen'].every((program) => !spawnSync(program, ['--version']).error);

/** Without the programs these are skipped by name, except in CI, where they fail. */
const gdalTest = present || process.env.SCVC_REQUIRE_GDAL ? test : test.skip;

const run = (program, words, input) =>
  execFileSync(program, words.map(String), { input, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });

/** Writes a NetCDF file from its description in CDL. */
function ncgen(path, cdl, kind = 'classic') {
  run('ncgen', ['-k', kind, '-o', path], `netcdf t { ${cdl} }`);
  return path;
}

/** Writes a GeoTIFF of rows of values, from north to south. `words` go to gdal_translate. */
function geoTiff(path, rows, { west = 0, south = 0, size = 1 }, ...words) {
  const head = `ncols ${rows[0].length}\nnrows ${rows.length}\nxllcorner ${west}\nyllcorner ${south}\ncellsize ${size}`;
  const text = `${head}\nNODATA_value -9999\n${rows.map((row) => row.join(' ')).join('\n')}\n`;
  fs.writeFileSync(`${path}.asc`, text);
  run('gdal_translate', ['-q', ...words, `${path}.asc`, path]);
  return path;
}

const rasterInfo = (path) => JSON.parse(run('gdalinfo', ['-json', path]));

/** Each named band's values at some places, which are in the raster's own system or else in `system`. */
function valuesAt(path, places, system) {
  const names = rasterInfo(path).bands.map((band) => band.description);
  const words = ['-valonly', ...(system ? ['-l_srs', system] : ['-geoloc']), path];
  const values = run('gdallocationinfo', words, places.map((place) => `${place.join(' ')}\n`).join(''))
    .trim()
    .split('\n')
    .map(Number);
  return Object.fromEntries(names.map((name, band) => [name, places.map((_, i) => values[i * names.length + band])]));
}

/** A layer's features as GDAL sees them, in longitude and latitude unless `words` say otherwise. */
const featuresIn = (path, words = ['-t_srs', 'EPSG:4326']) =>
  JSON.parse(run('ogr2ogr', [...words, '-f', 'GeoJSON', '/vsistdout/', path])).features;

const transformed = (places, from, to) =>
  run('gdaltransform', ['-s_srs', from, '-t_srs', to, '-output_xy'], places.map((xy) => `${xy.join(' ')}\n`).join(''))
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));

module.exports = { featuresIn, gdalTest, geoTiff, ncgen, rasterInfo, run, transformed, valuesAt };
