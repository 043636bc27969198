// The systems that the package has prebuilds for, and how each is built on another.
const path = require('node:path');
const { buildNative } = require('./build-native');

const gcc = (triplet) => ({
  tool: `${triplet}-g++`,
  source: `Debian's g++-${triplet.replace('_', '-')}`,
  strip: `${triplet}-strip`,
  settings: { CMAKE_SYSTEM_NAME: 'Linux', CMAKE_C_COMPILER: `${triplet}-gcc`, CMAKE_CXX_COMPILER: `${triplet}-g++` },
});

const zig = (target) => ({
  tool: 'zig',
  source: 'conda-forge or ziglang.org',
  settings: { CMAKE_TOOLCHAIN_FILE: path.join(__dirname, '../cmake/zig.cmake'), SCVC_ZIG_TARGET: target },
});

/** By Node's platform and architecture, and on Linux the C library. */
const PREBUILT = {
  'linux-x64-glibc': gcc('x86_64-linux-gnu'),
  'linux-arm64-glibc': gcc('aarch64-linux-gnu'),
  'linux-x64-musl': zig('x86_64-linux-musl'),
  'darwin-arm64': zig('aarch64-macos.11.0'),
  'darwin-x64': zig('x86_64-macos.11.0'),
  'win32-x64': zig('x86_64-windows-gnu'),
};

/** `clang` is not shipped. It has the compiler and the C++ library of zig's prebuilds, where every test can run. */
const TARGETS = { ...PREBUILT, clang: zig('x86_64-linux-gnu.2.34') };

/** Builds in build-<name>/, and returns the addon's path. */
function crossCompile(name) {
  const options = Object.entries(TARGETS[name].settings).map(([key, value]) => `--CD${key}=${value}`);
  return buildNative(`build-${name}`, options);
}

module.exports = { crossCompile, PREBUILT };
if (require.main === module) crossCompile(process.argv[2]);
