// Maps with one front or none, and steps that move, appear or last. Each draw has a size, a shape and a noise of its own.
const { readTable, simulate } = require('../../dist');
const { gaussianProcess } = require('../../dist/outputs/simulation/gaussian-process');
const { hasReferenceData, referencePath } = require('../common/paths');
const { between, drawn, pureField } = require('./chance');
const { LAYOUTS, columnsOf, sidesOf } = require('./layouts');

const OPTIONS = { response: 'y', coordinates: ['s1', 's2'] };

/** About the signed distance from a wave through the middle of the map, at any angle. */
function wave(aspect, { uniform }) {
  const [angle, phase] = [2 * Math.PI * uniform(), 2 * Math.PI * uniform()];
  const [height, frequency] = [0.05 + 0.08 * uniform(), 4 + 3 * uniform()];
  const [cos, sin, [width, tall]] = [Math.cos(angle), Math.sin(angle), sidesOf(aspect)];
  return (s1, s2) => {
    const [u, v] = [s1 - width / 2, s2 - tall / 2];
    const [along, across] = [cos * u + sin * v, cos * v - sin * u];
    const turn = frequency * along + phase;
    return (across - height * Math.sin(turn)) / Math.hypot(1, height * frequency * Math.cos(turn));
  };
}

function sitesOf(layout, n, random) {
  const aspect = between(1 / 2, 2, random);
  const points = LAYOUTS[layout](n, random, aspect);
  const [s1, s2] = columnsOf(points);
  return { s1, s2, points, aspect, spacing: 1 / Math.sqrt(points.length) };
}

/** A coefficient rises by 2, as tanh(2 · distance / width). So its steepness is 2 / width. */
const tanhFront = (layout, { inSlope, rough } = {}) =>
  function (random, seed, rows) {
    const { s1, s2, aspect, spacing } = sitesOf(layout, rows(between(900, 3600, random)), random);
    const [distance, width, noise] = [wave(aspect, random), (2 + (seed % 7)) * spacing, between(0.05, 0.3, random)];
    const surface = (u, v) => Math.tanh((2 * distance(u, v)) / width);
    const field = rough && gaussianProcess(s1, s2, 0.2, random.normal);
    const x = s1.map(() => (inSlope ? random.normal() : 1));
    const y = x.map((z, i) => z * surface(s1[i], s2[i]) + (rough ? rough * field[i] : 0) + noise * random.normal());
    return {
      table: { s1, s2, x, y },
      options: { ...OPTIONS, ...(inSlope && { covariates: ['x'] }) },
      front: { term: inSlope ? 1 : 0, distance, width, spacing, surface: rough ? undefined : surface },
    };
  };

const anyLayout = (seed) => Object.keys(LAYOUTS)[seed % Object.keys(LAYOUTS).length];

const frontless = (surfaceOf) => (random, seed, rows) => {
  const { s1, s2 } = sitesOf(anyLayout(seed), rows(between(400, 3600, random)), random);
  const [surface, noise] = [surfaceOf(random), between(0.03, 1, random)];
  const y = s1.map((u, i) => surface(u, s2[i]) + noise * random.normal());
  return { table: { s1, s2, y }, options: OPTIONS, front: { term: 0, surface } };
};

function plane({ normal }) {
  const [a, b] = [2 * normal(), 2 * normal()];
  return (u, v) => a * u + b * v;
}

function hills({ uniform }) {
  const [a, b, c, d] = Array.from({ length: 4 }, () => 3 + 6 * uniform());
  return (u, v) => Math.sin(a * u + b) * Math.cos(c * v + d);
}

const roughField = (layoutOf) => (random, seed, rows) => {
  const { points } = sitesOf(layoutOf(seed), rows(between(400, 3600, random)), random);
  return { ...pureField(points, seed, random), front: { term: 0 } };
};

/** The paper's first study, whose coefficients only jump. Its sites are measured at `countOf` times, each with a shock. */
const bordersAlone = (sizes, countOf) => (random, seed, rows) => {
  const [count, noise] = [countOf(random), between(0.2, 0.8, random)];
  const { s1, s2 } = simulate({ n: rows(between(...sizes, random)), seed }).table;
  const times = Array.from({ length: count }, (_, t) => {
    const { x, y } = simulate({ locations: { s1, s2 }, study: 1, noise, seed: 100 * seed + t }).table;
    const shock = 0.5 * random.normal();
    return { s1, s2, x, y: y.map((value) => value + shock), t: y.map(() => t) };
  });
  const table = Object.fromEntries(Object.keys(times[0]).map((name) => [name, times.flatMap((own) => [...own[name]])]));
  const options = { ...OPTIONS, covariates: ['x'], ...(count > 1 && { time: 't' }) };
  return { table, options, front: { term: 0, bordered: true } };
};

const someTimes = ({ uniform }) => 3 + Math.floor(6 * uniform());

/**
 * A step of 3 to 8 times the noise, over a lasting field and a fresh one. `shiftAt` gives its place at each of 3 to 8
 * times, or NaN. The sites lie on a grid, are scattered, or are scattered afresh each time.
 */
const stepInTime = (shiftAt) => (random, seed, rows) => {
  const [count, n, jump] = [someTimes(random), between(300, 900, random), between(3, 8, random)];
  const first = sitesOf(seed % 3 ? 'scattered' : 'square', rows(n), random);
  const distance = wave(first.aspect, random);
  const times = Array.from({ length: count }, (_, t) => {
    const points = seed % 3 === 2 ? LAYOUTS.scattered(first.points.length, random, first.aspect) : first.points;
    const fresh = gaussianProcess(...columnsOf(points), 0.2, random.normal);
    return points.map(([s1, s2], i) => ({ s1, s2, t, y: 0.5 * fresh[i] + random.normal() }));
  });
  const all = times.flat();
  const { length } = seed % 3 === 2 ? all : first.points;
  const lasting = gaussianProcess(...columnsOf(all.slice(0, length).map(({ s1, s2 }) => [s1, s2])), 0.2, random.normal);
  const offsetAt = (s1, s2, t) => (distance(s1, s2) - shiftAt(t / (count - 1))) / first.spacing;
  const sides = all.map(({ s1, s2, t }) => Number(offsetAt(s1, s2, t) > 0));
  const table = Object.fromEntries(['s1', 's2', 't'].map((name) => [name, all.map((row) => row[name])]));
  table.y = all.map(({ y }, row) => y + 0.7 * lasting[row % length] + jump * sides[row]);
  return { table, options: { ...OPTIONS, time: 't' }, moving: { sides, offsetAt } };
};

async function iceEdge() {
  const table = await readTable(referencePath('moving/arctic-ice-edge.csv'));
  const options = { response: 'ice', coordinates: ['x', 'y'], time: 't' };
  return { table, options, moving: { sides: table.region } };
}

module.exports = {
  fronts: {
    'front-square': drawn('On a grid', 21, tanhFront('square')),
    'front-scattered': drawn('On scattered sites', 22, tanhFront('scattered')),
    'front-rough': drawn('On scattered sites, over a rough field', 23, tanhFront('scattered', { rough: 0.25 })),
    'front-slope': drawn('In a slope, on scattered sites', 24, tanhFront('scattered', { inSlope: true })),
  },
  frontless: {
    'frontless-plane': drawn('A plane', 25, frontless(plane)),
    'frontless-hills': drawn('Smooth hills', 26, frontless(hills)),
    'frontless-grid': drawn(
      'A random field on a grid',
      27,
      roughField(() => 'square'),
    ),
    'frontless-field': drawn('A random field on any layout', 28, roughField(anyLayout)),
    'frontless-borders': drawn(
      'Borders',
      33,
      bordersAlone([400, 1600], () => 1),
    ),
    'frontless-lasting': drawn('Borders that last, with `time`', 34, bordersAlone([120, 400], someTimes)),
  },
  steps: {
    'step-moves': drawn(
      'Moves',
      29,
      stepInTime((share) => 0.4 * (share - 0.5)),
    ),
    'step-appears': drawn(
      'Appears half-way',
      30,
      stepInTime((share) => (share < 0.5 ? NaN : 0)),
    ),
    'step-lasts': drawn(
      'Lasts',
      31,
      stepInTime(() => 0),
    ),
    'step-absent': drawn(
      'Is absent',
      32,
      stepInTime(() => NaN),
    ),
  },
  iceEdge: hasReferenceData ? { 'ice-edge': { label: 'arctic-ice-edge', load: iceEdge, real: true } } : {},
};
