// Builds build/Release/scvc.node. Arguments go on to cmake-js.
const { execFileSync } = require('node:child_process');
const os = require('node:os');
const path = require('node:path');
const { vendor } = require('./vendor');

vendor();
// Each compiler process may take a gigabyte.
const jobs = Math.max(1, Math.min(os.availableParallelism(), Math.floor(os.totalmem() / 2 ** 30)));
execFileSync(
  process.execPath,
  [require.resolve('cmake-js/bin/cmake-js'), 'build', '-l', 'warn', '-p', String(jobs), ...process.argv.slice(2)],
  { cwd: path.join(__dirname, '..'), stdio: 'inherit' },
);
