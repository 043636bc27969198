const { averagePrecision, pairFigures } = require('../../bench/studies/pairs');

test('average precision takes pairs of equal support together', () => {
  const pairs = [
    [0.9, true],
    [0.5, true],
    [0.5, false],
    [0.2, false],
    [0, true],
  ].map(([support, isTrue]) => ({ support, isTrue }));
  expect(averagePrecision(pairs)).toBeCloseTo((1 + 2 / 3 + 3 / 5) / 3, 12);
});

test('on a grid, the pairs are the sides of the cells', () => {
  const rows = [...Array(12).keys()];
  const table = { x: rows.map((row) => row % 4), y: rows.map((row) => row >> 2) };
  // The true border is after the second column. The drawn one bends away from it in the last row.
  const regions = table.x.map((x) => Number(x > 1));
  const clusters = regions.with(10, 0);
  const segments = { from: [2, 6, 0], to: [1, 10, 5], support: [0.9, 0.8, 1] };
  expect(
    pairFigures({ terms: [{ clusters, segments }] }, { table, options: { coordinates: ['x', 'y'] }, regions }),
  ).toMatchObject({ pairs: 17, true: 3, drawn: 4, drawnAndTrue: 2, sure: 2, sureAndTrue: 1 });
});
