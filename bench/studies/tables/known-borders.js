// How many of the known borders the default finds, and how large a jump it needs.
const { formatNumber, table } = require('../../common/markdown');
const { mean } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { BANDS } = require('../pairs');
const { clustersOf } = require('./cells');

const fixed = (value) => (Number.isFinite(value) ? value.toFixed(2) : '–');
const fScore = (pairs) => (2 * pairs.drawnAndTrue) / (pairs.drawn + pairs.true);
const defaultOn = (names, render) => ({ datasets: names, methods: ['default'], render });

const sumOf = (parts, key) => parts.reduce((sum, part) => sum + part?.[key], 0);

/** `render` gets each set's counts of pairs. */
const bySet = (names, render) => ({
  datasets: names,
  methods: ['two-seeds'],
  render: (results) =>
    render(
      names.map((name) => {
        const [fit] = results.of(name, 'two-seeds');
        return { ...datasets[name], ...fit?.pairs, clusters: clustersOf(fit) };
      }),
    ),
});

function known(sets) {
  const total = (key) => sumOf(sets, key);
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
}

function pooled(sets) {
  const [drawn, right, all, other, both] = ['drawn', 'drawnAndTrue', 'true', 'drawnByOther', 'drawnByBoth'].map((key) =>
    sumOf(sets, key),
  );
  const shares = [right / drawn, right / all, (2 * right) / (drawn + all), (2 * both) / (drawn + other)];
  return table(
    ['Pairs parted', 'Precision', 'Recall', 'F', 'Shared by two seeds'],
    [[formatNumber(drawn, 4), ...shares.map(fixed)]],
  );
}

const calibration = (sets) =>
  table(
    ['Support', 'Pairs', 'Their mean support', 'Share that is true'],
    BANDS.map((least, band) => {
      const [pairs, ...sums] = ['pairs', 'support', 'true'].map((key) =>
        sumOf(
          sets.map((set) => set.bands?.[band]),
          key,
        ),
      );
      return [`${least} to ${BANDS[band + 1] ?? 1}`, formatNumber(pairs, 5), ...sums.map((sum) => fixed(sum / pairs))];
    }),
  );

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

module.exports = {
  known: bySet(groups.knownBorders, known),
  pooled: bySet(groups.knownBorders, pooled),
  calibration: bySet(groups.knownBorders, calibration),
  'known-more': bySet(groups.moreBorders, known),
  placebos,
  power,
};
