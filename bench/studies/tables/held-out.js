// Every fifth row predicted from the others: the error on real data, and the coverage of intervals in simulation.
const { formatNumber, table } = require('../../common/markdown');
const { geometricMean, mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const {
  TERMS,
  byDatasetAndMethod,
  bySet,
  clustersOf,
  errorOf,
  meanAndError,
  only,
  percent,
  ratio,
  rowsColumn,
  samples,
} = require('./cells');

const PEERS = {
  gwr: 'GWR',
  gpgp: 'GpGp',
  mgcv: 'mgcv',
  spmoran: 'spmoran',
  ranger: 'ranger',
  gpboost: 'GPBoost',
  lightgbm: 'LightGBM',
};

const real = {
  datasets: groups.real,
  methods: ['default'],
  render(results) {
    const over = (heading, peerError) => {
      return [heading, (name) => errorOf(results, name) / peerError(datasets[name].peers), ratio, geometricMean];
    };
    return bySet(this.datasets, [
      rowsColumn,
      ['RMSE', (name) => errorOf(results, name), formatNumber],
      ...Object.entries(PEERS).map(([peer, label]) => over(`Over ${label}`, (errors) => errors[peer])),
      over('Over the best', (errors) => Math.min(...Object.keys(PEERS).map((peer) => errors[peer]))),
      ['Covered, %', (name) => 100 * only(results, name, 'default')?.prediction.coverage, formatNumber, mean],
    ]);
  },
};

const curves = {
  datasets: groups.real,
  methods: ['default', 'curved'],
  render(results) {
    const curvesOf = (method) => (name) => only(results, name, method)?.curves;
    return bySet(this.datasets, [
      ['Curves by default', curvesOf('default'), formatNumber],
      ['Curves named', curvesOf('curved'), formatNumber],
      [
        'RMSE with those named, over the default',
        (name) => errorOf(results, name, 'curved') / errorOf(results, name),
        ratio,
        geometricMean,
      ],
    ]);
  },
};

const seeds = {
  datasets: groups.real,
  methods: ['two-seeds'],
  render(results) {
    const rows = this.datasets.map((name) => {
      const fit = only(results, name, 'two-seeds');
      const { moved, strong, repeated } = fit?.seeds ?? {};
      return [
        name,
        clustersOf(fit),
        (100 * moved).toFixed(1),
        formatNumber(strong),
        formatNumber(strong > 0 ? 100 * repeated : NaN),
      ];
    });
    const header = ['Data', 'Clusters by term', 'Coefficients that moved, %', 'Rows of high support', 'Repeated, %'];
    return table(header, rows);
  },
};

const outliers = {
  datasets: [...groups.real, ...groups.spoilt],
  methods: ['default'],
  render(results) {
    const rows = [...new Set(groups.spoilt.map((name) => datasets[name].factor))].map((factor) => {
      const ratios = groups.spoilt
        .filter((name) => datasets[name].factor === factor)
        .map((name) => errorOf(results, name) / errorOf(results, datasets[name].clean));
      return [factor, ratio(geometricMean(ratios)), ratio(Math.max(...ratios))];
    });
    return table(['Factor', "RMSE over the clean fit's, geometric mean", 'On the worst set'], rows);
  },
};

const realCounts = {
  datasets: groups.realCounts,
  methods: ['default', 'pse', 'gwr'],
  render(results) {
    const over = (heading, other) => [heading, (name) => errorOf(results, name) / other(name), ratio, geometricMean];
    return bySet(this.datasets, [
      rowsColumn,
      ['Mean deviance', (name) => errorOf(results, name), formatNumber],
      over('Over mgcv', (name) => datasets[name].peers.mgcv),
      over('Over a GLM', (name) => datasets[name].peers.glm),
      over('Over GWR', (name) => errorOf(results, name, 'gwr')),
      over('Over PSE', (name) => errorOf(results, name, 'pse')),
    ]);
  },
};

const coverage = {
  datasets: groups.heldOut,
  methods: ['default', 'pse', 'gwr'],
  render(results) {
    const header = ['Slopes covered, %', 'Intercepts covered, %', 'New rows covered, %', 'Width of their interval'];
    return byDatasetAndMethod(this, results, header, (fits) => [
      ...Object.keys(TERMS).map((term) => percent(samples(fits, term, 'coverage'))),
      percent(fits.map((fit) => fit.prediction.coverage)),
      meanAndError(fits.map((fit) => fit.prediction.width ?? NaN)),
    ]);
  },
};

module.exports = { real, curves, seeds, outliers, 'real-counts': realCounts, coverage };
