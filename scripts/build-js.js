// Compiles ts/ into dist/.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { writeCoastlines } = require('./coastlines');

const root = path.join(__dirname, '..');
const inRoot = (file) => path.join(root, file);

/** The licences of the packages that a bundle holds, as a comment. They ask to go with every copy. */
function notices(inputs) {
  const folders = Object.entries(inputs)
    .filter(([, input]) => input.bytesInOutput > 0)
    .map(([file]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0]);
  const byText = new Map();
  for (const folder of new Set(folders.filter(Boolean).sort())) {
    const file = fs.readdirSync(inRoot(folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} is bundled, but has no licence file.`);
    const text = fs
      .readFileSync(inRoot(`${folder}/${file}`), 'utf8')
      .replaceAll('\r', '')
      .trim();
    byText.set(text, [...(byText.get(text) ?? []), folder.split('node_modules/').pop()]);
  }
  const sections = [...byText].map(([text, names]) => `${names.join(', ')}:\n\n${text}`);
  return `/*! This file includes the following packages.\n\n${sections.join('\n\n').replaceAll('*/', '* /')}\n*/\n`;
}

function bundle(entry, outfile, options) {
  const settings = { absWorkingDir: root, entryPoints: [entry], outfile, bundle: true, metafile: true };
  const { metafile } = esbuild.buildSync({ ...settings, ...options });
  fs.appendFileSync(inRoot(outfile), notices(metafile.outputs[outfile].inputs));
}

fs.rmSync(inRoot('dist'), { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', root], { stdio: 'inherit' });

// Delaunator is ESM-only, which a user's jest cannot require, so it is compiled in.
bundle('ts/geometry/triangulate.ts', 'dist/geometry/triangulate.js', { platform: 'node' });
// So are the libraries behind --regions, which spares every install their weight.
for (const name of ['delaunay', 'dissolve']) {
  bundle(`ts/outputs/regions/${name}.ts`, `dist/outputs/regions/${name}.js`, { platform: 'node', minify: true });
}

// Only one of the many builds that sql.js ships is needed.
bundle('ts/io/worker/sql-js.ts', 'dist/io/worker/sql-js.js', { platform: 'node' });
fs.copyFileSync(require.resolve('sql.js/dist/sql-wasm.wasm'), inRoot('dist/io/worker/sql-wasm.wasm'));

bundle('ts/io/writing/hyparquet-writer.ts', 'dist/io/writing/hyparquet-writer.js', { platform: 'node' });
// Only now, as it uses what was just compiled.
require('./systems').writeSystems(inRoot('dist/table/systems/catalogue.br'));

fs.chmodSync(inRoot('dist/cli/main.js'), 0o755);

// Every report carries this script and style inside it.
bundle('ts/outputs/report/page/main.ts', 'dist/outputs/report/page.js', {
  platform: 'browser',
  target: 'es2020',
  minify: true,
});
fs.copyFileSync(inRoot('ts/outputs/report/page/style.css'), inRoot('dist/outputs/report/page.css'));
// Last, as scripts/setup.js takes this file for the sign of a finished build.
writeCoastlines(inRoot('dist/outputs/report/land.json.br'));
