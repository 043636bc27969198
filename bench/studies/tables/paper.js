// The paper's tables again.
const { datasets, groups } = require('../datasets');
const published = require('../published');
const { accuracyTable } = require('./cells');

const COMPARATORS = ['scc', 'scc-scad', 'gwr-paper', 'pse'];

const paperTable = (names) => ({
  page: 'paper',
  datasets: names,
  methods: ['unrefined', ...COMPARATORS],
  render(results) {
    return accuracyTable(this, results, published);
  },
});
const cellsOf = (study) => groups.cells.filter((name) => datasets[name].study === study);

module.exports = {
  study1: paperTable(cellsOf(1)),
  study2: paperTable(cellsOf(2)),
  smooth: paperTable(groups.smooth),
  'no-gap': { ...paperTable(groups.noGap), methods: ['default', 'unrefined'] },
};
