// Surveys of a map whose true totals are known. The layout, shape, size and smoothness change with the seed.
const { seededRandom } = require('../../dist/base/random');
const { poisson } = require('./counts');
const { LAYOUTS, columnsOf, sidesOf } = require('./layouts');
const { QUICK_ROWS, keepRows } = require('./rows');
const { PARTITIONS } = require('./shapes');

const CELLS = 900;
const NOISE = 0.5;
const WAVES = 500;

/** A sum of waves from Matérn's spectrum, which is Student's t. It shares no approximation with the fit. */
function maternField(s1, s2, range, smoothness, { normal, uniform }) {
  const values = new Float64Array(s1.length);
  for (let wave = 0; wave < WAVES; wave++) {
    const length = range * Math.hypot(...Array.from({ length: 2 * smoothness }, normal));
    const [across, up, phase] = [normal() / length, normal() / length, 2 * Math.PI * uniform()];
    for (let i = 0; i < values.length; i++) values[i] += Math.cos(across * s1[i] + up * s2[i] + phase);
  }
  return values.map((value) => value * Math.sqrt(2 / WAVES));
}

/** A sum of exponential catches: Tweedie's law of power 1.5. */
const amount = (mean, random) =>
  Array.from({ length: poisson(Math.sqrt(mean), random) }, () => -Math.log(1 - random.uniform())).reduce(
    (sum, size) => sum + size * Math.sqrt(mean),
    0,
  );

const FAMILIES = {
  Gaussian: { meanOf: (link) => link, draw: (link, { normal }) => link + NOISE * normal(), options: {} },
  'log-normal': {
    meanOf: (link) => Math.exp(link + NOISE ** 2 / 2),
    draw: (link, { normal }) => Math.exp(link + NOISE * normal()),
    options: { response: 'log(y)' },
  },
  Poisson: {
    meanOf: Math.exp,
    draw: (link, random) => poisson(Math.exp(link), random),
    options: { family: 'poisson' },
  },
  Tweedie: { meanOf: Math.exp, draw: (link, random) => amount(Math.exp(link), random), options: { family: 'tweedie' } },
};

/** A half of the map, a quarter, an eighth and two sixteenths. */
const partOf = (u, v) => (u > 0.5 ? 0 : v > 0.5 ? 1 : u > 0.25 ? 2 : v > 0.25 ? 3 : 4);

function simulateSurvey(family, bordered, seed, quick) {
  const { meanOf, draw, options } = FAMILIES[family];
  const random = seededRandom(seed);
  const pick = (...choices) => choices[Math.floor(choices.length * random.uniform())];
  const aspect = pick(1, 1, 2, 0.5);
  const sites = LAYOUTS[pick('scattered', 'jittered', 'transects', 'towns')](
    quick ? QUICK_ROWS : pick(300, 500, 800),
    random,
    aspect,
  );
  const [s1, s2] = columnsOf([...sites, ...LAYOUTS.square(CELLS, random, aspect)]);
  const [u, v] = [s1, s2].map((values, axis) => values.map((value) => value / sidesOf(aspect)[axis]));
  const field = (range, smoothness) => maternField(s1, s2, range, smoothness, random);
  const [level, slope, x] = [field(pick(0.06, 0.12, 0.25), pick(0.5, 1.5)), field(0.3, 1.5), field(0.05, 0.5)];
  const side = PARTITIONS[pick('wave', 'arc')];
  const links = x.map(
    (value, i) => 0.5 + 0.5 * level[i] + (0.3 + 0.1 * slope[i]) * value + (bordered ? 1.5 * side(u[i], v[i]) - 0.5 : 0),
  );
  const all = { s1, s2, x, part: u.map((_, i) => partOf(u[i], v[i])), truth: links.map(meanOf) };
  return {
    table: {
      ...keepRows(all, (row) => row < sites.length),
      y: links.slice(0, sites.length).map((link) => draw(link, random)),
    },
    cells: keepRows(all, (row) => row >= sites.length),
    options: { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'], ...options },
  };
}

const surveyCase = (family, bordered) => [
  `survey-${family.toLowerCase()}-${bordered ? 'border' : 'plain'}`,
  {
    label: `${family}, ${bordered ? 'a' : 'no'} border`,
    load: (seed, quick) => simulateSurvey(family, bordered, seed, quick),
  },
];

module.exports = {
  surveys: Object.fromEntries(
    Object.keys(FAMILIES).flatMap((family) => [false, true].map((b) => surveyCase(family, b))),
  ),
};
