// The default fit of each family, and with effects or time, through the library and the command, beside mgcv.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { formatNumber, table } = require('../../common/markdown');
const { inProject } = require('../../common/paths');
const { rows } = require('../run');
const { mgcvFitSeconds } = require('./after-peers');
const { workloadOf } = require('./kinds');

const LABELS = {
  plain: 'Measurements',
  effects: '… with zones, groups and a curve',
  time: '… with time',
  counts: 'Counts',
  successes: 'Yes or no',
  amounts: 'Amounts',
};

/** From a file to a saved model and its summary, with the start of the process. */
function commandSeconds({ fitFile, options }, folder) {
  const [settings, model] = ['options.json', 'model.json'].map((name) => path.join(folder, name));
  fs.writeFileSync(settings, JSON.stringify(options));
  const words = [inProject('dist/cli/main.js'), 'fit', fitFile, '--options', settings, '--model', model];
  const start = performance.now();
  execFileSync(process.execPath, words, { stdio: 'pipe' });
  return (performance.now() - start) / 1000;
}

module.exports = async function* features(run) {
  const sizes = run.quick ? [150, 300] : [3000, 30000];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-features-'));
  const lines = [];
  try {
    for (const [kind, label] of Object.entries(LABELS)) {
      const workloads = sizes.map((n) => workloadOf(kind, n, folder));
      const cells = [];
      for (const [i, workload] of workloads.entries()) {
        const request = { workload, settings: {}, budgetSeconds: 0 };
        const { seconds } = await run.measure(`${kind}, ${rows(sizes[i])}`, 'wholeFit', request);
        cells.push(seconds[0], commandSeconds(workload, folder), mgcvFitSeconds(kind, workloads[0], workload));
      }
      lines.push([label, ...cells.map((seconds) => formatNumber(seconds, 2))]);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  yield { table: table(['Response', ...sizes.flatMap((n) => [rows(n), 'By the command', 'mgcv'])], lines) };
};
