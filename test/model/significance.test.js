const fc = require('fast-check');
const { adjustForFalseDiscoveries, significanceOf } = require('../../dist/model/significance');

const single = (estimate, error, degrees) =>
  significanceOf(
    { coefficients: Float64Array.of(estimate), standardErrors: Float64Array.of(error) },
    { rows: degrees + 7.5, measures: { df: 7.5 }, settings: {} },
  );

test.each([0, 0.3, -2, 40, 1e6])('p at t = %d is that of the closed forms for one and two degrees of freedom', (t) => {
  const root = Math.sqrt(2 + t * t);
  expect(single(3 * t, 3, 1).p[0] / ((2 / Math.PI) * Math.atan(1 / Math.abs(t)))).toBeCloseTo(1, 5);
  expect(single(3 * t, 3, 2).p[0] / (2 / (root * (root + Math.abs(t))))).toBeCloseTo(1, 5);
});

test.each([
  [0.6744897502, 0.5],
  [1.644853627, 0.1],
  [1.9599639845, 0.05],
  [6.1094102049, 1e-9],
])('with many rows, p at t = %d is the normal %d', (t, p) => {
  expect(single(t, 1, 5e6).p[0] / p).toBeCloseTo(1, 2);
});

test('an adjusted p is below a rate just when the step-up procedure rejects at that rate', () => {
  const values = fc.array(fc.oneof(fc.constant(NaN), fc.nat(40)), { maxLength: 30 });
  const property = fc.property(values, fc.constantFrom(0.0101, 0.0503, 0.2007), (draws, rate) => {
    const p = Float64Array.from(draws, (draw) => (draw / 40) ** 3);
    const sorted = p.filter((value) => value >= 0).sort();
    const threshold = sorted.findLast((value, at) => value <= (rate * (at + 1)) / sorted.length) ?? -1;
    const adjusted = [...adjustForFalseDiscoveries(p)];
    expect(adjusted.map((value) => value <= rate)).toEqual(Array.from(p, (value) => value <= threshold));
    expect(adjusted.map(Number.isNaN)).toEqual(draws.map(Number.isNaN));
  });
  fc.assert(property, { seed: 1 });
});

test('random fields use up no degrees of freedom', () => {
  const term = { coefficients: Float64Array.of(2.5), standardErrors: Float64Array.of(1) };
  const fit = { rows: 50, measures: { df: 49 }, ols: { df: 2 }, settings: { fields: true } };
  expect(significanceOf(term, fit)).toEqual(single(2.5, 1, 48));
});

test('a dropped row, or an error of zero, has no test', () => {
  const none = { t: Float64Array.of(NaN), p: Float64Array.of(NaN) };
  expect([single(NaN, NaN, 9), single(1, 0, 9)]).toEqual([none, none]);
});
