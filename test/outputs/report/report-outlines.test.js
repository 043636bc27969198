const { packOutlines, ringsOf } = require('../../../dist/outputs/report/outlines');
const { landAround } = require('../../../dist/outputs/report/land');

test('thinned neighbours still share their edge, and keep near where they were', () => {
  const edge = Array.from({ length: 5001 }, (_, at) => [0.5 + Math.sin(at / 300) / 10, at / 5000]);
  const shapes = [[[[0, 0], ...edge, [0, 1]]], [[[1, 1], ...edge.toReversed(), [1, 0]]]];
  const [[left], [right]] = ringsOf(packOutlines(shapes, [0, 0, 1, 1], 2 ** 16, 1000));
  expect(left.length + right.length).toBeLessThanOrEqual(1000);
  expect(left.length).toBeGreaterThan(200);
  expect(left.slice(1, -1)).toEqual(right.slice(1, -1).reverse());
  for (const [x, y] of left.slice(1, -1)) expect(x).toBeCloseTo(0.5 + Math.sin((5000 * y) / 300) / 10, 2);
});

test('the land of the whole world is a small part of a page, and a town gets none', () => {
  const around = (x, y) => landAround({ x, y, aspect: 1 });
  expect(JSON.stringify(around([-180, 179], [-80, 80])).length).toBeLessThan(250_000);
  expect(around([13.4, 13.45], [52.5, 52.55])).toBeUndefined();
});
