// Builds build/Release/scvc.node. Arguments go on to cmake-js.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { requireBuildTools } = require('./build-tools');
const { vendor } = require('./vendor');

const root = path.join(__dirname, '..');

/** Builds in a folder of the project, and returns the addon's path. */
function buildNative(folder = 'build', options = []) {
  requireBuildTools();
  const out = path.join(root, folder);
  // cmake-js would take what a failed configuration left behind for a finished one.
  if (!fs.existsSync(path.join(out, 'cmake_install.cmake'))) fs.rmSync(out, { recursive: true, force: true });
  vendor();
  // Each compiler process may take a gigabyte.
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  const fitting = Math.max(1, Math.min(os.availableParallelism(), Math.floor(memory / 2 ** 30)));
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL || fitting;
  const words = ['build', '-l', 'warn', '-O', out, '-p', String(jobs), ...options];
  const { status } = spawnSync(process.execPath, [require.resolve('cmake-js/bin/cmake-js'), ...words], {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new Error('The first error above says why. docs/installation.md lists what a build needs.');
  return path.join(out, 'Release', 'scvc.node');
}

module.exports = { buildNative };
if (require.main === module) {
  try {
    buildNative('build', process.argv.slice(2));
  } catch (error) {
    console.error(`The addon was not built. ${error.message}`);
    process.exitCode = 1;
  }
}
