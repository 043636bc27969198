// The studies' data, by name. `load(seed, quick)` gives { table, options, truth?, heldOut?, regions? }.
const { readTable, simulate } = require('../../dist');
const { hasReferenceData, referencePath } = require('../common/paths');
const { oneBorder, pureFields, satellite } = require('./chance');
const { counts } = require('./counts');
const { constant, madeUpZones, manySlopes, overdispersed } = require('./effects');
const fronts = require('./fronts');
const known = require('./known-borders');
const { real, realCounts, spoilt } = require('./real');
const { borderless, bordered } = require('./rough');
const { QUICK_ROWS, keepRows, mapValues } = require('./rows');
const { shapeNames, simulateShape } = require('./shapes');
const { surveys } = require('./surveys');
const { panels, shocks, timed, timedAmounts } = require('./times');

const CORRELATIONS = ['weak', 'strong'];

function holdOutEveryFifth({ table, options, truth }) {
  const trains = (row) => row % 5 !== 4;
  const trainingTruth = ({ coefficients, regions }) => keepRows({ coefficients, regions }, trains);
  return {
    table: keepRows(table, trains),
    heldOut: keepRows(table, (row) => !trains(row)),
    options,
    truth: truth && mapValues(truth, trainingTruth),
  };
}

/** On the authors' locations where they are at hand. Each seed draws a fresh covariate either way. */
function paperCell(label, settings) {
  const load = async (seed, quick) => {
    if (quick || !hasReferenceData) return simulate({ ...settings, seed, n: quick ? QUICK_ROWS : 1000 });
    return simulate({
      ...settings,
      seed,
      locations: await readTable(referencePath(`simulation/${settings.pattern}.csv`)),
    });
  };
  return { label, load, study: settings.study, source: hasReferenceData ? 'authors' : 'generated' };
}

const simulated = (label, settings, finish = (data) => data) => ({
  label,
  load: (seed, quick) => finish(simulate({ pattern: 'no-gap', ...settings, seed, ...(quick && { n: QUICK_ROWS }) })),
});

const group = (entries) => Object.fromEntries(entries);

const cells = group(
  [1, 2].flatMap((study) =>
    ['mst-equal', 'mst-unequal'].flatMap((pattern) =>
      CORRELATIONS.map((correlation) => [
        `study${study}-${pattern}-${correlation}`,
        paperCell(`Study ${study}, ${pattern.replace('mst', 'MST')}, ${correlation}`, { study, pattern, correlation }),
      ]),
    ),
  ),
);

const smooth = group(
  CORRELATIONS.map((correlation) => [
    `smooth-${correlation}`,
    paperCell(`Smooth, ${correlation}`, { study: 'smooth', pattern: 'mst-unequal', correlation }),
  ]),
);

const noGap = {
  'no-gap-weak': simulated('No gap, weak', { study: 2, correlation: 'weak' }),
  'no-gap-strong': simulated('No gap, strong', { study: 2, correlation: 'strong' }),
};
const large = { 'no-gap-large': simulated('No gap, weak, 10,000 rows', { study: 2, n: 10_000 }) };

const shapes = group(
  shapeNames.map((name) => [
    name,
    { label: name, load: (seed, quick) => simulateShape(name, { seed, n: quick ? QUICK_ROWS : 1000 }) },
  ]),
);

// 1,250 rows leave the usual 1,000 to fit.
const heldOut = {
  'held-out-study1': simulated('Study 1, no gap', { study: 1, n: 1250 }, holdOutEveryFifth),
  'held-out-study2': simulated('Study 2, no gap', { study: 2, n: 1250 }, holdOutEveryFifth),
  'held-out-smooth': simulated('Smooth', { study: 'smooth', n: 1250 }, holdOutEveryFifth),
};

const groups = {
  cells,
  smooth,
  noGap,
  large,
  shapes,
  heldOut,
  borderless,
  bordered,
  pureFields,
  oneBorder,
  satellite,
  counts,
  constant,
  manySlopes,
  overdispersed,
  madeUpZones,
  timed,
  timedAmounts,
  shocks,
  panels,
  surveys,
  real,
  realCounts,
  spoilt,
  ...known,
  ...fronts,
};

module.exports = { datasets: Object.assign({}, ...Object.values(groups)), groups: mapValues(groups, Object.keys) };
