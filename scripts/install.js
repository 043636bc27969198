// npm's install hook: compiles the shipped sources, unless a prebuild loads.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

// In a process of its own, since a binary for another system can crash as it loads.
const loads = () =>
  spawnSync(process.execPath, [require.resolve('node-gyp-build/build-test.js')], { cwd: root }).status === 0;

// A checkout is built by the prepare hook, which follows this one.
const isCheckout = fs.existsSync(path.join(root, 'ts'));

if (!isCheckout && !loads()) {
  console.error(`scvc has no prebuild that loads on this ${process.platform}-${process.arch} system. Compiling it.`);
  try {
    fs.rmSync(path.join(root, 'build'), { recursive: true, force: true });
    require('./build-native').buildNative();
  } catch (error) {
    console.error(`scvc could not be compiled. ${error.message}`);
    process.exitCode = 1;
  }
}
