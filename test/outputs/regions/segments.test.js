// The lines of --segments, held against distances measured by brute force.
const { embed, fitFrame } = require('../../../dist/geometry/frame');
const { neighborGraph } = require('../../../dist/geometry/neighbors');
const { findSites } = require('../../../dist/geometry/sites');
const { segmentsText } = require('../../../dist/outputs/regions/segments');
const { seededRandom } = require('../../../dist/base/random');
const { gridPairs, makeRecord, segmentsOf } = require('../../support/record');

const wrapped = (longitude) => ((longitude + 540) % 360) - 180;
const wholeGrid = (side) => makeRecord({ side, place: (x, y) => [Math.round(side * x), Math.round(side * y)] });

function featuresOf(record, pairs, ...more) {
  record.terms[1].segments = segmentsOf(pairs);
  return JSON.parse([...segmentsText(record, ...more)].join('')).features;
}
const linesOf = (...given) => featuresOf(...given).map(({ geometry }) => geometry.coordinates);
const endsOf = (lines) => lines.flat().map(String).sort();

function scattered(space, place) {
  const { uniform } = seededRandom(3);
  const places = Array.from({ length: 225 }, () => place(uniform(), uniform()));
  const record = makeRecord({ side: 15, space, place: (x, y, row) => places[row] });
  const { x, y, order } = findSites(record.x, record.y);
  const frame = fitFrame(space, x, y, true);
  const ends = neighborGraph(frame, embed(frame, x, y)).pairs;
  const pairs = Array.from({ length: ends.length / 2 }, (_, e) => [order[ends[2 * e]], order[ends[2 * e + 1]]]);
  return { record, pairs, places };
}

const flat = ([x, y], [u, v]) => Math.hypot(x - u, y - v);
function haversine(a, b) {
  const [x, y, u, v] = [...a, ...b].map((degrees) => (degrees * Math.PI) / 180);
  return Math.asin(Math.sqrt(Math.sin((y - v) / 2) ** 2 + Math.cos(y) * Math.cos(v) * Math.sin((x - u) / 2) ** 2));
}

test.each([
  ['a scatter in millions of metres', 'plane', (u, v) => [5e5 + 900 * u, 6e6 + 400 * v], flat],
  ['both sides of 180°', 'lonlat', (u, v) => [wrapped(170 + 20 * u), 50 + 10 * v], haversine],
  ['the globe', 'lonlat', (u, v) => [360 * u, (Math.asin(2 * v - 1) * 180) / Math.PI], haversine],
  ['the Arctic', 'lonlat', (u, v) => [360 * u - 180, 90 - 10 * Math.sqrt(v)], haversine],
])('on %s, a line is as far from one location as from the other, and nearer to no third', (_, space, place, apart) => {
  const { record, pairs, places } = scattered(space, place);
  const lines = linesOf(record, pairs);
  const nearest = pairs.filter(([from, to], e) => {
    const points = lines[e].flat();
    expect(points.length).toBeGreaterThan(1);
    for (const point of points) expect(apart(point, places[from]) / apart(point, places[to])).toBeCloseTo(1, 1);
    return points.every((point) => places.every((other) => apart(point, other) > 0.98 * apart(point, places[from])));
  });
  // The rest are marks, where two cells touch only far beyond the hull.
  expect(nearest.length / pairs.length).toBeGreaterThan(0.97);
  if (space !== 'lonlat') return;
  const leaps = lines.flat().filter((line) => line.some(([x], at) => at > 0 && Math.abs(x - line[at - 1][0]) > 180));
  expect([leaps, lines.flat(2).filter(([x]) => Math.abs(x) > 180)]).toEqual([[], []]);
  expect(lines.some((parts) => parts.length === 2)).toBe(true);
});

test('the segments around a region chain into a ring', () => {
  const { record, pairs, places } = scattered('plane', (u, v) => [u, v]);
  const inside = (row) => flat(places[row], [0.5, 0.5]) < 0.25;
  const around = pairs.filter(([from, to]) => inside(from) !== inside(to));
  const ends = linesOf(record, around).flat(2);
  const loose = ends.filter((end) => ends.filter((other) => flat(end, other) < 1e-8).length !== 2);
  expect(ends.length).toBeGreaterThan(40);
  // The graph leaves out a sliver of a triangle here and there.
  expect(loose.length).toBeLessThan(0.1 * ends.length);
});

test("a grid gives its cells' sides, at the hull too, with the term, support, jump and rows", () => {
  const features = featuresOf(wholeGrid(4), [
    [1, 2],
    [5, 9],
  ]);
  expect(features[0].properties).toEqual({ term: 'area', support: 1, jump: 2, from: 1, to: 2 });
  expect(features.map(({ geometry }) => endsOf(geometry.coordinates))).toEqual([
    ['1.5,-0.5', '1.5,0.5'],
    ['0.5,1.5', '1.5,1.5'],
  ]);
});

test('a section measures each axis by its range', () => {
  const place = (x, y) => [Math.round(4 * x), Math.round(4000 * y)];
  const [lines] = linesOf(makeRecord({ side: 4, space: 'section', place }), [[1, 2]]);
  expect(endsOf(lines)).toEqual(['1.5,-500', '1.5,500']);
});

test('a line stays short across a void, between far rows of a graph, and beside a dropped row', () => {
  const record = wholeGrid(8);
  record.x = record.x.map((x) => (x < 4 ? x : x + 100));
  record.x[11] = record.y[11] = NaN;
  const pairs = [...gridPairs(8).filter((pair) => !pair.includes(11)), [0, 63], [0, 9]];
  const lengths = linesOf(record, pairs).map(([[start, end]]) => flat(start, end));
  expect(Math.min(...lengths)).toBeGreaterThan(0.1);
  expect(Math.max(...lengths)).toBeLessThan(3);
});

describe("the input's polygons", () => {
  /** Its left and right sides bend. */
  const tile = (x, y, half = 0.5) => [
    [
      [
        [x - half, y - half],
        [x + half, y - half],
        [x + half + 0.25, y],
        [x + half, y + half],
        [x - half, y + half],
        [x - half + 0.25, y],
        [x - half, y - half],
      ],
    ],
  ];
  const record = wholeGrid(3);
  const shapesOf = (shapeAt) => Array.from(record.x, (x, row) => shapeAt(x, record.y[row]));

  test('give the edges that they share, however they wind', () => {
    const shapes = shapesOf(tile);
    shapes[4][0][0].reverse();
    expect(endsOf(linesOf(record, [[3, 4]], shapes)[0])).toEqual(['0.5,0.5', '0.5,1.5', '0.75,1']);
  });

  test('that do not touch give the edges of cells, in their own system', () => {
    const shapes = shapesOf((x, y) => tile(100 + 10 * x, 10 * y, 1));
    expect(endsOf(linesOf(record, [[3, 4]], shapes, undefined, false)[0])).toEqual(['105.125,15', '105.125,5']);
  });
});
