// The default fit against a known truth.
const { formatNumber, table } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { MEASURES, TERMS, accuracyTable, meanAndError, samples } = require('./cells');

/** A row for each dataset. A column is its heading, and its cell for a function that gives a method's fits. */
const byDataset = (names, methods, columns) => ({
  datasets: names,
  methods,
  render: (results) =>
    table(
      ['Data', ...columns.map(([heading]) => heading)],
      names.map((name) => [
        datasets[name].label,
        ...columns.map(([, cell]) => cell((method = 'default') => results.of(name, method), name)),
      ]),
    ),
});

const eachTerm = (heading, key, format) => [
  heading,
  (fits) =>
    Object.keys(TERMS)
      .map((term) => format(mean(samples(fits(), term, key))))
      .join(', '),
];
const fixed =
  (digits, scale = 1) =>
  (value) =>
    Number.isFinite(value) ? (scale * value).toFixed(digits) : '–';

/** By replicate: the mean over the terms that have the figure. */
const overTerms = (fits, key) =>
  fits.map((fit) => (MEASURES[key]?.scale ?? 1) * mean(fit.terms.map((term) => term[key]).filter(Number.isFinite)));

const mse = eachTerm(MEASURES.mse.label, 'mse', formatNumber);
const randIndex = eachTerm(MEASURES.randIndex.label, 'randIndex', fixed(1));
const clusters = eachTerm('Clusters', 'clusterCount', fixed(2));
const covered = eachTerm('Covered, %', 'coverage', fixed(1, 100));
const oneCluster = [
  'No border found, %',
  (fits) => formatNumber(100 * mean(fits().map((fit) => Number(fit.terms.every((term) => term.clusterCount === 1))))),
];
const mseOver = (method, label) => [
  `MSE over ${label}'s`,
  (fits) => fixed(2)(mean(overTerms(fits(), 'mse')) / mean(overTerms(fits(method), 'mse'))),
];
const support = (heading, key) => [heading, (fits) => fixed(3)(mean(overTerms(fits(), key)))];
const averaged = (key) => [MEASURES[key].label, (fits) => meanAndError(overTerms(fits(), key), MEASURES[key].digits)];

/** Shapes differ in their number of terms. */
const found = [
  'Clusters by term (true)',
  (fits, name) =>
    Object.entries(datasets[name].load(1, false).truth)
      .map(
        ([term, { regions }]) => `${fixed(1)(mean(samples(fits(), term, 'clusterCount')))} (${new Set(regions).size})`,
      )
      .join(', '),
];

const PEERS = ['default', 'gwr', 'pse'];
const overPeers = [mseOver('gwr', 'GWR'), mseOver('pse', 'PSE')];

module.exports = {
  'no-border': byDataset(groups.borderless, PEERS, [oneCluster, mse, ...overPeers, covered]),
  borders: byDataset(groups.bordered, PEERS, [
    randIndex,
    clusters,
    overPeers[0],
    covered,
    support('Support beside a border', 'supportBeside'),
    support('Far from one', 'supportFar'),
  ]),
  shapes: byDataset(groups.shapes, PEERS, [averaged('mse'), ...overPeers, averaged('randIndex'), found]),
  counts: byDataset(groups.counts, ['default'], [oneCluster, randIndex, clusters, mse, covered]),
  bands: {
    datasets: [...groups.noGap, ...groups.large, ...groups.cells, ...groups.smooth],
    methods: ['default'],
    render(results) {
      return accuracyTable(this, results);
    },
  },
};
