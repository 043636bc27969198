// The data that contenders fit. Each workload is { table, options }.
const { readTable, simulate } = require('../../dist');
const { planarTree } = require('../../dist/geometry/planar-tree');
const { loadJson, referencePath } = require('../common/paths');

const KNOTS = 40;

/** Study 2 with no gap at the borders, and further covariates of constant effect to make up the terms. */
function simulated(n, terms = 2) {
  const { table, options } = simulate({ study: 2, pattern: 'no-gap', n });
  for (let k = 2; k < terms; k++) {
    const { x } = simulate({ locations: { s1: table.s1, s2: table.s2 }, seed: k }).table;
    table[`x${k}`] = x;
    table.y = table.y.map((value, i) => value + 0.5 * x[i]);
    options.covariates.push(`x${k}`);
  }
  return { table, options };
}

/** The same with ripples on the intercept and the slope, which the default fit follows with its fields. */
function roughened({ table, options }) {
  const { s1, s2, x } = table;
  const ripple = (i) =>
    Math.sin(70 * s1[i]) * Math.cos(9 * s1[i] + 55 * s2[i]) + 0.5 * x[i] * Math.sin(31 * s1[i] + 40 * s2[i]);
  return { table: { ...table, y: table.y.map((value, i) => value + ripple(i)) }, options };
}

/** Settings that leave nothing to tune, near what tuning would choose for `simulated(n)`. */
const fixedSettings = (n, maxIterations = 100) => ({
  refine: false,
  knots: KNOTS,
  lambda: 1 / Math.sqrt(n),
  smoothing: 0.05 / n,
  tolerance: 0,
  maxIterations,
});

/** The paper's ocean data, as the authors fitted it and as a user would, with the published result. */
async function ocean() {
  const table = await readTable(referencePath('ocean/woa13-25w.csv'));
  const published = await readTable(referencePath('ocean/woa13-25w-published.csv'));
  const options = require(referencePath('ocean/woa13-25w-options.json'));
  const { response, covariates } = options;
  return {
    label: 'Ocean',
    fixed: { table, options },
    open: { table, options: { response, covariates, coordinates: ['latitude', 'depth'], space: 'section' } },
    published: ['intercept', ...covariates].map((name) => ({
      coefficients: published[`beta_${name}`],
      clusters: published[`cluster_${name}`],
    })),
  };
}

/** Simulated data in the same form, with the knots and the tree spelt out so that the JavaScript baseline can fit it. */
function oceanStandIn(n, iterations) {
  const open = simulated(n);
  const { s1, s2 } = open.table;
  const tree = planarTree(s1, s2);
  const options = {
    ...open.options,
    ...fixedSettings(n, iterations),
    standardize: false,
    knots: Array.from({ length: KNOTS }, (_, i) => [s1[i], s2[i]]),
    graph: Array.from({ length: n - 1 }, (_, edge) => [tree[2 * edge], tree[2 * edge + 1]]),
  };
  return { label: `Simulated (${n.toLocaleString('en-US')} rows)`, fixed: { table: open.table, options }, open };
}

/** The reference data's sets in these folders that are wanted, by size, as { name, rows, file, workload }. */
function setsIn(folders, wanted) {
  const sets = folders.flatMap((folder) =>
    (loadJson(referencePath(`${folder}/sets.json`)) ?? []).map((set) => ({ ...set, folder })),
  );
  return Promise.all(
    sets
      .filter(wanted)
      .sort((a, b) => a.rows - b.rows)
      .map(async ({ name, folder, rows, options }) => {
        const file = referencePath(`${folder}/${name}.csv`);
        return { name, rows, file, workload: { table: await readTable(file), options } };
      }),
  );
}

const BENCHMARKS = ['benchmark', 'benchmark-more'];
const realSets = () => setsIn(BENCHMARKS, ({ rows, options }) => rows > 1000 && !options.family);
const isLarge = ({ rows, options }) => rows > 5000 && !options.family;
const largeSets = () => setsIn(BENCHMARKS, isLarge);
const otherSets = () => setsIn(BENCHMARKS, (set) => !isLarge(set));
const borderSets = () => setsIn(['borders'], ({ kind }) => kind === 'border');

module.exports = {
  KNOTS,
  realSets,
  largeSets,
  otherSets,
  borderSets,
  simulated,
  roughened,
  fixedSettings,
  ocean,
  oceanStandIn,
};
