// How often the default draws a border that is not there.
const { formatNumber, table } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { clustersOf } = require('./cells');

/** A row for each dataset. A column is its heading, and what a fit must satisfy to count in it. */
const shares = (names, heading, columns) => ({
  datasets: names,
  methods: ['default'],
  render: (results) =>
    table(
      [heading, ...columns.map(([title]) => `${title}, %`)],
      names.map((name) => [
        datasets[name].label,
        ...columns.map(([, holds]) => formatNumber(100 * mean(results.of(name, 'default').map(holds).map(Number)))),
      ]),
    ),
});

const clustered = ({ terms }) => terms.some((term) => term.clusterCount > 1);
const sure = ({ terms }) => terms.some((term) => term.surePairs > 0);

module.exports = {
  'false-borders': shares(groups.pureFields, 'Sites', [
    ['A cluster', clustered],
    ['A sure pair', sure],
    ['Either', (fit) => clustered(fit) || sure(fit)],
  ]),
  'one-border': shares(groups.oneBorder, 'A jump across', [
    ['Exactly 2 clusters', ({ terms }) => terms[0].clusterCount === 2],
    ['More', ({ terms }) => terms[0].clusterCount > 2],
    ['Rand index of 95 or more', ({ terms }) => terms[0].randIndex >= 0.95],
  ]),
  satellite: {
    datasets: groups.satellite,
    methods: ['default', 'borderless'],
    render: (results) =>
      table(
        ['Data', 'Clusters', 'Sure pairs', 'RMSE', 'With `maxClusters: 1`', 'Covered, %'],
        groups.satellite.map((name) => {
          const [[fit], [plain]] = ['default', 'borderless'].map((method) => results.of(name, method));
          const errors = [fit, plain].map((each) => formatNumber(each?.prediction.error, 4));
          const covered = formatNumber(100 * fit?.prediction.coverage);
          return [name, clustersOf(fit), formatNumber(fit?.terms[0].surePairs), ...errors, covered];
        }),
      ),
  },
};
