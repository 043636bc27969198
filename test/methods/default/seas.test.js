// The example of `npm start`: real borders, and land between the seas.
const path = require('node:path');
const { fit, readTable } = require('../../../dist');
const { embed, fitFrame } = require('../../../dist/geometry/frame');
const { spanningTree, withoutVoids } = require('../../../dist/geometry/graph');
const { neighborGraph } = require('../../../dist/geometry/neighbors');
const { findSites } = require('../../../dist/geometry/sites');

const inMediterranean = (x, y) => x > -5 && y < 44 && (x > 0 || y < 40);
const inNordicSeas = (x, y) => x > -10 && y > 56;

/** Of the pairs of indices into x and y, those with an end in each of the two. */
const leaps = (x, y, pairs) =>
  pairs.filter((ends) => [inMediterranean, inNordicSeas].every((within) => ends.some((i) => within(x[i], y[i]))));

let table, model;
beforeAll(async () => {
  table = await readTable(path.join(__dirname, '../../../examples/levitus-200m.csv'));
  model = await fit(table, { response: 'salinity', coordinates: ['longitude', 'latitude'], space: 'lonlat' });
});

test('the triangulation joins the Norwegian Sea to the Mediterranean, and the contiguity graph does not', () => {
  const { x, y } = findSites(Float64Array.from(table.longitude), Float64Array.from(table.latitude));
  const frame = fitFrame('lonlat', x, y, true);
  const points = embed(frame, x, y);
  const graph = neighborGraph(frame, points);
  const edgesOf = ({ pairs, lengths }) => Array.from(lengths, (_, e) => [pairs[2 * e], pairs[2 * e + 1]]);
  expect(leaps(x, y, edgesOf(graph))).not.toEqual([]);
  expect(leaps(x, y, edgesOf(withoutVoids(graph, spanningTree(graph, x.length), points)))).toEqual([]);
});

test('no segment joins them', () => {
  const { from, to } = model.terms[0].segments;
  const pairs = Array.from(from, (row, e) => [row, to[e]]);
  expect(pairs.length).toBeGreaterThan(0);
  expect(leaps(table.longitude, table.latitude, pairs)).toEqual([]);
});

test('the Mediterranean shares no cluster with the ocean, and the summary leads with the jump at Gibraltar', () => {
  const { clusters, borders } = model.terms[0];
  const inside = (row) => inMediterranean(table.longitude[row], table.latitude[row]);
  const own = new Set(clusters.filter((_, row) => inside(row)));
  expect(clusters.filter((cluster, row) => !inside(row) && own.has(cluster))).toHaveLength(0);
  const strait = borders.filter(({ clusters: [g, h] }) => own.has(g) !== own.has(h));
  expect(strait).toHaveLength(1);
  const [{ clusters: sides, jump, support }] = strait;
  expect(own.has(sides[1]) ? jump : -jump).toBeGreaterThan(1);
  expect(support).toBeGreaterThan(0.9);
  expect(model.summary().replace(/\s+/g, ' ')).toContain(`clusters. From cluster ${sides.join(' to ')} it`);
});
