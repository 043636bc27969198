// The hardware, and the least time in which one core of it could do an iteration.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { inProject } = require('../common/paths');

function describeHardware() {
  const memory = `${Math.round(os.totalmem() / 2 ** 30)} GiB`;
  const system = `${os.type()} ${os.arch()}, Node ${process.versions.node}`;
  return `${os.cpus()[0]?.model.trim() ?? 'Unknown processor'}, ${os.availableParallelism()} cores, ${memory}, ${system}`;
}

/** Compiles the probe for this processor, and returns a function that runs it on a working set of so many bytes. */
function compileProbe() {
  const program = inProject('out/probe');
  fs.mkdirSync(path.dirname(program), { recursive: true });
  const native = os.arch() === 'arm64' ? '-mcpu=native' : '-march=native';
  const flags = ['-std=c++17', '-O2', native, '-ffp-contract=fast'];
  execFileSync(process.env.CXX ?? 'c++', [...flags, path.join(__dirname, 'probe.cpp'), '-o', program]);
  return (bytes) => JSON.parse(execFileSync(program, [String(Math.round(bytes))], { encoding: 'utf8' }));
}

/**
 * The work of one condensed iteration, with d = terms × width columns and pieces of about d rows, if everything is
 * fetched once. It is counted from the algorithm, not from the code.
 *
 *     a row                                   operations   numbers held   numbers moved
 *     A⁻¹ twice: a sweep up and one down      10d
 *     Z twice and Zᵀ once                      6d          width          width
 *     to and from two separators               8d
 *     K⁻¹ twice, symmetric                     4d          d/2            d/2
 *     its share of the separators' solve       6d          3d/2           3d/2
 *     δ, its norm and ζ                        8d          d              2d
 */
function iterationWork(n, terms, width) {
  const d = terms * width;
  return { operations: n * 42 * d, bytesHeld: 8 * n * (3 * d + width), bytesMoved: 8 * n * (4 * d + width) };
}

module.exports = { describeHardware, compileProbe, iterationWork };
