// Maps that are searched on a sample of their sites first.
const { fit } = require('../../dist');
const { seededRandom } = require('../../dist/simulation/random');
const { clusterCounts } = require('../support/scoring');

const WAVES = 60;

/** A smooth field that changes over 1 / frequency, and a jump across a line, under noise of 0.5. */
function fitMap({ rows, frequency, deviation, jump }) {
  const { normal, uniform } = seededRandom(1);
  const draws = (length, draw) => Array.from({ length }, draw);
  const waves = draws(WAVES, () => [frequency * normal(), frequency * normal(), 2 * Math.PI * uniform()]);
  const field = (u, v) => waves.reduce((sum, [a, b, phase]) => sum + Math.cos(a * u + b * v + phase), 0);
  const [u, v] = [draws(rows, uniform), draws(rows, uniform)];
  const y = u.map(
    (_, i) =>
      deviation * Math.sqrt(2 / WAVES) * field(u[i], v[i]) + (u[i] + 0.3 * v[i] > 0.6 ? jump : 0) + 0.5 * normal(),
  );
  return fit({ u, v, y }, { response: 'y', covariates: [], coordinates: ['u', 'v'], threads: 1 });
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
