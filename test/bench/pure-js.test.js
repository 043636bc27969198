const fc = require('fast-check');
const { fitPureJs } = require('../../bench/pure-js');
const { simulateShape } = require('../../bench/studies/shapes');
const { fit } = require('../../dist');

const largestDifference = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));
const FIXED = { standardize: false, refine: false, tolerance: 0, smoothing: 1e-3 };
const KNOTS = [
  [0.2, 0.3],
  [0.8, 0.6],
];

test('both solvers agree with the package on any tree, penalty, step and number of terms', async () => {
  const { table, options } = simulateShape('four-terms', { n: 90 });
  const cases = fc.record({
    // Each row hangs from one of the `span` rows before it: 1 gives a path.
    span: fc.constantFrom(1, 2, 5, 90),
    picks: fc.array(fc.nat(), { minLength: 89, maxLength: 89 }),
    covariates: fc.subarray(options.covariates),
    penalty: fc.constantFrom('scad', 'mcp', 'lasso'),
    theta: fc.constantFrom(0.5, 1, 3),
  });
  const property = fc.asyncProperty(cases, async ({ span, picks, ...choices }) => {
    const graph = picks.map((pick, i) => [i + 1, i - (pick % Math.min(span, i + 1))]);
    const settings = { ...options, ...FIXED, ...choices, graph, knots: KNOTS, lambda: 0.02, maxIterations: 25 };
    const { terms } = await fit(table, settings);
    for (const solver of ['tree', 'condensed']) {
      fitPureJs(table, settings, solver).terms.forEach((term, k) => {
        expect(largestDifference(term.coefficients, terms[k].coefficients)).toBeLessThan(1e-8);
        expect(term.clusterCount).toBe(terms[k].clusterCount);
      });
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('the lasso, being convex, reaches one optimum whatever the step', () => {
  const { table, options } = simulateShape('curved-front', { n: 40 });
  const settings = { ...options, ...FIXED, knots: KNOTS, penalty: 'lasso', lambda: 0.02, maxIterations: 3000 };
  const [small, large] = [0.1, 0.4].map((theta) => fitPureJs(table, { ...settings, theta }));
  expect(small.terms[1].clusterCount).toBeGreaterThan(1);
  expect(largestDifference(small.fitted, large.fitted)).toBeLessThan(1e-6);
});

test('it refuses what it would get wrong', () => {
  const { table, options } = simulateShape('grid', { n: 25 });
  const settings = { ...options, ...FIXED, knots: KNOTS, lambda: 0.1, maxIterations: 1 };
  expect(() => fitPureJs(table, { ...settings, standardize: true })).toThrow('standardize');
  expect(() => fitPureJs(table, { ...settings, lambda: { x: 1 } })).toThrow('tunes nothing');
  expect(() => fitPureJs({ ...table, s2: table.s1 }, settings)).toThrow('distinct');
});
