// The studies' data, by name. `load(seed, quick)` gives { table, options, truth?, heldOut? }.
const { readTable, simulate } = require('../../dist');
const { hasReferenceData, referencePath } = require('../common/paths');
const { shapeNames, simulateShape } = require('./shapes');

const QUICK_ROWS = 150;
const CORRELATIONS = ['weak', 'strong'];

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));
const keepRows = (table, keep) => mapValues(table, (column) => column.filter((_, row) => keep(row)));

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

/** Real data has one split, and so one replicate. */
function field(label, file, options) {
  const load = async (seed, quick) => {
    const table = await readTable(referencePath(file));
    const step = quick ? Math.ceil(Object.values(table)[0].length / QUICK_ROWS) : 1;
    return holdOutEveryFifth({ table: keepRows(table, (row) => row % step === 0), options });
  };
  return { label, load, real: true };
}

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

const turnout = { response: 'pc_turnout', coordinates: ['long', 'lat'], space: 'lonlat' };
const real = {
  ocean: field('Ocean', 'ocean/woa13-25w.csv', {
    response: 'salinity',
    covariates: ['temperature'],
    coordinates: ['s1', 's2'],
  }),
  'elect80-college': field('elect80, turnout on college', 'field/elect80.csv', {
    ...turnout,
    covariates: ['pc_college'],
  }),
  elect80: field('elect80, usual model', 'field/elect80.csv', {
    ...turnout,
    covariates: ['pc_college', 'pc_homeownership', 'pc_income'],
  }),
  berlin: field('Berlin', 'field/berlin_prenzlauer.csv', {
    response: 'log(price)',
    covariates: ['review_sco', 'accommodat', 'bathrooms'],
    coordinates: ['X', 'Y'],
  }),
  california: field('California', 'field/california_housing.csv', {
    response: 'log(median_house_value)',
    covariates: ['median_income', 'housing_median_age'],
    coordinates: ['longitude', 'latitude'],
    space: 'lonlat',
  }),
};

const groups = { cells, smooth, noGap, large, shapes, heldOut, real };

module.exports = { datasets: Object.assign({}, ...Object.values(groups)), groups: mapValues(groups, Object.keys) };
