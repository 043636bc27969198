// Builds build/Release/scvc.node. Arguments go on to cmake-js.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { vendor } = require('./vendor');

const root = path.join(__dirname, '..');

/** Builds in a folder of the project, and returns the addon's path. */
function buildNative(folder = 'build', options = []) {
  const out = path.join(root, folder);
  // cmake-js would take what a failed configuration left behind for a finished one.
  if (!fs.existsSync(path.join(out, 'cmake_install.cmake'))) fs.rmSync(out, { recursive: true, force: true });
  vendor();
  // Each compiler process may take a gigabyte.
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  const jobs = Math.max(1, Math.min(os.availableParallelism(), Math.floor(memory / 2 ** 30)));
  const words = ['build', '-l', 'warn', '-O', out, '-p', String(jobs), ...options];
  execFileSync(process.execPath, [require.resolve('cmake-js/bin/cmake-js'), ...words], {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
  return path.join(out, 'Release', 'scvc.node');
}

module.exports = { buildNative };
if (require.main === module) {
  try {
    buildNative('build', process.argv.slice(2));
  } catch (error) {
    console.error(`${error.message}\nThe addon was not built. docs/installation.md lists the tools that it needs.`);
    process.exitCode = 1;
  }
}
