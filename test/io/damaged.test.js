// Truncated and altered files of the binary formats, each format in a process with a heap of 256 MB.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { promisify } = require('node:util');
const fc = require('fast-check');
const { scratchFolder } = require('../support/files');
const { gdalTest, geoTiff, ncgen } = require('../support/gdal');
const { damageTo, PACKED } = require('../support/damage');

const scratch = scratchFolder();
const CASES = Number(process.env.SCVC_DAMAGED_FILES ?? 10);
const SCRIPT = `(async () => {
  for (const path of process.argv.slice(2)) {
    const lengths = (table) => new Set(Object.values(table).map((cells) => cells.length));
    const outcome = require(process.argv[1]).readTable(path);
    console.log(await outcome.then((table) => (lengths(table).size < 2 ? 'table' : 'ragged'), (error) => error.name));
  }
})()`;

async function survives(bytes) {
  const files = [bytes, ...fc.sample(damageTo(bytes), { seed: 1, numRuns: CASES })];
  const paths = files.map((content, i) => scratch.write(`t${i}`, content));
  const flags = ['--max-old-space-size=256', '-e', SCRIPT, require.resolve('../../dist'), ...paths];
  const [whole, ...outcomes] = (await promisify(execFile)(process.execPath, flags)).stdout.trim().split('\n');
  expect([whole, outcomes]).toEqual(['table', Array(CASES).fill(expect.stringMatching(/^(table|ScvcError)$/))]);
  expect(outcomes).toContain('ScvcError');
}

test.each(Object.keys(PACKED))('a damaged %s gives a table or a ScvcError', async (format) =>
  survives(Buffer.from(await PACKED[format]())),
);

const CDL = `dimensions: t = UNLIMITED; x = 3; variables: float x(x); x:units = "degrees_east"; double t(t);
  t:units = "days since 2000-01-01"; short v(t, x); v:scale_factor = 0.5; data: x = 1, 2, 3; t = 1, 2; v = 1, 2, 3, 4, 5, 6;`;
const ROWS = Array.from({ length: 5 }, (_, j) => [j, 2 * j, 3 * j]);
const tiff = (compression) =>
  geoTiff(scratch.at('t.tif'), ROWS, {}, '-a_srs', 'EPSG:4326', '-co', `COMPRESS=${compression}`);

gdalTest.each([
  ['classic NetCDF', () => ncgen(scratch.at('t.nc'), CDL)],
  ['NetCDF-4', () => ncgen(scratch.at('t.nc'), CDL, 'netCDF-4')],
  ['GeoTIFF in LZW', () => tiff('LZW')],
  ['deflated GeoTIFF', () => tiff('DEFLATE')],
])('a damaged %s gives a table or a ScvcError', (_, write) => survives(fs.readFileSync(write())));
