// npm's install hook: compiles the shipped sources, unless a prebuild proves itself on this machine.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

/** The trial takes under a second. This allows for an emulated processor. */
const TRIAL_MS = 120_000;

/** Why the addon cannot be trusted, if so. A binary for another system may crash or hang, hence the process. */
function fault() {
  const settings = { encoding: 'utf8', timeout: TRIAL_MS, killSignal: 'SIGKILL' };
  const { status, signal, stderr } = spawnSync(process.execPath, [path.join(__dirname, 'prove.js')], settings);
  if (status !== 0) return stderr?.trim() || `A trial fit ended with ${signal ?? `status ${status}`}.`;
}

function install() {
  const ofPrebuild = fault();
  if (!ofPrebuild) return;
  console.error(`scvc has no prebuild that works on this ${process.platform}-${process.arch} system. Compiling it.`);
  console.error(`  ${ofPrebuild}`);
  // The addon in build/ is loaded in place of any prebuild.
  fs.rmSync(path.join(root, 'build'), { recursive: true, force: true });
  require('./build-native').buildNative();
  const ofBuild = fault();
  if (ofBuild) throw new Error(`The result does not work. ${ofBuild}`);
}

try {
  // A checkout is built by the prepare hook, which follows this one.
  if (!fs.existsSync(path.join(root, 'ts'))) install();
} catch (error) {
  console.error(`scvc could not be compiled. ${error.message}`);
  process.exitCode = 1;
}
