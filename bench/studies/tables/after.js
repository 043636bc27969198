// Totals and refits.
const { formatNumber, table } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { only, percentOf, ratio } = require('./cells');

const LARGE_ROWS = 5000;

const real = [...groups.real, ...groups.realCounts];
const large = real.filter((name) => datasets[name].rows > LARGE_ROWS);
const covered = (totals) => percentOf(totals, (total) => total.covered);
const sizeOfErrors = (totals) => formatNumber(Math.sqrt(mean(totals.map(({ z }) => z * z))), 3);

module.exports = {
  totals: {
    page: 'totals',
    datasets: groups.surveys,
    methods: ['totals'],
    render: (results) =>
      table(
        ['Survey', 'Draws', 'Parts covered, %', 'Whole map covered, %', "Parts' errors, in standard errors"],
        groups.surveys.map((name) => {
          const draws = results.of(name, 'totals').map(({ after }) => after);
          const parts = draws.flatMap((draw) => draw.parts);
          return [
            datasets[name].label,
            String(draws.length),
            covered(parts),
            covered(draws.map(({ whole }) => whole)),
            sizeOfErrors(parts),
          ];
        }),
      ),
  },
  'held-out-sums': {
    page: 'totals',
    datasets: real,
    methods: ['sums'],
    render: (results) =>
      table(
        ['The held-out rows', 'Sums', 'Covered, %'],
        Object.entries({ among: 'Lie among the fitted ones', apart: 'Fill whole blocks' }).map(([key, label]) => {
          const sums = real.flatMap((name) => only(results, name, 'sums')?.after[key] ?? []);
          return [label, String(sums.length), covered(sums)];
        }),
      ),
  },
  refit: {
    page: 'service',
    datasets: large,
    methods: ['refit'],
    render: (results) =>
      table(
        [
          'Data',
          'Rows',
          "Time, over a fresh fit's",
          "Held-out error, over a fresh fit's",
          'Old rows in their clusters, %',
        ],
        large.map((name) => {
          const { time, error, kept } = only(results, name, 'refit')?.after ?? {};
          return [
            name,
            formatNumber(datasets[name].rows),
            formatNumber(time, 2),
            ratio(error),
            formatNumber(100 * kept),
          ];
        }),
      ),
  },
};
