const fc = require('fast-check');
const { measure } = require('../../../dist');

const truth = { x: { coefficients: [1, 2, 3, 4], regions: [1, 1, 2, 2] } };

test('the Rand index is the share of pairs on which two partitions agree', () => {
  const labelPairs = fc.array(fc.tuple(fc.nat(6), fc.nat(3)), { minLength: 2, maxLength: 60, size: 'max' });
  const property = fc.property(labelPairs, (rows) => {
    const agreements = rows.flatMap((a, i) => rows.slice(0, i).map((b) => (a[0] === b[0]) === (a[1] === b[1])));
    const [clusters, regions] = [0, 1].map((side) => rows.map((row) => row[side]));
    const coefficients = rows.map(() => 0);
    const { x } = measure({ terms: [{ name: 'x', coefficients, clusters }] }, { x: { coefficients, regions } });
    expect(x.randIndex).toBeCloseTo(agreements.filter(Boolean).length / agreements.length, 12);
    expect(x.clusterCount).toBe(new Set(clusters).size);
  });
  fc.assert(property, { seed: 1 });
});

test('a term without clusters has only a mean squared error', () => {
  expect(measure({ terms: [{ name: 'x', coefficients: [1, 2, 6, 3] }] }, truth)).toEqual({ x: { mse: 2.5 } });
});

test('dropped rows do not count', () => {
  const terms = [{ name: 'x', coefficients: [1, NaN, 6, 4], clusters: [1, -1, 0, 0] }];
  expect(measure({ terms }, truth)).toEqual({ x: { mse: 3, randIndex: 1, clusterCount: 2 } });
});

test.each([
  [undefined, 'needs a model'],
  [{ terms: [{ name: 'z', coefficients: [1, 2, 3, 4] }] }, "terms are 'z'"],
  [{ terms: [{ name: 'x', coefficients: [1, 2, 3] }] }, 'must have 3'],
])('the model %j is refused', (model, words) => {
  const error = { code: 'INVALID_VALUE', message: expect.stringContaining(words) };
  expect(() => measure(model, truth)).toThrow(expect.objectContaining(error));
});
