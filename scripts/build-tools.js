// Checks for the tools of a build before it starts, since their own errors do not say what to install.
const { spawnSync } = require('node:child_process');

const COMMANDS = {
  linux: 'apt install g++ cmake make; dnf install gcc-c++ cmake make; apk add g++ cmake make',
  darwin: 'xcode-select --install; brew install cmake',
};

// Through a shell, because CXX may hold arguments.
const runs = (command) => spawnSync(`${command} --version`, { shell: true }).status === 0;

function requireBuildTools() {
  // On Windows cmake-js looks for Visual Studio outside PATH, and says what it misses.
  if (process.platform === 'win32') return;
  const tools = {
    CMake: ['cmake'],
    'a C++17 compiler': process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++'],
    make: ['make', 'ninja'],
  };
  const missing = Object.keys(tools).filter((tool) => !tools[tool].some(runs));
  if (missing.length === 0) return;
  const how = COMMANDS[process.platform] ? ` (${COMMANDS[process.platform]})` : '';
  throw new Error(`Install ${new Intl.ListFormat('en-GB').format(missing)}${how}, and try again.`);
}

module.exports = { requireBuildTools };
