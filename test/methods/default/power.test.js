// Borders that are plainly there must be found, and awkward noise must make none.
const { fit } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { mapColumns } = require('../../support/methods');
const { clusterCounts, mean } = require('../../support/scoring');
const { largestGap } = require('../../support/varying-data');

const OPTIONS = { response: 'y', coordinates: ['u', 'v'] };

/** Rows scattered over the unit square. */
function scatter(rows, seed) {
  const random = seededRandom(seed);
  const [u, v] = [0, 1].map(() => Array.from({ length: rows }, () => random.uniform()));
  return { u, v, random };
}

const aboveWave = (u, v) => v > 0.5 + 0.15 * Math.sin(2 * Math.PI * u);
const surePairs = ({ segments: { support } }) => [...support.keys()].filter((e) => support[e] >= 0.8);

test.each([
  [6000, 1],
  [15_000, 1],
  [15_000, 2],
])('a region of 20 rows, with a jump of 2 and noise of 0.3, is found among %i: draw %i', async (rows, seed) => {
  const { u, v, random } = scatter(rows, seed);
  const away = (i) => Math.hypot(u[i] - 0.3, v[i] - 0.6);
  const region = new Set([...u.keys()].sort((i, j) => away(i) - away(j)).slice(0, 20));
  const y = u.map((_, i) => Math.sin(3 * u[i]) + v[i] + 2 * region.has(i) + 0.3 * random.normal());
  const [{ clusters, clusterCount, borders }] = (await fit({ u, v, y }, OPTIONS)).terms;
  expect(clusterCount).toBe(2);
  expect(clusters.filter((cluster, i) => cluster !== Number(region.has(i))).length).toBeLessThanOrEqual(2);
  expect(Math.abs(borders[0].jump - 2)).toBeLessThan(0.4);
  expect(borders[0].support).toBeGreaterThan(0.8);
});

test.each([1, 2])('a border between chances of 10%% and 90%% is found in a 0/1 response: draw %i', async (seed) => {
  const { u, v, random } = scatter(1500, seed);
  const above = u.map((_, i) => aboveWave(u[i], v[i]));
  const y = above.map((high) => Number(random.uniform() < (high ? 0.9 : 0.1)));
  const [{ clusters, clusterCount, borders }] = (await fit({ u, v, y }, { ...OPTIONS, family: 'binomial' })).terms;
  expect(clusterCount).toBe(2);
  const alike = mean(above.map((high, i) => Number(clusters[i] === Number(high))));
  expect(Math.max(alike, 1 - alike)).toBeGreaterThan(0.95);
  expect(borders[0].support).toBeGreaterThan(0.8);
});

const student = ({ normal }) => normal() / Math.sqrt(mean([normal(), normal(), normal()].map((z) => z * z)));
const inPatch = (u, v) => Math.hypot(u - 0.3, v - 0.3) < 0.15 || Math.hypot(u - 0.75, v - 0.7) < 0.2;

describe.each([
  ['patches of five times the noise', (random, u, v) => (inPatch(u, v) ? 5 : 1) * random.normal()],
  ["Student's noise of 3 df", student],
])('%s', (_, noise) => {
  test.each([1, 2, 3])('make no border: draw %i', async (seed) => {
    const { u, v, random } = scatter(1200, seed);
    const x = u.map(() => random.normal());
    const y = u.map((_, i) => Math.sin(3 * u[i]) + (1 + v[i]) * x[i] + 0.3 * noise(random, u[i], v[i]));
    const model = await fit({ u, v, x, y }, { ...OPTIONS, covariates: ['x'] });
    expect(clusterCounts(model)).toEqual([1, 1]);
    // Of some 3,500 pairs.
    expect(model.terms.flatMap(surePairs).length).toBeLessThanOrEqual(10);
    expect(model.summary().replace(/\s+/g, ' ')).not.toContain('has a border');
  });
});

describe('the segments of a border', () => {
  const { u, v, random } = scatter(500, 4);
  const y = u.map((_, i) => Math.sin(3 * u[i]) + 2 * aboveWave(u[i], v[i]) + 0.5 * random.normal());
  const segmentsOf = async (table, threads = 1) => (await fit(table, { ...OPTIONS, threads })).terms[0].segments;
  let base;
  beforeAll(async () => (base = await segmentsOf({ u, v, y })));

  test('are some sure and some not', () => {
    expect(surePairs({ segments: base }).length).toBeGreaterThan(20);
    expect(base.support.some((share) => share < 0.5)).toBe(true);
  });

  test('are identical on any number of threads', async () => {
    expect(await segmentsOf({ u, v, y }, 3)).toEqual(base);
  });

  test('are identical in any order of the rows', async () => {
    const source = (row) => (row * 37 + 11) % y.length;
    const { from, to, ...rest } = await segmentsOf(
      mapColumns({ u, v, y }, (cells) => cells.map((_, i) => cells[source(i)])),
    );
    expect({ from: from.map(source), to: to.map(source), ...rest }).toEqual(base);
  });

  test('are identical in any unit, but for the size of the jump', async () => {
    const moved = { u: u.map((at) => 1e3 * at + 5e5), v: v.map((at) => 1e3 * at - 77), y: y.map((c) => 1.8 * c + 32) };
    const { jump, ...rest } = await segmentsOf(moved);
    expect({ ...rest, jump: base.jump }).toEqual(base);
    expect(
      largestGap(
        jump.map((size) => size / 1.8),
        base.jump,
      ),
    ).toBeLessThan(1e-5);
  });
});
