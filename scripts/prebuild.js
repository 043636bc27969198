// Puts this machine's addon in prebuilds/. With --cross, on Linux, it does so for the other architecture too.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const prebuildify = promisify(require('prebuildify'));
const { buildNative } = require('./build-native');
const { vendor } = require('./vendor');

const root = path.join(__dirname, '..');
const TRIPLETS = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };

// prebuildify strips, tags and files the addon. It has no CMake back end, so it is handed a finished one.
async function file(addon, arch, stripBin) {
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-prebuild-'));
  try {
    fs.cpSync(addon, path.join(stage, 'build/Release/scvc.node'));
    const folders = { cwd: stage, cache: stage, out: root };
    const tags = { name: 'scvc', napi: true, arch, tagLibc: process.platform === 'linux' };
    await prebuildify({ ...folders, ...tags, nodeGyp: 'echo', quiet: true, strip: true, stripBin });
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}

async function crossCompile(arch, triplet) {
  if (spawnSync(`${triplet}-g++`, ['--version']).error) {
    console.error(
      `\nWARNING: the linux-${arch} prebuild was NOT built, because ${triplet}-g++ is not installed.\n` +
        `For a complete package, install it (Debian: apt install g++-${triplet.replace('_', '-')}) and pack again.\n`,
    );
    return;
  }
  const settings = { SYSTEM_NAME: 'Linux', C_COMPILER: `${triplet}-gcc`, CXX_COMPILER: `${triplet}-g++` };
  const options = Object.entries(settings).map(([name, value]) => `--CDCMAKE_${name}=${value}`);
  await file(buildNative(`build-${arch}`, options), arch, `${triplet}-strip`);
}

async function main() {
  await file(buildNative(), process.arch, 'strip');
  if (!process.argv.includes('--cross')) return;
  if (!vendor()) throw new Error('The package must hold vendor/. Fetch it, or copy that folder from a package.');
  if (process.platform !== 'linux')
    return console.error('\nWARNING: the Linux prebuilds can only be built on Linux.\n');
  for (const [arch, triplet] of Object.entries(TRIPLETS)) if (arch !== process.arch) await crossCompile(arch, triplet);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
