// Which zones touch.
const { fit, readTable } = require('../../dist');
const { snapshotToFit, withAdjoining } = require('../../dist/design/snapshot');
const { resolveOptions } = require('../../dist/design/options');
const { fitSnapshot } = require('../../dist/api/fit');
const { packRequest, unpackRequest } = require('../../dist/queue/messages');
const { scratchFolder } = require('../support/files');
const { rowsWhere } = require('../support/scoring');

const scratch = scratchFolder();
const QUICK = { response: 'y', zones: 'zone', maxClusters: 1, knots: 4, threads: 1 };
const pairsOf = (model) => model.terms[0].zones.borders.map(({ zones }) => zones.join(' '));

test('of the states in the north-east, those touch that do on a map', async () => {
  const all = await readTable('examples/us-unemployment-2009.csv');
  const states = ['Connecticut', 'Maine', 'Massachusetts', 'New Hampshire', 'New York', 'Rhode Island', 'Vermont'];
  const table = rowsWhere(all, (row) => states.includes(all.state[row]));
  const options = { response: 'unemployment', zones: 'state', coordinates: ['longitude', 'latitude'] };
  expect(pairsOf(await fit(table, { ...QUICK, ...options }))).toEqual([
    'Connecticut Massachusetts',
    'Connecticut New York',
    'Connecticut Rhode Island',
    'Maine New Hampshire',
    'Massachusetts New Hampshire',
    'Massachusetts New York',
    'Massachusetts Rhode Island',
    'Massachusetts Vermont',
    'New Hampshire Vermont',
    'New York Vermont',
  ]);
});

describe('four quarters, with a strait between the upper two', () => {
  const corners = [0, 1, 3, 2, 0].map((corner) => [corner & 1, corner >> 1]);
  const featuresOf = (side) =>
    Array.from({ length: 64 }, (_, row) => {
      const [i, j] = [row % 8, row >> 3];
      const width = i === 3 && j >= 4 ? 0.9 * side : side;
      const ring = corners.map(([u, v]) => [1000 + i + u * width, 1000 + j + v * side]);
      const properties = { zone: 'abcd'[(i >> 2) + 2 * (j >> 2)], y: Math.sin(row * row) };
      return { type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [ring] } };
    });
  const collection = (features) => ({ type: 'FeatureCollection', features });
  const tiles = featuresOf(1);
  const wkt = ({ geometry, properties: { zone, y } }) =>
    `${zone},${y},"POLYGON((${geometry.coordinates[0].map((corner) => corner.join(' '))}))"`;

  test.each([
    ['GeoJSON', () => collection(tiles)],
    ['a panel', () => collection([...tiles, ...tiles.toReversed()])],
    ['a file of GeoJSON', () => readTable(scratch.write('tiles.geojson', JSON.stringify(collection(tiles))))],
    ['a column of WKT', () => readTable(scratch.write('tiles.csv', ['zone,y,wkt', ...tiles.map(wkt)].join('\n')))],
  ])('touch by their polygons in %s, and not at a corner', async (_, tableOf) => {
    expect(pairsOf(await fit(await tableOf(), QUICK))).toEqual(['a b', 'a c', 'b d']);
  });

  test('do so when rows are dropped, with all of one zone', async () => {
    const blank = (row) => row === 0 || tiles[row].properties.zone === 'd';
    const features = tiles.map((each, row) =>
      blank(row) ? { ...each, properties: { ...each.properties, y: null } } : each,
    );
    expect(pairsOf(await fit(collection(features), { ...QUICK, missing: 'drop' }))).toEqual(['a b', 'a c']);
  });

  test('do so through the queue', async () => {
    const snapshot = await withAdjoining(snapshotToFit(collection(tiles), resolveOptions(QUICK).options));
    const sent = unpackRequest(packRequest(snapshot, QUICK));
    expect(pairsOf(await fitSnapshot(() => sent.snapshot, sent.options))).toEqual(['a b', 'a c', 'b d']);
  });

  test('touch by their locations if the polygons stand apart, as buildings do', async () => {
    expect(pairsOf(await fit(collection(featuresOf(0.5)), QUICK))).toEqual(['a b', 'a c', 'b d', 'c d']);
  });
});
