// The third axis: held-out error on real data, false trends under shared shocks, and a faint border over the years.
const { formatNumber, table } = require('../../common/markdown');
const { geometricMean, mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { bySet, errorOf, only, percentOf, ratio, rowsColumn } = require('./cells');

const heldOut = (names, measure, peers) => ({
  datasets: names,
  methods: ['default'],
  render(results) {
    const covered = (heading, key) => [
      heading,
      (name) => 100 * only(results, name, 'default')?.prediction[key],
      formatNumber,
      (values) => mean(values.filter(Number.isFinite)),
    ];
    return bySet(names, [
      rowsColumn,
      [measure, (name) => errorOf(results, name), formatNumber],
      ...Object.entries(peers).map(([heading, of]) => [
        heading,
        (name) => errorOf(results, name) / of(datasets[name].peers),
        ratio,
        geometricMean,
      ]),
      covered('Covered, %', 'coverage'),
      covered('At new locations', 'freshCoverage'),
    ]);
  },
});

const byCase = (names, header, cells) => ({
  datasets: names,
  methods: ['default'],
  render: (results) =>
    table(
      ['Data', ...header],
      names.map((name) => [datasets[name].label, ...cells(results.of(name, 'default'))]),
    ),
});

module.exports = {
  timed: heldOut(groups.timed, 'RMSE', { 'Over GpGp': ({ gpgp }) => gpgp, 'Over mgcv': ({ mgcv }) => mgcv }),
  amounts: heldOut(groups.timedAmounts, 'Mean deviance', {
    'Over the better mgcv': ({ mgcv, mgcvByTime }) => Math.min(mgcv, mgcvByTime),
    'Over a GLM': ({ glm }) => glm,
  }),
  shocks: byCase(groups.shocks, ['Rows with a trend beyond 1.96 SE, %'], (fits) => [
    formatNumber(100 * mean(fits.map((fit) => fit.terms[1].clearShare))),
  ]),
  panels: byCase(groups.panels, ['Fits with a border, %'], (fits) => [
    percentOf(fits, (fit) => fit.terms.some((term) => term.clusterCount > 1)),
  ]),
};
