// JSTS, a port of the library behind most GIS programs, judges the polygons.
const fc = require('fast-check');
const jsts = require('jsts/dist/jsts.min.js');
const { readTable } = require('../../../dist');
const { regionsText } = require('../../../dist/outputs/regions/regions');
const { seededRandom } = require('../../../dist/base/random');
const { makeRecord } = require('../../support/record');
const { referencePath, referenceTest } = require('../../support/reference');

const read = (geometry) => new jsts.io.GeoJSONReader().read(geometry);
const regionsOf = (record, shapes) => JSON.parse([...regionsText(record, shapes)].join('')).features;
const wrapped = (longitude) => ((longitude + 540) % 360) - 180;
const isAnticlockwise = (ring) =>
  jsts.algorithm.Orientation.isCCW(read({ type: 'LineString', coordinates: ring }).getCoordinates());

/** A record whose slope has the given cluster at each place on the unit square. */
function clustered(clusterAt, settings) {
  const record = makeRecord(settings);
  const { x, y } = makeRecord({ side: settings.side });
  const labels = Array.from(x, (_, row) => clusterAt(x[row], y[row], row));
  const used = [...new Set(labels)].sort();
  record.terms[1].clusters = Int32Array.from(labels, (label) => used.indexOf(label));
  record.terms[1].clusterCount = used.length;
  return record;
}

/** Checks what must hold of any regions, and returns the slope's. */
function checked(record, shapes) {
  const features = regionsOf(record, shapes);
  const [[whole], parts] = record.terms.map(({ name, clusters }) => {
    const own = features.filter(({ properties }) => properties.term === name);
    const areas = own.map(({ geometry }) => read(geometry));
    expect(areas.map((area) => new jsts.operation.valid.IsValidOp(area).getValidationError()?.toString())).toEqual(
      areas.map(() => undefined),
    );
    for (const rings of own.flatMap(({ geometry }) => geometry.coordinates)) {
      expect(rings.map(isAnticlockwise)).toEqual(rings.map((_, index) => index === 0));
    }
    const locators = areas.map((area) => new jsts.algorithm.locate.IndexedPointInAreaLocator(area));
    const holders = Array.from(record.x, (x, row) => {
      const point = new jsts.geom.Coordinate(record.space === 'lonlat' ? wrapped(x) : x, record.y[row]);
      const holds = (locator) => !Number.isNaN(x) && locator.locate(point) !== jsts.geom.Location.EXTERIOR;
      return own.filter((_, at) => holds(locators[at])).map(({ properties }) => properties.cluster);
    });
    expect(holders).toEqual(Array.from(clusters, (cluster) => (cluster < 0 ? [] : [cluster])));
    return areas;
  });
  // The clusters neither overlap nor leave gaps.
  expect(parts.reduce((sum, part) => sum + part.getArea(), 0) / whole.getArea()).toBeCloseTo(1, 6);
  return parts;
}

const LAYOUTS = {
  'a grid': ['plane', (x, y) => [x, y]],
  'a turned grid': ['plane', (x, y) => [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y]],
  'a scatter in millions of metres': ['plane', (x, y, u) => [5e5 + 900 * u(), 6e6 + 400 * u()]],
  'two far towns': ['plane', (x, y, u) => [u() + (x < 0.5 ? 0 : 5000), u()]],
  'a line': ['plane', (x, y) => [x + y / 20, 2 * x + y / 10]],
  'a ring': ['plane', (x, y) => [(3 + y) * Math.cos(2 * Math.PI * x), (3 + y) * Math.sin(2 * Math.PI * x)]],
  'a section of uneven depths': ['section', (x, y) => [60 * x, 5000 * y ** 3]],
  'a section of casts': ['section', (x, y, u) => [60 * x, 5000 * u()]],
  'both sides of 180°': ['lonlat', (x, y, u) => [wrapped(170 + 20 * u()), 10 * u()]],
  'longitudes up to 360°': ['lonlat', (x, y, u) => [150 + 200 * u(), 40 * u()]],
  'the globe': ['lonlat', (x, y, u) => [360 * u() - 180, 180 * u() - 90]],
  'a grid on the globe': ['lonlat', (x, y) => [360 * x - 180, 170 * y - 85]],
};

test.each(Object.keys(LAYOUTS))('on %s, each row lies in its own valid region and in no other', (layout) => {
  const [space, place] = LAYOUTS[layout];
  const property = fc.property(fc.nat(), fc.integer({ min: 2, max: 12 }), fc.boolean(), (seed, side, speckled) => {
    const { uniform } = seededRandom(seed);
    const places = new Map();
    const once = (x, y, row) => places.get(row) ?? places.set(row, place(x, y, uniform)).get(row);
    const clusterAt = (x, y) => (speckled ? Math.floor(3 * uniform()) : Number(x < y));
    const parts = checked(clustered(clusterAt, { side, space, place: once }));
    if (space !== 'lonlat') return;
    const outside = ({ x, y }) => Math.abs(x) > 180 || Math.abs(y) > 90;
    expect(parts.flatMap((part) => part.getCoordinates()).filter(outside)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 6 });
});

referenceTest("among California's crowded and repeated locations, each row lies in its own region", async () => {
  const { longitude, latitude } = await readTable(referencePath('field/california_housing.csv'));
  const clusterAt = (x, y, row) => Math.floor(Math.hypot(longitude[row] + 120, latitude[row] - 36) * 2) % 3;
  checked(clustered(clusterAt, { side: 143, space: 'lonlat', place: (x, y, row) => [longitude[row], latitude[row]] }));
});

/** Square rings around the middle of a 10 × 10 grid: 0 is the outer frame and the island, 1 the moat between. */
const moat = (x, y) =>
  Number([2.5, 1.5].includes(Math.max(...[x, y].map((at) => Math.abs(Math.round(10 * at) - 4.5)))));
const ringCounts = (area) =>
  Array.from({ length: area.getNumGeometries() }, (_, at) => 1 + area.getGeometryN(at).getNumInteriorRing()).sort();

test('a grid gives whole cells, with holes and islands, and a dropped row leaves a hole', () => {
  const record = clustered(moat, { side: 10, place: (x, y) => [Math.round(10 * x), Math.round(30 * y)] });
  record.x[11] = record.y[11] = NaN;
  for (const term of record.terms) term.clusters[11] = -1;
  const parts = checked(record);
  expect(parts.map(ringCounts)).toEqual([[1, 3], [2]]);
  expect(parts.map((part) => part.getArea())).toEqual([3 * 67, 3 * 32]);
});

test('a void stays empty, and rows at one location share a cell', () => {
  const place = (x, y) => LAYOUTS['a ring'][1](x, Math.floor(5 * y) / 5);
  const [ring] = checked(clustered(() => 0, { side: 40, place }));
  expect(ringCounts(ring)).toEqual([2]);
  expect(ring.getArea()).toBeLessThan(0.75 * Math.PI * 4.3 ** 2);
});

test("the input's polygons are joined, however they wind, repeat, overlap or meet", () => {
  const property = fc.property(fc.nat(), fc.boolean(), (seed, overlapping) => {
    const { uniform } = seededRandom(seed);
    // Bricks: each row is offset, so that corners meet the middles of edges. Rows come in pairs on one brick.
    const brick = (x, y) => [2 * Math.floor(Math.round(8 * x) / 2) + (Math.round(8 * y) % 2), Math.round(8 * y)];
    const labels = {};
    const record = clustered((x, y) => (labels[brick(x, y)] ??= Math.floor(2 * uniform())), { side: 8, place: brick });
    const shapes = Array.from(record.x, (x, row) => {
      const [y, wide] = [record.y[row], overlapping && uniform() < 0.2 ? 1.25 : 1];
      const ring = [
        [x - 1, y - 0.5],
        [x + wide, y - 0.5],
        [x + wide, y + 0.5],
        [x - 1, y + 0.5],
        [x - 1, y - 0.5],
      ];
      return [[uniform() < 0.5 ? ring : ring.reverse()]];
    });
    if (!overlapping) checked(record, shapes);
    for (const { properties, geometry } of regionsOf(record, shapes).slice(1)) {
      const own = shapes.filter((_, row) => record.terms[1].clusters[row] === properties.cluster);
      const expected = own
        .map((coordinates) => read({ type: 'MultiPolygon', coordinates }))
        .reduce((a, b) => a.union(b));
      expect([read(geometry).isValid(), read(geometry).equalsTopo(expected)]).toEqual([true, true]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

test('a polygon that crosses itself is mended, and one without area is left out', () => {
  const bow = [
    [0, 0],
    [2, 2],
    [2, 0],
    [0, 2],
    [0, 0],
  ];
  const flat = [
    [5, 5],
    [6, 6],
    [5, 5],
  ];
  const record = clustered((x) => Number(x > 0), { side: 2 });
  const areas = regionsOf(
    record,
    [bow, flat, bow, flat].map((ring) => [[ring]]),
  ).map(({ geometry }) => read(geometry));
  expect(areas.map((area) => [area.isValid(), area.getArea()])).toEqual([
    [true, 2],
    [true, 2],
    [true, 0],
  ]);
});

test('a region has its rows, its coefficients and the support of its weakest border', () => {
  const record = clustered((x) => (x < 0.6 ? 0 : x < 0.8 ? 1 : 2), { side: 20 });
  record.terms[1].borders = [
    { clusters: [0, 1], jump: -3, standardError: 0.1, support: 0.9 },
    { clusters: [1, 2], jump: 0, standardError: 0.1, support: 0.6 },
  ];
  record.terms.push({ name: 'age', global: true, coefficients: record.x.map(() => 7) });
  const properties = regionsOf(record).map((feature) => feature.properties);
  expect(properties.map(({ support }) => support)).toEqual([null, 0.9, 0.6, 0.6]);
  const mean = expect.closeTo(2.475);
  expect(properties[1]).toEqual({
    ...{ term: 'area', cluster: 0, rows: 240, mean, min: 2, max: 2.95, se: 0.125, support: 0.9 },
    ...{ beta_intercept: expect.closeTo(5.275), beta_area: mean, beta_age: 7 },
  });
});
