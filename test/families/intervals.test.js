const fc = require('fast-check');
const { jStat } = require('jstat');
const { simulate } = require('../../dist');
const { countIntervals, quantile } = require('../../dist/families/interval');
const { failure } = require('../support/files');
const { sum } = require('../support/varying-data');

const { betaln, combinationln, gammaln } = jStat;

/** From the closed forms. */
function probabilityOf({ family, mean, size, overdispersion: rho }, k) {
  const m = mean * size;
  if (family === 'poisson' && rho === 0) return Math.exp(k * Math.log(m) - m - gammaln(k + 1));
  if (family === 'poisson') {
    const r = 1 / rho;
    return Math.exp(
      gammaln(k + r) - gammaln(r) - gammaln(k + 1) + r * Math.log(r / (r + m)) + k * Math.log(m / (r + m)),
    );
  }
  if (rho === 0) return Math.exp(combinationln(size, k) + k * Math.log(mean) + (size - k) * Math.log(1 - mean));
  const [a, b] = [mean, 1 - mean].map((share) => (share * (1 - rho)) / rho);
  return Math.exp(combinationln(size, k) + betaln(k + a, size - k + b) - betaln(a, b));
}

const atMost = (law, count) => sum(Array.from({ length: count + 1 }, (_, k) => probabilityOf(law, k)));

test('a quantile is where the probabilities add up, or near there for a large mean', () => {
  const percent = fc.integer({ min: 1, max: 99 }).map((value) => value / 100);
  const laws = fc.record({
    family: fc.constantFrom('poisson', 'binomial'),
    mean: percent,
    size: fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 3000 })),
    overdispersion: fc.constantFrom(0, 0.01, 0.4),
  });
  const property = fc.property(laws, percent, (law, probability) => {
    const count = quantile(law, probability);
    const slack = law.mean * law.size > 200 ? 0.01 : 1e-6;
    expect(atMost(law, count)).toBeGreaterThan(probability - slack);
    expect(atMost(law, count - 1)).toBeLessThan(probability + slack);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ['poisson', 20, 0.3],
  ['poisson', 5000, 0.2],
  ['binomial', 200, 0.5],
])('an interval allows for an uncertain link: %s of size %d', (family, size, deviation) => {
  const row = { links: Float64Array.of(0), deviations: Float64Array.of(deviation), sizes: Float64Array.of(size) };
  const { lower, upper } = countIntervals(family, 0.01, 0.9, row);
  const links = Array.from({ length: 40 }, (_, i) => jStat.normal.inv((i + 0.5) / 40, 0, deviation));
  const inside = links.map((link) => {
    const law = {
      family,
      size,
      overdispersion: 0.01,
      mean: Math.exp(link) / (family === 'poisson' ? 1 : 1 + Math.exp(link)),
    };
    return atMost(law, upper[0]) - atMost(law, lower[0] - 1);
  });
  expect(Math.abs(sum(inside) / 40 - 0.91)).toBeLessThan(0.025);
});

test('simulate keeps the truth of a seed, and refuses what does not go together', () => {
  const drawn = simulate({ n: 100, family: 'binomial', trials: 7 });
  expect(drawn.truth).toEqual(simulate({ n: 100 }).truth);
  expect(drawn.options).toMatchObject({ family: 'binomial', trials: 'trials' });
  expect(drawn.table.y.every((count) => Number.isInteger(count) && count >= 0 && count <= 7)).toBe(true);
  const refused = [{ exposure: 2 }, { family: 'poisson', noise: 1 }, { family: 'binomial', overdispersion: 0.1 }];
  for (const options of refused) {
    expect(() => simulate(options)).toThrow(expect.objectContaining(failure('INVALID_OPTION', /family/)));
  }
});
