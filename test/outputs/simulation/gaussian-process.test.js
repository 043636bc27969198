const { gaussianProcess } = require('../../../dist/outputs/simulation/gaussian-process');
const { seededRandom } = require('../../../dist/base/random');

function uniformPoints(n, seed) {
  const { uniform } = seededRandom(seed);
  return [0, 1].map(() => Float64Array.from({ length: n }, uniform));
}

/** A draw is linear in its normals, so unit vectors in their place give a factor of its exact covariance. */
function factorColumns(x, y, range, smoothness) {
  return Array.from(x, (_, column) => {
    let drawn = 0;
    return gaussianProcess(x, y, range, () => Number(drawn++ === column), smoothness);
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

const smoothVariogram = (z) => 1 - (1 + z) * Math.exp(-z);

test.each([
  [0.05, 1e-7],
  [0.3, 1e-3],
  [3, 1e-5],
])('so is that of smoothness 1.5, at range %p with a clump %p wide', (range, width) => {
  const [x, y] = uniformPoints(100, 1).map((axis) => axis.map((s, i) => (i < 33 ? 0.5 + width * s : s)));
  const columns = factorColumns(x, y, range, 1.5);
  let [covarianceError, variogramError] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j <= i; j++) {
      const expected = smoothVariogram(Math.hypot(x[i] - x[j], y[i] - y[j]) / range);
      const covariance = columns.reduce((total, column) => total + column[i] * column[j], 0);
      const variogram = columns.reduce((total, column) => total + (column[i] - column[j]) ** 2 / 2, 0);
      covarianceError = Math.max(covarianceError, Math.abs(covariance - 1 + expected));
      variogramError = Math.max(variogramError, Math.abs(variogram - expected) / (expected + 1e-9));
    }
  }
  expect(covarianceError).toBeLessThan(0.02);
  expect(variogramError).toBeLessThan(0.03);
});

// A smooth field's first differences are mostly those of its few large waves, so one draw says little about them.
test('a large draw of smoothness 1.5 has the right second differences', () => {
  const [side, range] = [200, 0.3];
  const x = Float64Array.from({ length: side * side }, (_, i) => (i % side) / side);
  const y = x.map((_, i) => Math.floor(i / side) / side);
  const values = gaussianProcess(x, y, range, seededRandom(3).normal, 1.5);
  for (const lag of [1, 2, 4]) {
    const firsts = [...x.keys()].filter((i) => (i % side) + 2 * lag < side);
    const squares = firsts.reduce(
      (total, i) => total + (values[i] - 2 * values[i + lag] + values[i + 2 * lag]) ** 2,
      0,
    );
    const expected = 8 * smoothVariogram(lag / side / range) - 2 * smoothVariogram((2 * lag) / side / range);
    expect(Math.abs(squares / firsts.length / expected - 1)).toBeLessThan(0.1);
  }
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
