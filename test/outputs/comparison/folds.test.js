const fc = require('fast-check');
const { ALWAYS_TRAINED, assignFolds, contractGraph } = require('../../../dist/outputs/comparison/folds');

const sequence = (length, value) => Float64Array.from({ length }, (_, row) => value(row));

test('folds are equal shares of the locations, whatever the order of the rows', () => {
  const [x, y] = [sequence(200, (row) => row % 10), sequence(200, (row) => Math.floor(row / 10) % 10)];
  const folds = assignFolds(x, y, [], 5, 1);
  expect(folds.slice(0, 100)).toEqual(folds.slice(100));
  expect([0, 1, 2, 3, 4].map((fold) => folds.filter((other) => other === fold).length)).toEqual([40, 40, 40, 40, 40]);
  expect(assignFolds(x.toReversed(), y.toReversed(), [], 5, 1).reverse()).toEqual(folds);
  expect(assignFolds(x, y, [], 5, 2)).not.toEqual(folds);
});

test.each([
  ['plane', (i, j) => [i, j]],
  ['section', (i, j) => [i, 1000 * j]],
  ['lonlat', (i, j) => [((174.5 + i + 180) % 360) - 180, j - 5.5]],
])('four blocks of a square in a %s are its quarters, whatever the order of the rows', (space, place) => {
  const [x, y] = [0, 1].map((axis) => sequence(288, (row) => place(row % 12, Math.floor(row / 12) % 12)[axis]));
  const quarter = (row) => `${row % 12 < 6} ${row % 144 < 72}`;
  const blocking = { space, blocksPerFold: 1 };
  const folds = assignFolds(x, y, [], 4, 1, blocking);
  expect(new Set(folds).size).toBe(4);
  expect(new Set(Array.from(folds, (fold, row) => `${fold} ${quarter(row)}`)).size).toBe(4);
  expect(assignFolds(x.toReversed(), y.toReversed(), [], 4, 1, blocking).reverse()).toEqual(folds);
});

test('folds of blocks are about equal, even with more blocks than locations', () => {
  const property = fc.property(fc.integer({ min: 5, max: 200 }), fc.integer({ min: 1, max: 9 }), (n, blocksPerFold) => {
    const [x, y] = [sequence(n, (row) => Math.sin(row * row)), sequence(n, (row) => row ** 2 / n ** 2)];
    const folds = assignFolds(x, y, [], 5, 1, { space: 'plane', blocksPerFold });
    const sizes = [0, 1, 2, 3, 4].map((fold) => folds.filter((other) => other === fold).length);
    expect(folds).not.toContain(ALWAYS_TRAINED);
    expect(Math.min(...sizes)).toBeGreaterThan(0);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(blocksPerFold);
  });
  fc.assert(property, { seed: 1 });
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
