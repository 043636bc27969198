// Counts and successes whose coefficients jump by 1 on the link's scale, or do not jump.
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../dist/base/random');
const { BORDERS } = require('./rough');
const { LAYOUTS, columnsOf } = require('./layouts');
const { QUICK_ROWS } = require('./rows');

const TRIALS = 20;

/** The arrivals of a Poisson process of rate 1 before this time. */
function poisson(mean, { uniform }) {
  let count = -1;
  for (let time = 0; time <= mean; count++) time -= Math.log(1 - uniform());
  return count;
}

const binomial = (chance, { uniform }) => Array.from({ length: TRIALS }, uniform).filter((u) => u < chance).length;

// Counts have a mean near 5.
const FAMILIES = {
  poisson: { level: 1.4, draw: (link, random) => poisson(Math.exp(link), random) },
  binomial: { level: 0, draw: (link, random) => binomial(1 / (1 + Math.exp(-link)), random), trials: 'trials' },
};
const TRENDS = [(s1, s2) => 0.3 * (s1 - s2 * s2), (s1, s2) => 0.2 * s1 * s2];

/** `spread` is that of each row's own effect on the link, which makes the counts overdispersed. */
function simulateCounts({ family, borders, spread = 0, n = 3000, seed = 1 }) {
  const { level, draw, trials } = FAMILIES[family];
  const random = seededRandom(seed);
  const points = LAYOUTS.scattered(n, random);
  const [s1, s2] = columnsOf(points);
  const [intercept, slope] = BORDERS[borders].map((partition, k) => {
    const regions = Int32Array.from(points, (point) => 1 + partition(...point));
    const step = (region) => (borders === 'none' ? 0 : (region % 2) - 0.5);
    const coefficients = s1.map((_, i) => (k === 0 ? level : 0) + step(regions[i]) + TRENDS[k](s1[i], s2[i]));
    return { regions, coefficients };
  });
  const x = gaussianProcess(s1, s2, 0.1, random.normal);
  // The effects leave a count's mean as it is.
  const effect = () => spread * random.normal() - (trials ? 0 : spread ** 2 / 2);
  const y = x.map((value, i) => draw(intercept.coefficients[i] + slope.coefficients[i] * value + effect(), random));
  const options = { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'], family, trials };
  return { table: { s1, s2, x, y, trials: x.map(() => TRIALS) }, options, truth: { intercept, x: slope } };
}

const countCase = (settings) => {
  const { family, borders, spread } = settings;
  const words = [family, borders === 'none' ? 'no border' : borders, ...(spread ? ['overdispersed'] : [])];
  const load = (seed, quick) => simulateCounts({ ...settings, seed, ...(quick && { n: QUICK_ROWS }) });
  return [words.join('-').replace(' ', '-'), { label: words.join(', '), load }];
};

const CASES = [{ borders: 'fronts' }, { borders: 'bands' }, { borders: 'none' }, { borders: 'none', spread: 0.5 }];

module.exports = {
  poisson,
  simulateCounts,
  counts: Object.fromEntries(
    Object.keys(FAMILIES).flatMap((family) => CASES.map((settings) => countCase({ family, ...settings }))),
  ),
};
