// Fresh draws of ordinary tables, on maps that change in layout, shape and size with the seed.
const { seededRandom } = require('../../dist/base/random');

const SEEDS = Array.from({ length: 10 }, (_, i) => i + 1);
const MAP = { response: 'y', coordinates: ['e', 'n'], threads: 1 };

const meanOf = (values) => [...values].reduce((sum, value) => sum + value, 0) / values.length;
const rmseOf = ({ predicted }, { y }) => Math.sqrt(meanOf(Array.from(y, (value, i) => (value - predicted[i]) ** 2)));
const coverageOf = ({ lower, upper }, { y }, counts = () => true) =>
  meanOf(Array.from(y, (value, i) => value >= lower[i] && value <= upper[i]).filter((_, i) => counts(i)));

const columnsOf = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));

/**
 * `sites(count)` gives places { e, n, u, smooth }: scattered, jittered or clumped. `u` runs from 0 to 1 across the map,
 * and `smooth` is a wave over it.
 */
function draw(seed) {
  const { uniform, normal } = seededRandom(7000 + seed);
  const [width, height] = [
    [1, 1],
    [3, 1],
    [1, 2],
  ][seed % 3];
  const phase = 6 * uniform();
  const sites = (count) =>
    Array.from({ length: count }, (_, i) => {
      const side = Math.ceil(Math.sqrt(count));
      const scattered = [uniform(), uniform()];
      const jittered = [((i % side) + scattered[0] / 2) / side, (Math.floor(i / side) + scattered[1] / 2) / side];
      const clumped = scattered.map((value) => value + Math.sin(6 * Math.PI * value) / 24);
      const [u, v] = [scattered, jittered, scattered, clumped][seed % 4];
      return { e: width * u, n: height * v, u, smooth: Math.sin(3 * u + phase) + Math.cos(2 * v - phase) };
    });
  const size = 300 + 50 * (seed % 5);
  return {
    uniform,
    normal,
    sites,
    size,
    tableOf: (count, rowAt) => columnsOf(sites(count).map((site, i) => ({ ...site, ...rowAt(site, i) }))),
  };
}

/** What `measure` finds on each of ten draws. */
async function overDraws(measure) {
  const found = [];
  for (const seed of SEEDS) found.push(await measure(draw(seed), seed));
  return found;
}

/** An expectation that a number lies in a range. */
const within = (low, high) => ({
  asymmetricMatch: (value) => value >= low && value <= high,
  toAsymmetricMatcher: () => `from ${low} to ${high}`,
  $$typeof: Symbol.for('jest.asymmetricMatcher'),
});

module.exports = { columnsOf, coverageOf, MAP, meanOf, overDraws, rmseOf, within };
