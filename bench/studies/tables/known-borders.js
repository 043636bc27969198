// How many of the known borders the default finds, and how large a jump it needs.
const { formatNumber, table } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { clustersOf } = require('./cells');

const fixed = (value) => (Number.isFinite(value) ? value.toFixed(2) : '–');
const fScore = (pairs) => (2 * pairs.drawnAndTrue) / (pairs.drawn + pairs.true);
const defaultOn = (names, render) => ({ datasets: names, methods: ['default'], render });

const known = defaultOn(groups.knownBorders, (results) => {
  const sets = groups.knownBorders.map((name) => {
    const [fit] = results.of(name, 'default');
    return { ...datasets[name], ...fit?.pairs, clusters: clustersOf(fit) };
  });
  const total = (key) => sets.reduce((sum, set) => sum + set[key], 0);
  const measures = [
    ['Average precision', (set) => set.averagePrecision],
    ['By differences', (set) => set.byDifferences],
    ['Precision', (set) => set.drawnAndTrue / set.drawn],
    ['Recall', (set) => set.drawnAndTrue / set.true],
    ['F', fScore],
  ];
  const sure = (all, right) => [formatNumber(all, 4), formatNumber((100 * right) / all, 2)];
  const rows = sets.map((set) => [
    set.label,
    set.clusters,
    ...measures.map(([, valueOf]) => fixed(valueOf(set))),
    ...sure(set.sure, set.sureAndTrue),
  ]);
  const means = measures.map(([, valueOf]) => fixed(mean(sets.map(valueOf).filter(Number.isFinite))));
  return table(
    ['Data', 'Clusters by term', ...measures.map(([heading]) => heading), 'Sure pairs', 'Of those true, %'],
    [...rows, ['**Mean, or all**', '', ...means, ...sure(total('sure'), total('sureAndTrue'))]],
  );
});

const placebos = defaultOn(groups.placebos, (results) =>
  table(
    ['Data', 'Rows', 'Clusters by term', 'Sure pairs, % of all'],
    groups.placebos.map((name) => {
      const [fit] = results.of(name, 'default');
      const share = (100 * fit?.pairs.sure) / fit?.pairs.pairs;
      return [name, formatNumber(datasets[name].rows), clustersOf(fit), fixed(share)];
    }),
  ),
);

const power = defaultOn(groups.planted, (results) =>
  table(
    ['Rows', 'Jump', 'Noise', 'Reported, %', 'Then F'],
    groups.planted.map((name) => {
      const { rows, jump, noise } = datasets[name];
      const fits = results.of(name, 'default');
      const reported = fits.filter((fit) => fit.terms[0].clusterCount > 1);
      const share = formatNumber((100 * reported.length) / fits.length);
      return [formatNumber(rows), jump, noise, share, fixed(mean(reported.map((fit) => fScore(fit.pairs))))];
    }),
  ),
);

module.exports = { known, placebos, power };
