// The default fit against the paper's estimator, on the same data.
const { atLeast, atMost, figure, figureTable, within } = require('../../common/markdown');
const { geometricMean, mean, standardError } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { MEASURES, TERMS, accuracyTable, byDatasetAndMethod, meanAndError, samples } = require('./cells');

const BOTH = ['default', 'unrefined'];

const NO_GAP_TARGETS = {
  'no-gap-weak': { mseRatio: atMost(1 / 5), randIndex: atLeast(98), clusterCount: within(4, 1) },
  'no-gap-strong': { mseRatio: atMost(1 / 4), randIndex: atLeast(93) },
  'no-gap-large': { randIndex: atLeast(99), clusterCount: within(4, 1) },
};

/** The MSE in each replicate, refined and then unrefined. */
const bothErrors = (results, dataset, term) => BOTH.map((method) => samples(results.of(dataset, method), term, 'mse'));

function* noGapTargets(results, names) {
  for (const dataset of names) {
    const { mseRatio, ...others } = NO_GAP_TARGETS[dataset];
    for (const [term, termLabel] of Object.entries(TERMS)) {
      const name = `${datasets[dataset].label}, ${termLabel}`;
      if (mseRatio) {
        const [refined, unrefined] = bothErrors(results, dataset, term).map(mean);
        yield figure(`${name}: MSE over that of \`refine: false\``, refined / unrefined, { target: mseRatio });
      }
      for (const [key, target] of Object.entries(others)) {
        const { label, digits } = MEASURES[key];
        yield figure(`${name}: ${label}`, mean(samples(results.of(dataset, 'default'), term, key)), { target, digits });
      }
    }
  }
}

function* cellTargets(results, names) {
  const comparisons = names.flatMap((dataset) =>
    Object.entries(TERMS).map(([term, termLabel]) => {
      const [refined, unrefined] = bothErrors(results, dataset, term);
      // The fits share their data, so the standard error is that of the paired differences.
      const differences = refined.map((value, replicate) => value - unrefined[replicate]);
      const excess = mean(differences) === 0 ? 0 : mean(differences) / standardError(differences);
      return { name: `${datasets[dataset].label}, ${termLabel}`, ratio: mean(refined) / mean(unrefined), excess };
    }),
  );
  const ratio = geometricMean(comparisons.map((one) => one.ratio));
  yield figure('MSE over that of `refine: false`, geometric mean over cells and terms', ratio, { target: atMost(0.5) });
  const worst = Math.max(...comparisons.map((one) => one.excess));
  const note = comparisons.find((one) => one.excess === worst)?.name;
  yield figure('Largest rise in MSE, in standard errors', worst, { target: atMost(1), note });
}

function* oneClusterTargets(results, names) {
  for (const dataset of names) {
    const single = results.of(dataset, 'default').map((fit) => fit.terms.every((term) => term.clusterCount === 1));
    const measure = `${datasets[dataset].label}: draws with one cluster in every term, %`;
    yield figure(measure, 100 * mean(single.map(Number)), { target: atLeast(90) });
  }
}

const withTargets = (names, methods, targets) => ({
  datasets: names,
  methods,
  render(results) {
    return `${accuracyTable(this, results)}\n\n${figureTable([...targets(results, names)])}`;
  },
});

/** Shapes differ in their number of terms, so MSE and Rand index are averaged over terms. */
function shapeCells(fits, dataset) {
  const { truth } = datasets[dataset].load(1, false);
  const names = Object.keys(truth);
  const overTerms = (key) => {
    const byTerm = names.map((name) => samples(fits, name, key));
    const byReplicate = fits.map((_, replicate) => mean(byTerm.map((values) => values[replicate])));
    return meanAndError(byReplicate, MEASURES[key].digits);
  };
  const counts = names.map((name) => mean(samples(fits, name, 'clusterCount')));
  const found = counts.every(Number.isFinite) ? counts.map((count) => count.toFixed(1)).join(', ') : '–';
  return [
    overTerms('mse'),
    overTerms('randIndex'),
    found,
    names.map((name) => new Set(truth[name].regions).size).join(', '),
  ];
}

module.exports = {
  'no-gap': withTargets(groups.noGap, BOTH, noGapTargets),
  'no-gap-large': withTargets(groups.large, ['default'], noGapTargets),
  'refined-cells': withTargets(groups.cells, BOTH, cellTargets),
  'one-cluster': withTargets([...groups.smooth, 'pure-noise'], ['default'], oneClusterTargets),
  shapes: {
    datasets: groups.shapes,
    methods: ['default', 'pse', 'gwr'],
    render(results) {
      return byDatasetAndMethod(this, results, ['MSE × 10', 'Rand × 100', 'Clusters by term', 'Regions'], shapeCells);
    },
  },
};
