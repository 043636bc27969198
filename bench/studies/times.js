// Data with a third axis: the reference data's real sets, and simulated panels.
const { readTable } = require('../../dist');
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../dist/base/random');
const { loadJson, referencePath } = require('../common/paths');
const { QUICK_ROWS, keepRows } = require('./rows');
const { PARTITIONS } = require('./shapes');

function timedSet({ name, rows, options, heldOutError }) {
  const load = async (_, quick) => {
    const step = quick ? Math.ceil(rows / QUICK_ROWS) : 1;
    const all = keepRows(await readTable(referencePath(`time/${name}.csv`)), (row) => row % step === 0);
    return { table: keepRows(all, (row) => !all.test[row]), heldOut: keepRows(all, (row) => all.test[row]), options };
  };
  return [`timed-${name}`, { label: name, rows, peers: heldOutError, load, real: true }];
}

/**
 * Every site in every year. Each year has a shock of its own and a fresh field, and the noise has an SD of 1. The
 * intercept jumps along a wave, and x has a slope of 0.5. `year` has none.
 */
function simulatePanel({ sites, years, jump = 0, shock = 0.7, field = 0.4, seed }) {
  const { uniform, normal } = seededRandom(seed);
  const [across, up] = [0, 1].map(() => Float64Array.from({ length: sites }, uniform));
  const table = { s1: [], s2: [], year: [], x: [], y: [] };
  const regions = [];
  for (let year = 2001; year <= 2000 + years; year++) {
    const level = shock * normal();
    const fresh = field > 0 ? gaussianProcess(across, up, 0.2, normal) : undefined;
    across.forEach((s1, site) => {
      const [x, region] = [normal(), PARTITIONS.wave(s1, up[site])];
      const y = level + field * (fresh?.[site] ?? 0) + jump * region + 0.5 * x + normal();
      for (const [name, value] of Object.entries({ s1, s2: up[site], year, x, y })) table[name].push(value);
      regions.push(region);
    });
  }
  return { table, regions, options: { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'], time: 'year' } };
}

const panel = (label, settings, own) => ({
  label,
  load(seed, quick) {
    const { table, options } = simulatePanel({ ...settings, seed, ...(quick && { sites: 30 }) });
    return { table, options: { ...options, ...own } };
  },
});

const SHOCKS = { sites: 60, years: 12, field: 0 };
const sets = loadJson(referencePath('time/sets.json')) ?? [];

module.exports = {
  simulatePanel,
  timed: Object.fromEntries(sets.filter(({ options }) => !options.family).map(timedSet)),
  timedAmounts: Object.fromEntries(sets.filter(({ options }) => options.family).map(timedSet)),
  shocks: {
    'shocks-timed': panel('With `time`', SHOCKS, { covariates: ['year'] }),
    'shocks-untimed': panel('Without', SHOCKS, { covariates: ['year'], time: undefined }),
  },
  panels: {
    'panel-one-year': panel('A jump of 1, one year', { sites: 300, years: 1, jump: 1 }, { time: undefined }),
    'panel-ten-years': panel('A jump of 1, ten years', { sites: 300, years: 10, jump: 1 }),
    'panel-no-border': panel('No jump, ten years', { sites: 300, years: 10 }),
  },
};
