// Slopes that do not vary, zones that are real or made up, and counts that are only overdispersed.
const { formatNumber, table } = require('../../common/markdown');
const { geometricMean, mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { percentOf } = require('./cells');

const LEVEL = 0.05;

const rootMeanSquare = (fits) => Math.sqrt(mean(fits.map((fit) => fit.prediction.error ** 2)));
const errorRatio = (results, name, method, other) =>
  rootMeanSquare(results.of(name, method)) / rootMeanSquare(results.of(name, other));

const constant = {
  datasets: groups.constant,
  methods: ['default', 'least-squares'],
  render: (results) =>
    table(
      ['Rows', 'Slopes', "RMSE over least squares'", 'New rows covered, %', 'Slopes said to vary, %'],
      groups.constant.map((name) => {
        const fits = results.of(name, 'default');
        return [
          datasets[name].rows,
          datasets[name].slopes,
          errorRatio(results, name, 'default', 'least-squares').toFixed(3),
          formatNumber(100 * mean(fits.map((fit) => fit.prediction.coverage))),
          percentOf(
            fits.flatMap((fit) => fit.terms.slice(1)),
            (term) => term.variationP < LEVEL,
          ),
        ];
      }),
    ),
};

const manySlopes = {
  datasets: groups.manySlopes,
  methods: ['default'],
  render(results) {
    const fits = results.of(groups.manySlopes[0], 'default');
    const bordered = ({ clusterCount }) => clusterCount > 1;
    return table(
      ['That slope is said to vary, %', 'Its border is found, %', 'Another term has one, %'],
      [
        [
          percentOf(fits, ({ terms }) => terms[1].variationP < LEVEL),
          percentOf(fits, ({ terms }) => bordered(terms[1])),
          percentOf(fits, ({ terms }) => terms.toSpliced(1, 1).some(bordered)),
        ],
      ],
    );
  },
};

const overdispersed = {
  datasets: groups.overdispersed,
  methods: ['default'],
  render(results) {
    const fits = results.of(groups.overdispersed[0], 'default');
    const dfs = fits.map((fit) => fit.df);
    const figures = [mean(fits.map((fit) => fit.overdispersion)), mean(dfs), Math.max(...dfs)];
    return table(['Mean overdispersion', 'Mean df', 'Greatest df'], [figures.map((value) => formatNumber(value))]);
  },
};

const zones = {
  datasets: groups.knownZones,
  methods: ['zoned', 'borderless'],
  render(results) {
    const ratios = groups.knownZones.map((name) => errorRatio(results, name, 'zoned', 'borderless'));
    const rows = groups.knownZones.map((name, i) => {
      const p = Math.max(...results.of(name, 'zoned').map((fit) => fit.terms[0].zonesP));
      return [datasets[name].label, ratios[i].toFixed(3), p.toExponential(0)];
    });
    return table(
      ['Data', 'RMSE with zones, over without', "The intercept's greatest p"],
      [...rows, ['**Mean**', geometricMean(ratios).toFixed(3), '']],
    );
  },
};

const madeUpZones = {
  datasets: groups.madeUpZones,
  methods: ['default'],
  render: (results) =>
    table(
      ['Data', 'Tests with p under 0.05, %'],
      groups.madeUpZones.map((name) => [
        datasets[name].label,
        percentOf(
          results.of(name, 'default').flatMap((fit) => fit.terms),
          (term) => term.zonesP < LEVEL,
        ),
      ]),
    ),
};

module.exports = { constant, 'many-slopes': manySlopes, overdispersed, zones, 'made-up-zones': madeUpZones };
