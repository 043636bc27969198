// Every fifth row predicted from the others: the error on real data, and the coverage of intervals in simulation.
const { atMost, figure, figureTable, formatNumber, under } = require('../../common/markdown');
const { datasets, groups } = require('../datasets');
const { TERMS, byDatasetAndMethod, meanAndError, samples } = require('./cells');

function* realTargets(results, dataset) {
  const { label } = datasets[dataset];
  const rmse = (method) => results.of(dataset, method)[0]?.prediction.rmse ?? NaN;
  if (dataset === 'ocean') {
    const counts = results.of(dataset, 'default')[0]?.terms.map((term) => term.clusterCount) ?? [NaN];
    yield figure(`${label}: RMSE`, rmse('default'), { target: atMost(0.012) });
    yield figure(`${label}: most clusters in a term`, Math.max(...counts), { target: atMost(60) });
  } else {
    yield figure(`${label}: RMSE over PSE's`, rmse('default') / rmse('pse'), { target: atMost(1.02), digits: 4 });
  }
  yield figure(`${label}: RMSE over GWR's (an aim)`, rmse('default') / rmse('gwr'), { target: under(1), digits: 4 });
}

const realCells = ([fit]) => [
  formatNumber(fit?.prediction.rmse, 4),
  fit?.terms.map((term) => formatNumber(term.clusterCount)).join(', '),
  formatNumber(100 * fit?.prediction.coverage),
  formatNumber(fit?.seconds),
];

const percent = (shares) => meanAndError(shares.map((share) => 100 * share));

const coverageCells = (fits) => [
  ...Object.keys(TERMS).map((term) => percent(samples(fits, term, 'coverage'))),
  percent(fits.map((fit) => fit.prediction.coverage)),
  meanAndError(fits.map((fit) => fit.prediction.width ?? NaN)),
];

module.exports = {
  real: {
    datasets: groups.real,
    methods: ['default', 'unrefined', 'pse', 'gwr'],
    render(results) {
      const header = ['Held-out RMSE', 'Clusters by term', 'In the 95% interval, %', 'Seconds, one thread'];
      const targets = figureTable(this.datasets.flatMap((dataset) => [...realTargets(results, dataset)]));
      return `${byDatasetAndMethod(this, results, header, realCells)}\n\n${targets}`;
    },
  },
  coverage: {
    datasets: groups.heldOut,
    methods: ['default', 'unrefined', 'scc', 'scc-scad', 'pse', 'gwr'],
    render(results) {
      const header = [
        'Slopes covered, %',
        'Intercepts covered, %',
        'New rows covered, %',
        'Width of a prediction interval',
      ];
      return byDatasetAndMethod(this, results, header, coverageCells);
    },
  },
};
