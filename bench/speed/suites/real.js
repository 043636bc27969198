// The default fit of real data, beside its peers.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { formatNumber, table } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { realSets } = require('../workloads');

const rscript = (...words) => spawnSync('Rscript', words, { encoding: 'utf8' });

function mgcvSeconds({ file, workload: { options } }) {
  const script = path.join(__dirname, '../mgcv.R');
  const { status, stdout, stderr } = rscript(
    script,
    file,
    options.response,
    ...options.coordinates,
    ...options.covariates,
  );
  if (status !== 0) throw new Error(`mgcv failed: ${stderr}`);
  return [Number(stdout)];
}

function cell(seconds) {
  const [middle, least, most] = [median(seconds), Math.min(...seconds), Math.max(...seconds)].map((value) =>
    formatNumber(value, 2),
  );
  return seconds.length > 1 ? `${middle} (${least} to ${most})` : middle;
}

const CONTENDERS = { Default: {}, '`resamples: 0`': { resamples: 0 }, GWR: { method: 'gwr' } };

module.exports = async function* real(run) {
  const hasMgcv = rscript('-e', 'library(mgcv)').status === 0;
  const rows = [];
  for (const set of (await realSets()).slice(0, run.quick ? 1 : Infinity)) {
    const { name, workload } = set;
    const row = [name, formatNumber(set.rows), 1 + workload.options.covariates.length];
    for (const [label, settings] of Object.entries(CONTENDERS)) {
      const request = { workload, settings, budgetSeconds: run.sizes.budgetSeconds / 3 };
      row.push(cell((await run.measure(`${name}, ${label}`, 'wholeFit', request)).seconds));
    }
    rows.push([...row, hasMgcv ? cell(mgcvSeconds(set)) : '–']);
  }
  yield { table: table(['Data', 'Rows', 'Terms', ...Object.keys(CONTENDERS), 'mgcv'], rows) };
};
