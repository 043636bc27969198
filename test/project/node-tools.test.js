// The package under the tools that Node.js developers run it with: watch mode, a bundler and a file tracer.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { promisify } = require('node:util');
const esbuild = require('esbuild');
const { zipSync } = require('fflate');
const writeWorkbook = require('write-excel-file/node');
const { scratchFolder } = require('../support/files');
const { dbf, geoPackage, parquet } = require('../support/gis-files');

const root = path.join(__dirname, '../..');
const scratch = scratchFolder();
const node = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd: scratch.folder })).stdout;

/** A file for each library that is loaded on use. Each has a column x that holds 7. */
const files = {};
beforeAll(async () => {
  files.xlsx = await writeWorkbook([['x'], [7]]).toBuffer();
  files.zip = zipSync({ 't.csv': Buffer.from('x\n7\n') });
  files.gpkg = await geoPackage([{ name: 't', srs: 4326, columns: 'x', rows: [[null, 7]] }]);
  files.parquet = parquet(`{ columnData: [{ name: 'x', data: [7] }] }`);
  files.dbf = dbf([['x', 'N', ['7']], ['name', 'C', [Buffer.of(0x9d)]]], { language: 0x64 }); // prettier-ignore
});

/** Prints one line: what each read gave, and a fit that is large enough to be prepared in a worker. */
function program(load) {
  const paths = Object.entries(files).map(([ending, bytes]) => [ending, scratch.write(`t.${ending}`, bytes)]);
  return `${load}
    const column = (step) => Float64Array.from({ length: 8001 }, (_, row) => Math.sin(step * row));
    const table = { e: column(1), n: column(2.3), y: column(5) };
    const options = { response: 'y', coordinates: ['e', 'n'], method: 'pse', knots: 4, smoothing: 1 };
    const jobs = ${JSON.stringify(paths)}.map(([ending, path]) => [ending, async () => (await scvc.readTable(path)).x[0]]);
    jobs.push(['fit', async () => (await scvc.fit(table, options)).fitted.length]);
    (async () => {
      const outcomes = {};
      for (const [name, job] of jobs) outcomes[name] = await job().catch((error) => error.code + ': ' + error.message);
      console.log(JSON.stringify(outcomes));
    })();`;
}
const REQUIRE = `const scvc = require(${JSON.stringify(path.join(root, 'dist'))});`;
const WORKING = { xlsx: 7, zip: 7, gpkg: 7, parquet: 7, dbf: 7, fit: 8001 };
const ADVICE = expect.stringMatching(/^LOAD_FAILED: .*mark scvc as external/);

test('under --watch, the messages of Node.js and of a preloaded script are not taken for replies', async () => {
  // Node.js 20 reports modules from child processes alone, and later releases from workers too.
  const chatter = scratch.write('chatter.js', `require('node:worker_threads').parentPort?.postMessage({ a: 1 });`);
  const preload = `const threads = require('node:worker_threads');
    threads.Worker = class extends threads.Worker {
      constructor(script, options) { super(script, { ...options, execArgv: ['-r', ${JSON.stringify(chatter)}] }); }
    };`;
  const watcher = spawn(process.execPath, ['--watch', scratch.write('app.js', program(preload + REQUIRE))]);
  try {
    const [line] = await once(createInterface(watcher.stdout), 'line');
    expect(JSON.parse(line.slice(line.indexOf('{')))).toEqual(WORKING);
  } finally {
    watcher.kill();
    await once(watcher, 'exit');
  }
});

test.each(['cjs', 'esm'])(
  'bundled as %s, what needs a file of the package says to mark it external',
  async (format) => {
    const outfile = scratch.at(`out/app.${format === 'esm' ? 'mjs' : 'js'}`);
    const shim = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;
    const entryPoints = [scratch.write('app.js', program(REQUIRE))];
    const banner = { js: format === 'esm' ? shim : '' };
    await esbuild.build({ entryPoints, outfile, format, banner, bundle: true, platform: 'node', logLevel: 'error' });
    const outcomes = { xlsx: ADVICE, zip: ADVICE, gpkg: ADVICE, parquet: ADVICE, dbf: 7, fit: ADVICE };
    expect(JSON.parse(await node(outfile))).toEqual(outcomes);
  },
);

test('the files that @vercel/nft traces are enough, and the lack of one is not blamed on the input', async () => {
  const trace = `require(${JSON.stringify(require.resolve('@vercel/nft'))})
    .nodeFileTrace([process.argv[1] + '/dist/index.js'], { base: process.argv[1] })
    .then(({ fileList }) => console.log([...fileList].join('\\n')))`;
  const copy = (file) => scratch.at(`standalone/${file}`);
  for (const file of (await node('-e', trace, root)).trim().split('\n')) {
    fs.cpSync(path.join(root, file), copy(file), { recursive: true, dereference: true });
  }
  const app = scratch.write('app.js', program(`const scvc = require('./standalone/dist');`));
  expect(JSON.parse(await node(app))).toEqual(WORKING);

  const lost = ['io/worker/sql-wasm.wasm', 'prepare/worker.js'].map((file) => `dist/${file}`);
  lost.push(...['hyparquet', 'read-excel-file'].map((name) => `node_modules/${name}`));
  for (const file of lost) fs.rmSync(copy(file), { recursive: true, force: true });
  const outcomes = { xlsx: ADVICE, zip: 7, gpkg: ADVICE, parquet: ADVICE, dbf: 7, fit: ADVICE };
  expect(JSON.parse(await node(app))).toEqual(outcomes);
});
