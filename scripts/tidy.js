// Runs clang-tidy over all our C++, as build/ compiles it. Arguments narrow it to the units whose path holds one.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');

const root = path.join(__dirname, '..');
const wanted = process.argv.slice(2);

// The kernels' sources are the same for every instruction set, so one copy is enough.
const units = require('../build/compile_commands.json')
  .filter(({ file, command }) => !file.endsWith('.c') && !command.includes('SCVC_ISA=avx'))
  .concat({
    directory: root,
    file: path.join(root, 'bench/speed/probe.cpp'),
    command: 'c++ -std=c++17 bench/speed/probe.cpp',
  })
  .filter(({ file }) => wanted.length === 0 || wanted.some((word) => file.includes(word)));
if (units.length === 0) throw new Error(`No unit matches ${wanted.join(' or ')}.`);

const database = path.join(root, 'build/tidy');
fs.mkdirSync(database, { recursive: true });
fs.writeFileSync(path.join(database, 'compile_commands.json'), JSON.stringify(units));

async function work() {
  for (let unit; (unit = units.shift());) {
    try {
      await promisify(execFile)('clang-tidy', ['--quiet', '-p', database, unit.file], { maxBuffer: Infinity });
    } catch (error) {
      console.error(error.stdout || error.message);
      process.exitCode = 1;
    }
  }
}

for (let lane = 0; lane < os.availableParallelism(); lane++) work();
