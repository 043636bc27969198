// The paper's tables again, and whether they bear it out.
const { atLeast, atMost, figure, figureTable, under } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const published = require('../published');
const { TERMS, accuracyTable, samples } = require('./cells');

const COMPARATORS = ['scc', 'scc-scad', 'gwr-paper', 'pse'];

function* cellTargets(results, dataset) {
  for (const [t, [term, termLabel]] of Object.entries(TERMS).entries()) {
    const average = (method, key) => mean(samples(results.of(dataset, method), term, key));
    const name = `${datasets[dataset].label}, ${termLabel}`;
    const [mse, randIndex] = [average('unrefined', 'mse'), average('unrefined', 'randIndex')];
    const theirs = published[dataset].unrefined;
    yield figure(`${name}: MSE over the paper's`, mse / theirs[t], { target: atMost(3) });
    yield figure(`${name}: Rand less the paper's`, randIndex - theirs[2 + t], { target: atLeast(-3) });
    if (datasets[dataset].study !== 2) continue;
    const bestMse = Math.min(...COMPARATORS.map((method) => average(method, 'mse')));
    const bestRand = Math.max(average('scc', 'randIndex'), average('scc-scad', 'randIndex'));
    yield figure(`${name}: MSE over the best comparator's`, mse / bestMse, { target: under(1) });
    yield figure(`${name}: Rand less the best comparator's`, randIndex - bestRand, { target: atLeast(0) });
  }
}

const paperTable = (names) => ({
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
  'paper-targets': {
    ...paperTable(groups.cells),
    render: (results) => figureTable(groups.cells.flatMap((dataset) => [...cellTargets(results, dataset)])),
  },
};
