const fc = require('fast-check');
const { ALWAYS_TRAINED, assignFolds, contractGraph } = require('../dist/comparison/folds');

const sequence = (length, value) => Float64Array.from({ length }, (_, row) => value(row));

test('folds are equal shares of the locations, whatever the order of the rows', () => {
  const [x, y] = [sequence(200, (row) => row % 10), sequence(200, (row) => Math.floor(row / 10) % 10)];
  const folds = assignFolds(x, y, [], 5, 1);
  expect(folds.slice(0, 100)).toEqual(folds.slice(100));
  expect([0, 1, 2, 3, 4].map((fold) => folds.filter((other) => other === fold).length)).toEqual([40, 40, 40, 40, 40]);
  expect(assignFolds(x.toReversed(), y.toReversed(), [], 5, 1).reverse()).toEqual(folds);
  expect(assignFolds(x, y, [], 5, 2)).not.toEqual(folds);
});

test('every level that is held out has been trained on, and dropped rows are never held out', () => {
  const levels = fc.array(fc.constantFrom(...'aaaaaabbcde'), { minLength: 20, maxLength: 40 });
  const property = fc.property(levels, fc.nat(1000), (zones, seed) => {
    const x = sequence(zones.length, (row) => row || NaN);
    const folds = assignFolds(x, x, [zones], 4, seed);
    expect(folds[0]).toBe(ALWAYS_TRAINED);
    expect(Math.max(...folds)).toBeGreaterThan(0);
    folds.forEach((fold, row) => {
      const trained = zones.filter((_, other) => other > 0 && folds[other] !== fold);
      if (fold !== ALWAYS_TRAINED) expect(trained).toContain(zones[row]);
    });
  });
  fc.assert(property, { seed: 1 });
});

test('a path through held-out rows becomes one edge of the same length', () => {
  const path = [
    [0, 1, 1],
    [1, 2, 2],
    [2, 3, 4],
    [3, 4, 8],
    [4, 5, 16],
  ];
  expect(contractGraph(path, [0, 3, 4], 6)).toEqual([
    [0, 1, 7],
    [1, 2, 8],
  ]);
  expect(
    contractGraph(
      path.map(([i, j]) => [i, j]),
      [0, 3, 4],
      6,
    ),
  ).toEqual([
    [0, 1],
    [1, 2],
  ]);
});
