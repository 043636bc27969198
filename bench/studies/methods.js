// The fits that the studies compare, by the name under which their results are kept.
module.exports = {
  default: { label: 'SCVC, default', options: {} },
  'two-seeds': { label: 'SCVC, default', options: {}, otherSeed: 2 },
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
