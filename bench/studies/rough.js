// Coefficients that wander as random fields do, with and without borders.
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../dist/base/random');
const { LAYOUTS, columnsOf } = require('./layouts');
const { QUICK_ROWS } = require('./rows');
const { PARTITIONS } = require('./shapes');

const { whole, wave, arc, quadrants, stripes, within } = PARTITIONS;
const bands = (s1, s2) => [0.5, 0, -0.5].filter((offset) => s2 < s1 + offset).length;

/** The partitions of the intercept and the slope. */
const BORDERS = {
  none: [whole, whole],
  bands: [bands, bands],
  fronts: [arc, wave],
  blocks: [quadrants, stripes],
  island: [whole, within(0.6, 0.4, 0.22)],
};
// Regions that touch differ by at least 1.
const LEVELS = [
  [-0.5, 0.5, -1.5, 1.5],
  [1, 0, 1, -1],
];
const SITES = { even: LAYOUTS.scattered, uneven: LAYOUTS.towns };
const DEVIATIONS = [0.3, 0.15];

/** Returns what `simulate` does, for `fit` and `measure`. */
function simulateRough({ borders = 'none', smoothness, range, noise = 0.1, layout = 'even', n = 2000, seed = 1 }) {
  const random = seededRandom(seed);
  const points = SITES[layout](n, random);
  const [s1, s2] = columnsOf(points);
  const [intercept, slope] = BORDERS[borders].map((partition, k) => {
    const regions = Int32Array.from(points, (point) => 1 + partition(...point));
    const field = gaussianProcess(s1, s2, range, random.normal, smoothness);
    return { regions, coefficients: field.map((value, i) => LEVELS[k][regions[i] - 1] + DEVIATIONS[k] * value) };
  });
  const x = gaussianProcess(s1, s2, 0.1, random.normal);
  const y = x.map((value, i) => intercept.coefficients[i] + slope.coefficients[i] * value + noise * random.normal());
  const options = { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'] };
  return { table: { s1, s2, x, y }, options, truth: { intercept, x: slope } };
}

const roughCase = (settings) => {
  const { borders, smoothness, range, noise = 0.1, layout = 'even' } = settings;
  const label = `Matérn ${2 * smoothness}/2, range ${range}, noise ${noise}, ${layout} sites`;
  return [
    ['rough', borders ?? 'none', smoothness, range, noise, layout].join('-'),
    {
      label: borders ? `${borders}: ${label}` : label,
      withSupport: borders !== undefined,
      load: (seed, quick) => simulateRough({ ...settings, seed, ...(quick && { n: QUICK_ROWS }) }),
    },
  ];
};

// Half of all combinations, with each value of each setting as often as any other.
const borderless = [0.5, 1.5].flatMap((smoothness, i) =>
  [0.05, 0.15, 0.3].flatMap((range, j) =>
    [0.1, 0.5].map((noise, k) => roughCase({ smoothness, range, noise, layout: (i + j + k) % 2 ? 'uneven' : 'even' })),
  ),
);

const bordered = [
  { borders: 'bands', smoothness: 0.5, range: 0.1 },
  { borders: 'fronts', smoothness: 1.5, range: 0.05 },
  { borders: 'fronts', smoothness: 0.5, range: 0.3, layout: 'uneven' },
  { borders: 'blocks', smoothness: 0.5, range: 0.05 },
  { borders: 'island', smoothness: 1.5, range: 0.15 },
].map(roughCase);

module.exports = {
  BORDERS,
  simulateRough,
  borderless: Object.fromEntries(borderless),
  bordered: Object.fromEntries(bordered),
};
