// Each format in and out, and the command's start, beside GDAL or a floor.
// The peers are programs, so they are set against a whole process of ours. A backend sees only the call.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { formatNumber, table } = require('../../common/markdown');
const { inProject } = require('../../common/paths');
const { median } = require('../../common/statistics');
const { rows } = require('../run');
const { call } = require('./formats-calls');
const { PLACED, writeInputs } = require('./formats-inputs');

const ROUNDS = 2;
const hasGdal = !spawnSync('ogr2ogr', ['--version']).error;

// A step is a program with its arguments, its name as a peer, and perhaps a file for its standard input.
const node = (name, script, ...words) => ({ name, words: [process.execPath, '-e', script, ...words] });
const gdal = (line, input) => hasGdal && { name: `\`${line.split(' ')[0]}\``, words: line.split(' '), input };
const scvc = (line) => ({ words: [process.execPath, inProject('dist/cli/main.js'), ...line.split(' ')] });

/** Such a step can also be made within this process. */
const library = (...called) => ({ called, words: [process.execPath, require.resolve('./formats-calls'), ...called] });
const read = (...files) => library('read', ...files);
const convert = (output) => library('convert', output);

const AS_POINTS = '-oo AUTODETECT_TYPE=YES -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -a_srs EPSG:4326';
const fromCsv = (output) => gdal(`ogr2ogr ${output} sales.csv ${AS_POINTS}`);
const fromGrid = (output, placed = PLACED.degrees) => gdal(`gdal_translate ${placed} grid.raw ${output}`);
// Copying into memory makes GDAL decode every value.
const loadLayer = (file) => gdal(`ogr2ogr -f Memory copy ${file}`);
const loadGrid = (file) => gdal(`gdal_translate -of MEM -ot Float64 ${file} copy`);
const BARE = node('`node -e 0`', '0');

const layer = (task, file, make, peer = loadLayer(file)) => ({ task, make, ours: read(file), peer });
const grid = (task, file, options) => layer(task, file, fromGrid(`${file} ${options}`), loadGrid(file));
const raster = (task, file, placed) => ({
  task,
  make: fromGrid(`${file} -co COMPRESS=DEFLATE -co TILED=YES`, placed),
  ours: read('places.csv', file),
  peer: gdal(`gdallocationinfo -valonly -wgs84 ${file}`, 'places.txt'),
});
const output = (task, ending, options = '') => ({
  task,
  ours: convert(`out.${ending}`),
  peer: fromCsv(`out.${ending}${options}`),
});

/** `make` writes the input. It is false where that takes GDAL, and GDAL is missing. */
const TASKS = [
  layer('Read CSV', 'sales.csv', undefined, loadLayer(`sales.csv ${AS_POINTS}`)),
  layer('Read gzipped CSV', 'sales.csv.gz', undefined, loadLayer(`/vsigzip/sales.csv.gz ${AS_POINTS}`)),
  layer('Read JSON rows', 'sales.json', undefined, node('`JSON.parse`', "JSON.parse(fs.readFileSync('sales.json'))")),
  layer('Read GeoJSON', 'sales.geojson', convert('sales.geojson')),
  layer('Read a GeoPackage', 'sales.gpkg', convert('sales.gpkg')),
  // Debian's GDAL has no driver for Parquet.
  layer('Read Parquet', 'sales.parquet', convert('sales.parquet'), false),
  layer('Read a shapefile', 'sales.shp', fromCsv('sales.shp')),
  layer('Read a workbook', 'sales.xlsx', fromCsv('sales.xlsx')),
  layer('Read polygons: GeoJSON', 'areas.geojson'),
  layer('Read polygons: a GeoPackage', 'areas.gpkg', gdal('ogr2ogr areas.gpkg areas.geojson')),
  layer('Read polygons: a shapefile', 'areas.shp', gdal('ogr2ogr areas.shp areas.geojson')),
  grid('Read a GeoTIFF in LZW', 'grid.tif', '-co COMPRESS=LZW'),
  grid('Read NetCDF', 'grid.nc', '-co FORMAT=NC'),
  grid('Read NetCDF-4', 'grid4.nc', '-co FORMAT=NC4C -co COMPRESS=DEFLATE'),
  raster('Read a raster at the rows', 'degrees.tif'),
  raster('… in another reference system', 'utm.tif', PLACED.utm),
  output('CSV to CSV', 'csv'),
  output('CSV to GeoJSON', 'geojson'),
  output('CSV to a GeoPackage', 'gpkg', ' -lco SPATIAL_INDEX=NO'),
  { task: 'CSV to Parquet', ours: convert('out.parquet') },
];

const TINY_ROWS = 100;
const FIT = scvc('fit sales.csv --response price --covariates area --coordinates lon,lat --model model.json');
const STARTS = [
  { task: "`require('scvc')`", ours: node('', 'require(process.argv[1])', inProject('dist')) },
  { task: '`scvc --help`', ours: scvc('--help') },
  { task: `\`scvc fit\`, ${rows(TINY_ROWS)}`, ours: FIT },
  { task: `\`scvc predict\`, ${rows(TINY_ROWS)}`, ours: scvc('predict model.json sales.csv') },
];

function removeOutputs(folder) {
  for (const name of fs.readdirSync(folder)) if (name.startsWith('out.')) fs.rmSync(path.join(folder, name));
}

async function secondsOfCall({ called }, folder) {
  removeOutputs(folder);
  const start = performance.now();
  await call(folder, called);
  return (performance.now() - start) / 1000;
}

function secondsOf({ words: [program, ...words], input }, cwd) {
  removeOutputs(cwd);
  // With this variable, Node.js parses a file of certificates at every start.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const settings = {
    cwd,
    env,
    input: input && fs.readFileSync(path.join(cwd, input)),
    stdio: ['pipe', 'ignore', 'pipe'],
  };
  const start = performance.now();
  const { status, stderr } = spawnSync(program, words, settings);
  if (status !== 0) throw new Error(`${words.at(-1)} failed: ${stderr}`);
  return (performance.now() - start) / 1000;
}

module.exports = async function* formats(run) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-formats-'));
  /** The median of each step in its folder. A step that is absent gets a dash. */
  async function cellsOf(...pairs) {
    const contenders = pairs.map(
      ([step, folder, timed = secondsOf]) =>
        () =>
          step ? timed(step, folder) : NaN,
    );
    return (await run.inTurns(contenders, ROUNDS)).map((seconds) => formatNumber(median(seconds), 2));
  }
  try {
    const { medium, large } = run.sizes;
    const [tiny, smaller, larger] = [TINY_ROWS, medium, large].map((count) => {
      const folder = fs.mkdtempSync(path.join(root, 'inputs-'));
      writeInputs(folder, count);
      return folder;
    });
    const lines = [];
    for (const { task, make, ours, peer } of TASKS.filter(({ make }) => make !== false)) {
      console.error(`${task} ...`);
      for (const folder of make ? [smaller, larger] : []) secondsOf(make, folder);
      const calls = [smaller, larger].map((folder) => [ours, folder, secondsOfCall]);
      lines.push([task, ...(await cellsOf(...calls, [ours, larger], [peer, larger])), peer ? peer.name : '']);
    }
    for (const { task, ours } of STARTS) {
      const [own, floor] = await cellsOf([ours, tiny], [BARE, tiny]);
      lines.push([task, '', '', own, floor, BARE.name]);
    }
    const calls = [medium, large].map((count) => `The call, ${rows(count)}, s`);
    yield { table: table(['Task', ...calls, 'A whole process, s', "The peer's, s", 'Peer'], lines) };
  } finally {
    fs.rmSync(root, { recursive: true });
  }
};
