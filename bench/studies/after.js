// What is measured after a fit: totals against the truth, and a refit against a fresh fit.
const { fit } = require('../../dist');
const { assignFolds } = require('../../dist/outputs/comparison/folds');
const { predictionFigures } = require('./figures');
const { keepRows } = require('./rows');

const BLOCKS = 20;

/** The result, and the processor's seconds. */
async function timed(work) {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

/** For each total: whether its interval holds the sum of `values`, and its error in standard errors. */
async function judged(model, table, values, options) {
  const totals = await model.total(table, { ...options, threads: 1 });
  return totals.map(({ group, total, standardError, lower, upper }) => {
    const truth = values.reduce(
      (sum, value, row) => (group === null || table[options.by][row] === group ? sum + value : sum),
      0,
    );
    return { covered: lower <= truth && truth <= upper, z: (total - truth) / standardError };
  });
}

async function totalsOfParts(model, { cells }) {
  const [whole] = await judged(model, cells, cells.truth, {});
  return { whole, parts: await judged(model, cells, cells.truth, { by: 'part' }) };
}

/** The table with each row's block, of so many compact ones with equal shares of the locations. */
function inBlocks(table, { coordinates, space = 'plane' }) {
  const [x, y] = coordinates.map((name) => Float64Array.from(table[name]));
  return { ...table, block: assignFolds(x, y, [], BLOCKS, 1, { space, blocksPerFold: 1 }) };
}

/** Of the held-out rows, which lie among the fitted ones; and of whole blocks, which a second fit has not seen. */
async function heldOutSums(model, { table, heldOut, options }) {
  const sumsOf = (fitted, rows) => judged(fitted, rows, rows[options.response], { by: 'block', noise: true });
  const blocked = inBlocks(table, options);
  const [seen, unseen] = [false, true].map((held) =>
    keepRows(blocked, (row) => (blocked.block[row] % 4 === 0) === held),
  );
  return {
    among: await sumsOf(model, inBlocks(heldOut, options)),
    apart: await sumsOf(await fit(seen, options), unseen),
  };
}

/** A fit of all but one row in 101 is refitted to all of them. */
async function refitted(model, loaded) {
  const { table, options, cpuSeconds } = loaded;
  const isOld = (row) => row % 101 !== 50;
  const old = await fit(keepRows(table, isOld), options);
  const [again, seconds] = await timed(() => old.refit(table, { threads: 1 }));
  const later = again.terms.map(({ clusters }) => clusters?.filter((_, row) => isOld(row)));
  const kept = old.fitted.filter((_, row) => old.terms.every(({ clusters }, k) => clusters?.[row] === later[k]?.[row]));
  return {
    time: seconds / cpuSeconds,
    error: predictionFigures(again, loaded).error / predictionFigures(model, loaded).error,
    kept: kept.length / old.fitted.length,
    stale: again.warnings.some(({ code }) => code === 'STALE_MODEL'),
  };
}

module.exports = { heldOutSums, inBlocks, judged, refitted, timed, totalsOfParts };
