// The real data sets of the reference data's benchmark folders, with the peers' held-out errors.
const { readTable } = require('../../dist');
const { loadJson, referencePath } = require('../common/paths');
const { QUICK_ROWS, keepRows } = require('./rows');

// The peers' errors are for this fold. The constants were chosen on the others.
const REPORTED_FOLD = 0;
const SPOILT_EVERY = 300;

/** Real data has one split, and so one replicate. `spoil` changes the training table. */
function realSet({ name, folder, rows, options, heldOutError }, spoil = (table) => table) {
  const load = async (_, quick, fold = REPORTED_FOLD) => {
    const step = quick ? Math.ceil(rows / QUICK_ROWS) : 1;
    const all = keepRows(await readTable(referencePath(`${folder}/${name}.csv`)), (row) => row % step === 0);
    const table = spoil(keepRows(all, (row) => row % 5 !== fold));
    return { table, heldOut: keepRows(all, (row) => row % 5 === fold), options };
  };
  return { label: name, rows, peers: heldOutError, load, real: true };
}

/** With one response in 300 multiplied by a factor, and at least one. */
function spoiltSet(set, factor) {
  const { response } = set.options;
  const spoil = (value, row) => (row % SPOILT_EVERY === 50 ? factor * value : value);
  return {
    ...realSet(set, (table) => ({ ...table, [response]: table[response].map(spoil) })),
    clean: set.name,
    factor,
  };
}

const sets = ['benchmark', 'benchmark-more'].flatMap((folder) =>
  (loadJson(referencePath(`${folder}/sets.json`)) ?? []).map((set) => ({ ...set, folder })),
);
const gaussian = sets.filter(({ options }) => !options.family);
const byName = (chosen) => Object.fromEntries(chosen.map((set) => [set.name, realSet(set)]));

module.exports = {
  real: byName(gaussian),
  realCounts: byName(sets.filter(({ options }) => options.family)),
  spoilt: Object.fromEntries(
    [10, 100].flatMap((factor) => gaussian.map((set) => [`${set.name}-times-${factor}`, spoiltSet(set, factor)])),
  ),
};
