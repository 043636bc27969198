const { execFile } = require('node:child_process');

/** Runs the command, and gives its status and what it printed. */
const scvc = (...words) =>
  new Promise((resolve) => {
    const all = [require.resolve('../../dist/cli/main'), ...words.map(String)];
    execFile(process.execPath, all, (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }));
  });

module.exports = { scvc };
