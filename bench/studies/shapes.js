// Test cases beyond the paper's straight bands. `simulateShape` returns what `simulate` does, for `fit` and `measure`.
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../dist/base/random');
const { LAYOUTS, columnsOf } = require('./layouts');

// Partitions of the unit square into connected regions, numbered from 0.
const within = (x, y, radius) => (s1, s2) => Number(Math.hypot(s1 - x, s2 - y) < radius);
const whole = () => 0;
const wave = (s1, s2) => Number(s2 > 0.5 + 0.2 * Math.sin(3 * Math.PI * s1));
const arc = within(0, 0, 0.75);
const quadrants = (s1, s2) => Number(s1 > 0.45) + 2 * Number(s2 > 0.55);
const stripes = (s1, s2) => Number(s1 + 0.3 * s2 > 0.45) + Number(s1 + 0.3 * s2 > 0.85);
const islands =
  (...discs) =>
  (s1, s2) =>
    1 + discs.findIndex((disc) => disc(s1, s2));
const rings =
  (...discs) =>
  (s1, s2) =>
    discs.filter((disc) => disc(s1, s2)).length;

/** Student's t on three degrees of freedom, scaled to variance 1. */
const heavyTailed = ({ normal }) => normal() / Math.hypot(normal(), normal(), normal());

/** `terms` holds each coefficient's partition, the intercept's first. */
const SHAPES = {
  'curved-front': { terms: [arc, wave] },
  islands: {
    terms: [
      islands(within(0.3, 0.7, 0.18), within(0.75, 0.3, 0.14)),
      islands(within(0.25, 0.25, 0.16), within(0.7, 0.7, 0.2), within(0.8, 0.2, 0.1)),
    ],
  },
  nested: {
    terms: [
      rings(within(0.45, 0.5, 0.4), within(0.4, 0.5, 0.2)),
      rings(within(0.5, 0.5, 0.35), within(0.55, 0.5, 0.17)),
    ],
  },
  'uneven-sampling': { terms: [quadrants, wave], locations: LAYOUTS.towns },
  'heavy-tails': { terms: [quadrants, wave], error: heavyTailed, noise: 0.2 },
  'three-terms': { terms: [arc, wave, stripes] },
  'four-terms': { terms: [quadrants, wave, within(0.5, 0.5, 0.3), whole] },
  grid: { terms: [quadrants, stripes], locations: LAYOUTS.square },
  'offset-covariate': { terms: [arc, wave], covariateMean: 3 },
  'pure-noise': { terms: [whole, whole], signal: 0, noise: 1 },
};

// Each term is a level for each region plus a smooth trend. The levels differ by at least 0.75.
const LEVELS = [-1, 0.5, 1.25, -0.25];
const TRENDS = [
  (s1, s2) => 0.5 * (s1 + s2) ** 1.5,
  (s1, s2) => s1 * s1 - 0.5 * s2,
  (s1, s2) => 0.4 * Math.sin(Math.PI * s1) * s2,
  (s1, s2) => (s1 - s2) ** 2,
];

/** `range` is the covariates' correlation range. The terms are `intercept`, `x`, `x2`, `x3`. */
function simulateShape(name, { n = 1000, seed = 1, range = 0.1, noise } = {}) {
  if (!Object.hasOwn(SHAPES, name))
    throw new Error(`No shape '${name}'. Choose from ${Object.keys(SHAPES).join(', ')}.`);
  const {
    terms,
    locations = LAYOUTS.scattered,
    error = ({ normal }) => normal(),
    covariateMean = 0,
    signal = 1,
  } = SHAPES[name];
  const deviation = noise ?? SHAPES[name].noise ?? 0.1;
  const random = seededRandom(seed);
  const points = locations(n, random);
  const [s1, s2] = columnsOf(points);

  const y = s1.map(() => deviation * error(random));
  const covariates = {};
  const truth = {};
  terms.forEach((partition, k) => {
    const term = ['intercept', 'x'][k] ?? `x${k}`;
    const regions = Int32Array.from(points, (point) => 1 + partition(...point));
    const coefficients = s1.map((_, i) => signal * (LEVELS[(regions[i] + k) % 4] + TRENDS[k](s1[i], s2[i])));
    if (k > 0) covariates[term] = gaussianProcess(s1, s2, range, random.normal).map((value) => value + covariateMean);
    coefficients.forEach((coefficient, i) => (y[i] += k === 0 ? coefficient : coefficient * covariates[term][i]));
    truth[term] = { coefficients, regions };
  });
  const options = { response: 'y', covariates: Object.keys(covariates), coordinates: ['s1', 's2'] };
  return { table: { s1, s2, ...covariates, y }, options, truth };
}

module.exports = {
  PARTITIONS: { whole, wave, arc, quadrants, stripes, within },
  shapeNames: Object.keys(SHAPES),
  simulateShape,
};
