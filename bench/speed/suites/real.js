// The default fit of real data, beside its peers.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { formatNumber, table } = require('../../common/markdown');
const { pooled, spread } = require('../run');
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
  return { seconds: [Number(stdout)] };
}

const CONTENDERS = { Default: {}, '`resamples: 0`': { resamples: 0 }, GWR: { method: 'gwr' } };

module.exports = async function* real(run) {
  const hasMgcv = rscript('-e', 'library(mgcv)').status === 0;
  const rows = [];
  for (const set of (await realSets()).slice(0, run.quick ? 1 : Infinity)) {
    const { name, workload } = set;
    const ours = Object.entries(CONTENDERS).map(
      ([label, settings]) =>
        (round) =>
          run.measure(`${name}, ${label}${round}`, 'wholeFit', { workload, settings, budgetSeconds: 0 }),
    );
    const results = await run.inTurns([...ours, ...(hasMgcv ? [() => mgcvSeconds(set)] : [])], 3);
    const cells = results.map((rounds) => spread(pooled(rounds).seconds));
    rows.push([name, formatNumber(set.rows), 1 + workload.options.covariates.length, ...cells]);
  }
  yield { table: table(['Data', 'Rows', 'Terms', ...Object.keys(CONTENDERS), ...(hasMgcv ? ['mgcv'] : [])], rows) };
};
