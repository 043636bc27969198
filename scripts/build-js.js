// Compiles ts/ into dist/.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const root = path.join(__dirname, '..');
const inRoot = (file) => path.join(root, file);

fs.rmSync(inRoot('dist'), { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', root], { stdio: 'inherit' });

// Delaunator is ESM-only, which a user's jest cannot require, so it is compiled in.
esbuild.buildSync({
  entryPoints: [inRoot('ts/geometry/triangulate.ts')],
  outfile: inRoot('dist/geometry/triangulate.js'),
  bundle: true,
  platform: 'node',
});
