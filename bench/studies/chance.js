// Maps with no border, or exactly one. Each draw has a size, a shape and a field of its own.
const { readTable } = require('../../dist');
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../dist/base/random');
const { hasReferenceData, referencePath } = require('../common/paths');
const { poisson } = require('./counts');
const { LAYOUTS, columnsOf, sidesOf } = require('./layouts');
const { QUICK_ROWS, keepRows } = require('./rows');

const REAL_MAPS = [
  ...['swiss-tax', 'us-smoking', 'germany-church', 'placebo-rain', 'placebo-argo-gyre'].map((set) => `borders/${set}`),
  ...['belgium-income', 'poland-partitions', 'brazil-school', 'kola-chromium'].map((set) => `borders-more/${set}`),
];
/** Over the field's standard deviation. */
const NOISES = [0, 0.03, 0.1, 0.3, 1];

/** Evenly on a logarithmic scale. */
const between = (low, high, { uniform }) => low * (high / low) ** uniform();
const anyAspect = (random) => between(1 / 4, 4, random);

/** Scaled so that their bounding box has an area of 1. */
async function realSites(seed) {
  const { x, y } = await readTable(referencePath(`${REAL_MAPS[seed % REAL_MAPS.length]}.csv`));
  const side = Math.sqrt([x, y].reduce((area, axis) => area * (Math.max(...axis) - Math.min(...axis)), 1));
  return Array.from(x, (_, i) => [x[i] / side, y[i] / side]);
}

/** Smoothness, noise and the presence of a slope go through all their combinations in 20 seeds. */
function pureField(points, seed, random) {
  const [s1, s2] = columnsOf(points);
  const field = () => gaussianProcess(s1, s2, between(0.03, 0.5, random), random.normal, seed % 2 ? 0.5 : 1.5);
  const y = field().map((value) => value + NOISES[seed % NOISES.length] * random.normal());
  const options = { response: 'y', coordinates: ['s1', 's2'] };
  if (seed % 4 < 2) return { table: { s1, s2, y }, options };
  const [x, slope] = [s1.map(random.normal), field()];
  return {
    table: { s1, s2, x, y: y.map((value, i) => value + (1 + 0.3 * slope[i]) * x[i]) },
    options: { ...options, covariates: ['x'] },
  };
}

/** `offset` keeps the cases' draws apart. */
const drawn = (label, offset, draw) => ({
  label,
  load: (seed, quick) => draw(seededRandom(1000 * offset + seed), seed, (n) => (quick ? QUICK_ROWS : Math.round(n))),
});

const layoutNames = Object.keys(LAYOUTS);
const pureFields = Object.fromEntries([
  ...layoutNames.map((name, index) => [
    `pure-${name}`,
    drawn(name, 1 + index, (random, seed, rows) =>
      pureField(LAYOUTS[name](rows(between(400, 8000, random)), random, anyAspect(random)), seed, random),
    ),
  ]),
  ...(hasReferenceData
    ? [['pure-real', drawn('real maps', 10, async (random, seed) => pureField(await realSites(seed), seed, random))]]
    : []),
  [
    'pure-large',
    drawn('the first seven in turn, on 10,000 to 100,000 rows', 11, (random, seed, rows) => {
      const layout = LAYOUTS[layoutNames[seed % layoutNames.length]];
      return pureField(layout(rows(between(10_000, 100_000, random)), random, anyAspect(random)), seed, random);
    }),
  ],
]);

/** A straight line at any angle, near the middle of the map. */
function halves(points, aspect, random) {
  const [angle, middle] = [
    Math.PI * random.uniform(),
    sidesOf(aspect).map((side) => side * (0.4 + 0.2 * random.uniform())),
  ];
  return Int32Array.from(points, ([s1, s2]) =>
    Number((s1 - middle[0]) * Math.cos(angle) + (s2 - middle[1]) * Math.sin(angle) > 0),
  );
}

function parted(points, regions, intercepts, respond, more) {
  const [s1, s2] = columnsOf(points);
  return {
    table: { s1, s2, y: intercepts.map(respond) },
    options: { response: 'y', coordinates: ['s1', 's2'], ...more },
    truth: { intercept: { regions, coefficients: intercepts } },
  };
}

/** The jump is three times the root mean square difference between neighbouring cells. */
function steppedGrid(random, _, rows) {
  const n = rows(between(900, 3600, random));
  const points = LAYOUTS.square(n);
  const range = between(0.1, 0.5, random);
  const field = gaussianProcess(...columnsOf(points), range, random.normal);
  const jump = 3 * Math.sqrt(-2 * Math.expm1(-1 / Math.sqrt(n) / range));
  const regions = halves(points, 1, random);
  return parted(
    points,
    regions,
    field.map((value, i) => value + jump * regions[i]),
    (mean) => mean,
  );
}

/** A wave and a bowl, with a jump of 1. */
function steppedTrend(random, n, level = 0) {
  const aspect = anyAspect(random);
  const points = LAYOUTS.scattered(n, random, aspect);
  const [[width, height], regions] = [sidesOf(aspect), halves(points, aspect, random)];
  const [frequency, phase, bowl] = [2 + 4 * random.uniform(), 2 * Math.PI * random.uniform(), random.normal()];
  const trend = ([s1, s2]) => 0.7 * Math.sin((frequency * s1) / width + phase) + bowl * (s2 / height) ** 2;
  return [points, regions, Float64Array.from(points, (point, i) => level + trend(point) + regions[i])];
}

const oneBorder = {
  'stepped-grid': drawn('A rough grid', 12, steppedGrid),
  'stepped-trend': drawn('A trend', 13, (random, _, rows) => {
    const noise = between(0.05, 0.3, random);
    return parted(...steppedTrend(random, rows(between(500, 8000, random))), (mean) => mean + noise * random.normal());
  }),
  'stepped-counts': drawn('A trend in Poisson counts', 14, (random, _, rows) =>
    parted(...steppedTrend(random, rows(between(1000, 8000, random)), 1.5), (link) => poisson(Math.exp(link), random), {
      family: 'poisson',
    }),
  ),
};

/** Heaton and others' two grids. The rows under clouds are held out. */
function cloudyGrid(name) {
  const load = async (_, quick) => {
    const all = await readTable(referencePath(`large/${name}.csv.gz`));
    const step = quick ? Math.ceil(all.test.length / QUICK_ROWS) : 1;
    const part = (test) =>
      keepRows(all, (row) => row % step === 0 && all.test[row] === test && Number.isFinite(all.temperature[row]));
    const options = { response: 'temperature', coordinates: ['lon', 'lat'], space: 'lonlat' };
    return { table: part(0), heldOut: part(1), options };
  };
  return [name, { label: name, load, real: true }];
}

const satellite = Object.fromEntries(hasReferenceData ? ['modis', 'modis-simulated'].map(cloudyGrid) : []);

module.exports = { between, drawn, oneBorder, pureField, pureFields, satellite };
