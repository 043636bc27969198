// Puts this machine's addon in prebuilds/. With --cross, on Linux, it adds those of the other systems.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildNative } = require('./build-native');
const { NATIVE_SOURCES, stale } = require('./stale');
const { crossCompile, PREBUILT } = require('./targets');
const { vendor } = require('./vendor');

const root = path.join(__dirname, '..');

// node-gyp-build, which loads the addon, tells the C library in the same way.
const libc = process.platform !== 'linux' ? [] : [fs.existsSync('/etc/alpine-release') ? 'musl' : 'glibc'];
const HOST = [process.platform, process.arch, ...libc].join('-');
const HOST_STRIP = process.platform === 'win32' ? undefined : 'strip';

/** Where node-gyp-build looks for it. */
function placeOf(name) {
  const [platform, arch, ...tags] = name.split('-');
  return path.join(root, 'prebuilds', `${platform}-${arch}`, ['scvc', ...tags, 'node'].join('.'));
}

function file(addon, name, strip) {
  const place = placeOf(name);
  fs.mkdirSync(path.dirname(place), { recursive: true });
  // Writing over it would crash a process that has it loaded.
  fs.rmSync(place, { force: true });
  fs.copyFileSync(addon, place);
  if (strip) execFileSync(strip, [process.platform === 'darwin' ? '-Sx' : '--strip-all', place]);
}

function addOther(name, { tool, source, strip }) {
  if (process.platform === 'linux' && !spawnSync(tool, ['--help']).error) return file(crossCompile(name), name, strip);
  // One that was built elsewhere from these sources may stay.
  if (!stale(placeOf(name), NATIVE_SOURCES)) return;
  fs.rmSync(placeOf(name), { force: true });
  console.error(`WARNING: the ${name} prebuild is left out. It needs Linux and ${tool}, from ${source}.`);
}

try {
  file(buildNative(), HOST, HOST_STRIP);
  if (process.argv.includes('--cross')) {
    if (!vendor()) throw new Error('The package must hold vendor/. Fetch it, or copy that folder from a package.');
    for (const [name, target] of Object.entries(PREBUILT)) if (name !== HOST) addOther(name, target);
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
