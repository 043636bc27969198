const fc = require('fast-check');
const { distance, embed, fitFrame } = require('../../dist/geometry/frame');
const { components, spanningTree, withoutVoids } = require('../../dist/geometry/graph');
const { neighborGraph } = require('../../dist/geometry/neighbors');
const { argsort } = require('../../dist/geometry/order');
const { findSites } = require('../../dist/geometry/sites');
const { seededRandom } = require('../../dist/base/random');

/** Prim's algorithm over all pairs. */
function shortestTreeLength(points) {
  const gaps = new Float64Array(points.length / 3).fill(Infinity);
  const outside = new Set(gaps.keys());
  let length = 0;
  for (let next = 0; outside.delete(next) && outside.size > 0; length += gaps[next]) {
    const added = next;
    for (const i of outside) {
      gaps[i] = Math.min(gaps[i], distance(points, i, added));
      if (next === added || gaps[i] < gaps[next]) next = i;
    }
  }
  return length;
}

function build(space, locations) {
  const sites = findSites(...[0, 1].map((axis) => Float64Array.from(locations, (location) => location[axis])));
  const frame = fitFrame(space, sites.x, sites.y, true);
  const points = embed(frame, sites.x, sites.y);
  const graph = neighborGraph(frame, points);
  return { points, graph, tree: spanningTree(graph, sites.x.length, 1) };
}

const whole = (u, most) => Math.floor(u() * most);
const LAYOUTS = {
  scatter: ['plane', (u) => [u(), u()]],
  'a grid': ['plane', (_, i) => [0.1 * (i % 9), 0.1 * Math.floor(i / 9)]],
  'a thinned grid with repeats': ['section', (u) => [0.25 * whole(u, 14), 5 * whole(u, 9) ** 2]],
  'a level line': ['plane', (u) => [u(), 3]],
  'an upright line': ['section', (u) => [-2, u()]],
  'a slanted line': [
    'plane',
    (u) =>
      [0.3, -0.7].map(
        (
          (t) => (slope) =>
            5 + slope * t
        )(u()),
      ),
  ],
  'two lines': ['plane', (u, i) => [0.1 * whole(u, 80), i % 2]],
  'a circle': ['plane', (_, i) => [Math.cos(i), Math.sin(i)]],
  'near repeats': ['plane', (u, i) => [0.1 * whole(u, 6) + (i % 3) * 1e-16, 0.1 * whole(u, 6)]],
  'towns far apart': ['plane', (u, i) => [1e4 * (i % 3) + u(), 1e4 * (i % 2) + u()]],
  'the globe': ['lonlat', (u) => [360 * u() - 180, (Math.asin(2 * u() - 1) * 180) / Math.PI]],
  'a global grid': ['lonlat', (u) => [30 * whole(u, 12) - 180, 20 * whole(u, 9) - 80]],
  'a polar cap': ['lonlat', (u) => [360 * u() - 180, 85 + 5 * u()]],
  'a patch across 180°': ['lonlat', (u) => [((175 + 10 * u() + 180) % 360) - 180, 10 * u()]],
  'the equator': ['lonlat', (u) => [360 * u() - 180, 0]],
  'a parallel': ['lonlat', (u) => [90 * u(), 50]],
  'a city block': ['lonlat', (u) => [13.4 + 1e-3 * u(), 52.5 + 1e-3 * u()]],
};

test.each(Object.keys(LAYOUTS))('the tree on %s is as short as any', (name) => {
  const [space, place] = LAYOUTS[name];
  const property = fc.property(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 3, max: 150 }), (seed, n) => {
    const { uniform } = seededRandom(seed);
    const { points, tree } = build(
      space,
      Array.from({ length: n }, (_, i) => place(uniform, i)),
    );
    expect(tree.length / 2).toBe(points.length / 3 - 1);
    let length = 0;
    for (let e = 0; e < tree.length; e += 2) length += distance(points, tree[e], tree[e + 1]);
    expect(length).toBeCloseTo(shortestTreeLength(points), 7);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

describe('withoutVoids', () => {
  const edgesOf = (pairs) => Array.from({ length: pairs.length / 2 }, (_, e) => `${pairs[2 * e]} ${pairs[2 * e + 1]}`);
  const pruned = ({ graph, tree, points }) => withoutVoids(graph, tree, points);
  const grid = (width, height) => Array.from({ length: width * height }, (_, i) => [i % width, Math.floor(i / width)]);
  const bay = grid(14, 14).filter(([x, y]) => x < 3 || x > 10 || y < 3);

  test.each(Object.keys(LAYOUTS))('on %s keeps the graph connected, and its shortest tree', (name) => {
    const [space, place] = LAYOUTS[name];
    const property = fc.property(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 3, max: 150 }), (seed, n) => {
      const { uniform } = seededRandom(seed);
      const built = build(
        space,
        Array.from({ length: n }, (_, i) => place(uniform, i)),
      );
      const { pairs, lengths } = pruned(built);
      const kept = new Set(edgesOf(pairs));
      const sets = components(pairs, built.points.length / 3);
      expect(built.tree.every((site) => sets.find(site) === sets.find(0))).toBe(true);
      expect(edgesOf(built.tree).filter((edge) => !kept.has(edge))).toEqual([]);
      const all = edgesOf(built.graph.pairs);
      expect(lengths).toEqual(built.graph.lengths.filter((_, e) => kept.has(all[e])));
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test.each([1, 2, 3])('drops nothing from a grid of cells 1 by %i', (height) => {
    const built = build(
      'plane',
      grid(12, 9).map(([x, y]) => [x, height * y]),
    );
    expect(pruned(built)).toEqual(built.graph);
  });

  test('drops the edges across a bay, in any unit', () => {
    const built = build('plane', bay);
    const { pairs, lengths } = pruned(built);
    const step = Math.min(...lengths);
    expect(Math.max(...built.graph.lengths) / step).toBeGreaterThan(8);
    expect(Math.max(...lengths) / step).toBeLessThan(4);
    const number = (min, max) => fc.double({ min, max, noNaN: true });
    const property = fc.property(number(0.01, 1e4), number(-1e3, 1e3), (scale, shift) => {
      const moved = bay.map(([x, y]) => [x * scale + shift, y * scale - shift]);
      expect(pruned(build('plane', moved)).pairs).toEqual(pairs);
    });
    fc.assert(property, { seed: 3, numRuns: 40 });
  });
});

test('rounding never chooses among the tied edges of a grid', () => {
  const grid = Array.from({ length: 300 }, (_, i) => [i % 20, Math.floor(i / 20)]).filter((_, i) => i % 7 !== 3);
  const { tree, graph } = build('plane', grid);
  const number = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(number(0.01, 1e4), number(-1e3, 1e3), (scale, shift) => {
    const moved = build(
      'plane',
      grid.map(([x, y]) => [x * scale + shift, y * scale - shift]),
    );
    expect([moved.tree, moved.graph.pairs]).toEqual([tree, graph.pairs]);
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

test('argsort agrees with a stable sort, on ties, zeros, infinities and keys that differ in their last bits', () => {
  const special = [0, -0, Infinity, -Infinity, Number.MAX_VALUE, Number.MIN_VALUE, -Number.MIN_VALUE];
  const close = fc
    .tuple(fc.constantFrom(1, -1), fc.nat(40))
    .map(([sign, steps]) => sign * (1 + steps * Number.EPSILON));
  const key = fc.oneof(fc.constantFrom(...special), close, fc.double({ noNaN: true }));
  const order = (a, b) => Number(a > b) - Number(a < b);
  fc.assert(
    fc.property(fc.array(fc.tuple(key, fc.nat(2)), { maxLength: 70, size: 'max' }), (rows) => {
      const expected = [...rows.keys()].sort((i, j) => order(rows[i][0], rows[j][0]) || rows[i][1] - rows[j][1]);
      const keys = [0, 1].map((j) => Float64Array.from(rows, (row) => row[j]));
      expect([...argsort(...keys)]).toEqual(expected);
    }),
    { seed: 1 },
  );
});
