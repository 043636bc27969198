const { gaussianProcess } = require('../../dist/simulation/gaussian-process');
const { seededRandom } = require('../../dist/simulation/random');

function uniformPoints(n, seed) {
  const { uniform } = seededRandom(seed);
  return [0, 1].map(() => Float64Array.from({ length: n }, uniform));
}

/** A draw is linear in its normals, so unit vectors in their place give a factor of its exact covariance. */
function factorColumns(x, y, range) {
  return Array.from(x, (_, column) => {
    let drawn = 0;
    return gaussianProcess(x, y, range, () => Number(drawn++ === column));
  });
}

test.each([0.1, 1])('the covariance at range %p is within 0.02 for every pair, in a tight clump too', (range) => {
  const [x, y] = uniformPoints(120, 1).map((axis) => axis.map((s, i) => (i < 30 ? 0.5 + 1e-5 * s : s)));
  const columns = factorColumns(x, y, range);
  const sum = (term) => columns.reduce((total, column) => total + term(column), 0);
  let [covarianceError, variogramError] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) {
      const expected = Math.exp(-Math.hypot(x[i] - x[j], y[i] - y[j]) / range);
      const variogram = sum((column) => (column[i] - column[j]) ** 2 / 2);
      covarianceError = Math.max(covarianceError, Math.abs(sum((column) => column[i] * column[j]) - expected));
      variogramError = Math.max(variogramError, Math.abs(variogram / (1 - expected) - 1));
    }
  }
  expect(covarianceError).toBeLessThan(0.02);
  expect(variogramError).toBeLessThan(0.03);
});

test('a large draw has the right variogram from the nearest neighbours outwards', () => {
  const side = 300;
  const x = Float64Array.from({ length: side * side }, (_, i) => (i % side) / side);
  const y = x.map((_, i) => Math.floor(i / side) / side);
  const values = gaussianProcess(x, y, 0.02, seededRandom(2).normal);
  for (const lag of [1, 2, 5, 12, 60]) {
    for (const step of [lag, lag * side]) {
      const firsts = [...x.keys()].filter((i) => i + step < x.length && (step >= side || (i % side) + lag < side));
      const variogram = firsts.reduce((total, i) => total + (values[i] - values[i + step]) ** 2, 0) / 2 / firsts.length;
      expect(Math.abs(variogram / (1 - Math.exp(-lag / side / 0.02)) - 1)).toBeLessThan(lag <= 2 ? 0.03 : 0.1);
    }
  }
});

test('a repeated location repeats its value', () => {
  const [x, y] = uniformPoints(50, 3).map((axis) => Float64Array.of(...axis, ...axis, ...axis));
  const values = gaussianProcess(x, y, 0.1, seededRandom(4).normal);
  values.forEach((value, i) => expect(value).toBeCloseTo(values[i % 50], 9));
  expect(Math.max(...values) - Math.min(...values)).toBeGreaterThan(2);
});
