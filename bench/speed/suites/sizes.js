// How long a tuned fit of simulated data takes, by rows and terms.
const { formatNumber, table } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { pooled, rows, spread } = require('../run');

const CONTENDERS = { Default: {}, GWR: { method: 'gwr' }, PSE: { method: 'pse' } };

module.exports = async function* sizes(run) {
  const { small, medium, large, huge } = run.sizes;
  const cases = [...[small, medium, large].flatMap((n) => [2, 5, 10].map((terms) => [n, terms])), [huge, 2]];
  const lines = [];
  const points = [];
  for (const [n, terms] of cases) {
    const contenders = Object.entries(CONTENDERS).map(
      ([name, settings]) =>
        (round) =>
          run.measure(`${name}, ${rows(n)}, ${terms} terms${round}`, 'wholeFit', {
            workload: run.simulated(n, terms),
            settings,
            budgetSeconds: 0,
          }),
    );
    // The largest take minutes, and run once.
    const results = (await run.inTurns(contenders, n * terms > 2 * large ? 1 : 3)).map(pooled);
    const cells = results.map(({ seconds }) => spread(seconds));
    lines.push([formatNumber(n), terms, ...cells, formatNumber(results[0].peakBytes / 1e6, 2)]);
    for (const [i, { seconds, peakBytes }] of terms === 2 ? results.entries() : []) {
      points.push({
        series: Object.keys(CONTENDERS)[i],
        rows: n,
        seconds: median(seconds),
        megabytes: peakBytes / 1e6,
      });
    }
  }
  yield { table: table(['Rows', 'Terms', ...Object.keys(CONTENDERS), "The default's peak, MB"], lines), points };
};
