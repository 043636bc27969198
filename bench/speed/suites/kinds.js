// Simulated tables for each kind of model.
const fs = require('node:fs');
const path = require('node:path');
const { simulate } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');

/** The models. Each turns rows with borders and fields into its own, given a source of uniform numbers. */
const KINDS = {
  plain: (workload) => workload,
  effects({ table, options }, uniform) {
    const { s1, s2 } = table;
    const zone = s1.map((across, i) => 6 * Math.floor(6 * across) + Math.floor(6 * s2[i]));
    const [group, w] = [s1.map(() => Math.floor(20 * uniform())), s1.map(uniform)];
    const y = table.y.map((value, i) => value + 0.3 * Math.sin(zone[i]) + Math.sin(group[i]) + Math.sin(5 * w[i]));
    return {
      table: { ...table, y, zone, group, w },
      options: { ...options, zones: 'zone', groups: ['group'], curves: ['w'] },
    };
  },
  time({ table, options }, uniform) {
    const { s1, s2 } = table;
    const year = s1.map(() => 2000 + Math.floor(10 * uniform()));
    const y = table.y.map((value, i) => value + 0.5 * Math.sin(year[i] / 3 + 6 * s1[i]) * Math.cos(5 * s2[i]));
    return { table: { ...table, y, year }, options: { ...options, time: 'year' } };
  },
  counts: (workload) => workload,
  successes: (workload) => workload,
  amounts({ table, options }, uniform) {
    // The sum of a count of exponential amounts is Tweedie's, at a power of 1.5.
    const sumOf = (count) => (count > 0 ? sumOf(count - 1) - Math.log(1 - uniform()) : 0);
    return { table: { ...table, y: table.y.map(sumOf) }, options: { ...options, family: 'tweedie' } };
  },
};

const POISSON = { study: 1, family: 'poisson' };
const RESPONSES = { counts: POISSON, amounts: POISSON, successes: { study: 1, family: 'binomial' } };

/** What each adds to the model of mgcv.R, and its family there. */
const IN_MGCV = {
  effects: { terms: '+ s(zone, bs = "re") + s(group, bs = "re") + s(w)' },
  time: { terms: '+ s(year, k = 5)' },
  counts: { family: 'poisson' },
  successes: { family: 'binomial' },
  amounts: { family: 'tw()' },
};

/** Rows to fit, and as many others to predict. */
const drawn = (n, response) =>
  [1, 2].map((seed) => simulate({ n, seed, pattern: 'no-gap', fields: { intercept: 0.5, slope: 0.3 }, ...response }));

function writeCsv(file, columns) {
  const lines = Array.from(columns.y, (_, row) => Object.values(columns).map((values) => values[row]));
  fs.writeFileSync(file, `${[Object.keys(columns), ...lines].join('\n')}\n`);
  return file;
}

/** Each table is in a file too. */
function workloadOf(kind, n, folder) {
  const pair = drawn(n, RESPONSES[kind] ?? { noise: 0.3 });
  const [{ table, options }, { table: fresh }] = pair.map((each, i) => KINDS[kind](each, seededRandom(1 + i).uniform));
  const [fitFile, freshFile] = [table, fresh].map((each, i) => writeCsv(path.join(folder, `${n}-${i}.csv`), each));
  return { table, options, fresh, fitFile, freshFile };
}

module.exports = { IN_MGCV, workloadOf };
