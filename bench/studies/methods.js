// The fits that the studies compare, by the name under which their results are kept. Options may depend on the data.
// `after` measures what is done with the model.
const { heldOutSums, refitted, totalsOfParts } = require('./after');

/** Fewer are levels of a kind rather than amounts. */
const LEAST_CURVED_VALUES = 10;
const curvesOf = ({ table, options }) => ({
  curves: options.covariates.filter((name) => new Set(table[name]).size >= LEAST_CURVED_VALUES),
});

module.exports = {
  default: { label: 'SCVC, default', options: {} },
  'two-seeds': { label: 'SCVC, default', options: {}, otherSeed: 2 },
  totals: { label: 'SCVC, default', options: {}, after: totalsOfParts },
  sums: { label: 'SCVC, default', options: {}, after: heldOutSums },
  refit: { label: 'SCVC, default', options: {}, after: refitted },
  borderless: { label: 'SCVC, `maxClusters: 1`', options: { maxClusters: 1 } },
  zoned: { label: 'SCVC, `zones`', options: { zones: 'region', maxClusters: 1 } },
  curved: { label: 'SCVC, `curves`', options: curvesOf },
  'least-squares': { label: 'Least squares', options: { method: 'gwr', bandwidth: 1e9 } },
  unrefined: { label: 'SCVC, `refine: false`', options: { refine: false } },
  scc: { label: 'SCC', options: { method: 'scc' } },
  'scc-scad': { label: 'SCC\\*', options: { method: 'scc-scad' } },
  'gwr-paper': {
    label: 'GWR, exponential',
    options: { method: 'gwr', kernel: 'exponential', adaptive: false, criterion: 'cv' },
  },
  gwr: { label: 'GWR, default', options: { method: 'gwr' } },
  pse: { label: 'PSE', options: { method: 'pse' } },
};
