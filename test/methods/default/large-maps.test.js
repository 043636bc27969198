// Maps that are searched on a sample of their sites first.
const { fit, simulate } = require('../../../dist');
const { recordOf } = require('../../../dist/api/model');
const { seededRandom } = require('../../../dist/base/random');
const { clusterCounts } = require('../../support/scoring');

const WAVES = 60;

/** A smooth field that changes over 1 / frequency, and a jump across a line, under noise of 0.5. */
function fitMap({ rows, frequency, deviation, jump, dropped = 0 }) {
  const { normal, uniform } = seededRandom(1);
  const draws = (length, draw) => Array.from({ length }, draw);
  const waves = draws(WAVES, () => [frequency * normal(), frequency * normal(), 2 * Math.PI * uniform()]);
  const field = (u, v) => waves.reduce((sum, [a, b, phase]) => sum + Math.cos(a * u + b * v + phase), 0);
  const [u, v] = [draws(rows, uniform), draws(rows, uniform)];
  const y = u.map(
    (_, i) =>
      deviation * Math.sqrt(2 / WAVES) * field(u[i], v[i]) + (u[i] + 0.3 * v[i] > 0.6 ? jump : 0) + 0.5 * normal(),
  );
  const options = { response: 'y', coordinates: ['u', 'v'], missing: 'drop', threads: 1 };
  return fit({ u, v, y: y.fill(NaN, 0, dropped) }, options);
}

test('a field too short to show in the sample hides no border', async () => {
  const model = await fitMap({ rows: 30_000, frequency: 250, deviation: 0.5, jump: 3 });
  expect(clusterCounts(model)).toEqual([2]);
  expect(Math.abs(Math.abs(model.terms[0].borders[0].jump) - 3)).toBeLessThan(0.2);
  expect(model.sigma).toBeLessThan(0.6);
});

test('a smooth trend is not cut into patches', async () => {
  const model = await fitMap({ rows: 20_000, frequency: 4, deviation: 0.6, jump: 0 });
  expect(clusterCounts(model)).toEqual([1]);
});

test('dropping a few rows does not move a sure border', async () => {
  const map = { rows: 12_000, frequency: 20, deviation: 0.5, jump: 2.5 };
  const [all, most] = await Promise.all([0, 12].map((dropped) => fitMap({ ...map, dropped })));
  expect([clusterCounts(all), clusterCounts(most)]).toEqual([[2], [2]]);
  const supports = ({ terms: [{ segments: s }] }) =>
    new Map(Array.from(s.support, (support, e) => [[s.from[e], s.to[e]].sort().join(), support]));
  const after = supports(most);
  const sure = [...supports(all)].filter(([, support]) => support >= 0.8);
  expect(sure.length).toBeGreaterThan(100);
  expect(sure.filter(([pair]) => after.get(pair) >= 0.5).length / sure.length).toBeGreaterThan(0.95);
  const moved = all.terms[0].clusters.filter((cluster, row) => row >= 12 && cluster !== most.terms[0].clusters[row]);
  expect(moved.length).toBeLessThan(12);
});

test('levels of a global category with one row each fail no search', async () => {
  const { table, options } = simulate({ study: 1, n: 6000, seed: 2 });
  const kind = Array.from(table.y, (_, row) => (row < 3 ? `rare ${row}` : ['a', 'b'][row % 2]));
  const model = await fit({ ...table, kind }, { ...options, global: ['kind'], categorical: ['kind'], threads: 1 });
  expect([clusterCounts(model), recordOf(model).search.failed]).toEqual([[4, 4], 0]);
});
