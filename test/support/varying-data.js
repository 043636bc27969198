// Small seeded tables for the comparators' tests.
const { seededRandom } = require('../../dist/base/random');

/**
 * Coefficients that jump across the diagonal and drift elsewhere. `dummy` is 1 only in a corner, `step` is constant on
 * each half of the map, and `weight` is sometimes 0. Row i stands at site i % sites.
 */
function varyingTable({ seed = 1, rows = 80, sites = rows, grid = false, noise = 0.2 } = {}) {
  const { uniform, normal } = seededRandom(seed);
  const side = Math.ceil(Math.sqrt(sites));
  const places = Array.from({ length: sites }, (_, s) =>
    grid ? [(s % side) / side, Math.floor(s / side) / side] : [uniform(), uniform()],
  );
  const records = Array.from({ length: rows }, (_, i) => {
    const [u, v] = places[i % sites];
    const [a, b, c] = [normal(), 3 + normal(), normal()];
    const dummy = Number(i === 0 || (u + v < 0.6 && i % 2 === 0));
    const y = (u > v ? 1 : -1) * (1 + a) + v * b + 0.5 * c + dummy + noise * normal();
    const weight = i % 11 === 10 ? 0 : 0.3 + 2 * uniform();
    return { u, v, lon: 160 + 40 * u, lat: 30 + 55 * v, a, b, c, dummy, step: Number(u > 0.5), weight, y };
  });
  return Object.fromEntries(Object.keys(records[0]).map((name) => [name, records.map((record) => record[name])]));
}

const BASE = { response: 'y', covariates: ['a'], coordinates: ['u', 'v'], threads: 1 };

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Of mean 1 over the rows that count, as `fit` takes them. */
function weightsOf(table, options) {
  const given = options.weights ? table[options.weights] : table.y.map(() => 1);
  const mean = sum(given) / given.filter((weight) => weight > 0).length;
  return given.map((weight) => weight / mean);
}

const columnOf = (table, name) => (name === 'intercept' ? table.y.map(() => 1) : table[name]);

/** NaN if either has one. */
const largestGap = (a, b) => Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

const codesOf = (model) => model.warnings.map(({ code }) => code);

module.exports = { BASE, codesOf, columnOf, largestGap, sum, varyingTable, weightsOf };
