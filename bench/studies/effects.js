// Models with more to them than one varying slope: many slopes, made-up zones, and counts that are only overdispersed.
const { seededRandom } = require('../../dist/base/random');
const { poisson } = require('./counts');
const { placebos } = require('./known-borders');
const { simulateRough } = require('./rough');
const { QUICK_ROWS, keepRows } = require('./rows');

const NEW_ROWS = 500;
const SLOPE = 0.5;
const MADE_UP_ZONES = 20;

/** Independent normal covariates. The first slope is `first(s1)`, and the others are constant. */
function simulateSlopes({ n, slopes, noise = 1, first = () => SLOPE, seed }) {
  const { uniform, normal } = seededRandom(seed);
  const column = (value) => Float64Array.from({ length: n }, (_, i) => value(i));
  const [s1, s2] = [column(uniform), column(uniform)];
  const covariates = Array.from({ length: slopes }, (_, k) => `x${k}`);
  const xs = covariates.map(() => column(normal));
  const y = column((i) => xs.reduce((sum, x, k) => sum + (k === 0 ? first(s1[i]) : SLOPE) * x[i], noise * normal()));
  return {
    table: { s1, s2, y, ...Object.fromEntries(covariates.map((name, k) => [name, xs[k]])) },
    options: { response: 'y', covariates, coordinates: ['s1', 's2'] },
  };
}

function constantSlopes([rows, slopes]) {
  const load = (seed) => {
    const { table, options } = simulateSlopes({ n: rows + NEW_ROWS, slopes, seed });
    return { table: keepRows(table, (i) => i < rows), heldOut: keepRows(table, (i) => i >= rows), options };
  };
  return [`constant-${rows}-${slopes}`, { rows, slopes, load }];
}

const oneJumpingSlope = {
  load: (seed, quick) =>
    simulateSlopes({ n: quick ? QUICK_ROWS : 500, slopes: 15, noise: 0.5, first: (s1) => SLOPE + (s1 > 0.5), seed }),
};

/** Each row goes to the nearest of some random rows. */
function withMadeUpZones({ table, options }, seed) {
  const { uniform } = seededRandom(1000 + seed);
  const [xs, ys] = options.coordinates.map((name) => table[name]);
  const seats = Array.from({ length: MADE_UP_ZONES }, () => Math.floor(uniform() * xs.length));
  const zone = Array.from(xs, (x, i) => {
    const distances = seats.map((seat) => Math.hypot(x - xs[seat], ys[i] - ys[seat]));
    return `z${distances.indexOf(Math.min(...distances))}`;
  });
  return { table: { ...table, zone }, options: { ...options, zones: 'zone', maxClusters: 1 } };
}

const zonesOnField = (smoothness) => [
  `zones-on-field-${smoothness}`,
  {
    label: `Matérn ${2 * smoothness}/2 fields`,
    load: (seed, quick) =>
      withMadeUpZones(simulateRough({ smoothness, range: 0.15, noise: 0.3, n: quick ? QUICK_ROWS : 1000, seed }), seed),
  },
];

const zonesOnPlacebo = ([name, { load }]) => [
  `zones-on-${name}`,
  { label: name, load: async (seed, quick) => withMadeUpZones(await load(seed, quick), seed) },
];

/** A gamma variable of mean 1, by Jöhnk's method. The shape is under 1. */
function gamma(shape, { uniform }) {
  for (;;) {
    const [a, b] = [uniform() ** (1 / shape), uniform() ** (1 / (1 - shape))];
    if (a + b <= 1) return (-Math.log(1 - uniform()) * a) / (a + b) / shape;
  }
}

/** Negative binomial counts with no pattern, a mean near 8 and an overdispersion of 1.43. */
function simulateOverdispersed({ n = 600, seed, effect = (random) => gamma(0.7, random) }) {
  const random = seededRandom(seed);
  const { table, options } = simulateSlopes({ n, slopes: 1, seed: 1000 + seed });
  const exposure = table.y.map(() => 1 + 12 * random.uniform());
  const y = exposure.map((size, i) => poisson(size * Math.exp(SLOPE * table.x0[i]) * effect(random), random));
  return { table: { ...table, exposure, y }, options: { ...options, family: 'poisson', exposure: 'exposure' } };
}

module.exports = {
  simulateOverdispersed,
  simulateSlopes,
  overdispersed: {
    overdispersed: { load: (seed, quick) => simulateOverdispersed({ seed, ...(quick && { n: QUICK_ROWS }) }) },
  },
  constant: Object.fromEntries(
    [
      [100, 3],
      [100, 8],
      [300, 3],
      [300, 8],
    ].map(constantSlopes),
  ),
  manySlopes: { 'one-jumping-slope': oneJumpingSlope },
  madeUpZones: Object.fromEntries([...[0.5, 1.5].map(zonesOnField), ...Object.entries(placebos).map(zonesOnPlacebo)]),
};
