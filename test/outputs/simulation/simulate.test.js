const { execFileSync } = require('node:child_process');
const { shapeNames, simulateShape } = require('../../../bench/studies/shapes');
const { measure, readTable, simulate } = require('../../../dist');
const { planarTree } = require('../../../dist/geometry/planar-tree');
const { cutTree } = require('../../../dist/outputs/simulation/pieces');
const { referencePath, referenceTest } = require('../../support/reference');

const rootMeanSquare = (values) => Math.hypot(...values) / Math.sqrt(values.length);

/** What the true coefficients leave unexplained. */
const errors = ({ table, truth }) =>
  Object.entries(truth).reduce(
    (rest, [name, { coefficients }]) => rest.map((value, i) => value - coefficients[i] * (table[name]?.[i] ?? 1)),
    table.y,
  );

const piecesOf = ({ table }, regions) => cutTree(planarTree(table.s1, table.s2), regions);

referenceTest.each([
  ['mst-equal', 'x', 4, 100],
  ['mst-equal', 'intercept', 4, 100],
  ['mst-unequal', 'x', 7, 85.75],
  ['mst-unequal', 'intercept', 8, 88.18],
])(
  "on the authors' %s locations the tree cuts %s into %i pieces, with Rand index %p",
  async (pattern, name, pieces, rand) => {
    const locations = await readTable(referencePath(`simulation/${pattern}.csv`));
    const data = simulate({ pattern, locations });
    const term = data.truth[name];
    const model = {
      terms: [{ name, coefficients: term.coefficients, clusters: piecesOf(data, term.regions).leaders }],
    };
    expect(term.pieces).toBe(pieces);
    expect(100 * measure(model, { [name]: term })[name].randIndex).toBeCloseTo(rand, 2);
  },
);

test('the coefficients are those of the paper', () => {
  // Bands 1, 2, 2, 3 and 4; the third point lies in the part of band 2 that the intercept gives to region 1.
  const locations = { s1: [0.1, 0.2, 0.6, 0.7, 0.9], s2: [0.9, 0.3, 0.9, 0.5, 0.1] };
  const expected = [
    [1, [-0.5, 1, -0.5, -1, 0.5], [1, -1, -1, 0.5, -0.5]],
    [2, [0.5, 1.25, 1.33712, 0.36335, 1.5], [2, -0.75, 1.25, 1.94, 0.5]],
    ['smooth', [1, 0.30779, 1.9923, 1.36335, 1], [1, 0.25, 2.25, 1.44, 1]],
  ];
  for (const [study, intercept, slope] of expected) {
    const { truth } = simulate({ study, locations });
    expect([...truth.intercept.coefficients]).toEqual(intercept.map((value) => expect.closeTo(value, 4)));
    expect([...truth.x.coefficients]).toEqual(slope.map((value) => expect.closeTo(value, 4)));
    expect(new Set(truth.x.regions).size).toBe(study === 'smooth' ? 1 : 4);
  }
});

test.each([
  ['mst-equal', 0.02, 0.1, (sizes) => sizes.length === 4 && Math.min(...sizes) > 80],
  ['mst-unequal', 0.01, 0.3, (sizes) => sizes.length > 4 && Math.min(...sizes) >= 3],
  ['no-gap', 0, 0.1, (sizes) => sizes.length > 20 && Math.min(...sizes) === 1],
])('%s keeps %p from the borders, with noise %p', (pattern, gap, noise, expectedPieces) => {
  const data = simulate({ pattern });
  const { s1, s2 } = data.table;
  const distances = [0.5, 0, -0.5].flatMap((offset) => [...s1.map((s, i) => Math.abs(s2[i] - s - offset))]);
  expect(Math.min(...distances) / Math.SQRT2).toBeGreaterThanOrEqual(gap);
  expect(Math.min(...distances) / Math.SQRT2).toBeLessThan(gap + 0.002);
  expect(rootMeanSquare(errors(data)) / noise).toBeCloseTo(1, 1);
  for (const { regions } of Object.values(data.truth)) {
    expect(expectedPieces([...piecesOf(data, regions).sizes.values()])).toBe(true);
  }
});

test.each([
  ['weak', 0.1],
  ['strong', 1],
])('over many seeds the %s covariate has covariance exp(-distance / %p)', (correlation, range) => {
  const locations = { s1: [0.1, 0.13, 0.3, 0.9], s2: [0.5, 0.5, 0.5, 0.5] };
  const draws = Array.from({ length: 2000 }, (_, seed) => simulate({ correlation, locations, seed }).table.x);
  locations.s1.forEach((s, i) => {
    const covariance = draws.reduce((total, x) => total + x[0] * x[i], 0) / draws.length;
    expect(Math.abs(covariance - Math.exp(-(s - 0.1) / range))).toBeLessThan(0.08);
  });
});

describe('fields', () => {
  const added = (options, fields) => {
    const [plain, rough] = [simulate(options), simulate({ ...options, fields })];
    return ['intercept', 'x'].map((name) =>
      rough.truth[name].coefficients.map((value, i) => value - plain.truth[name].coefficients[i]),
    );
  };

  test.each([
    [{}, (d) => Math.exp(-d / 0.1)],
    [{ range: 0.2, smoothness: 1.5 }, (d) => (1 + d / 0.2) * Math.exp(-d / 0.2)],
  ])('%j: over many seeds they are independent, each with its covariance', (shape, correlation) => {
    const locations = { s1: [0.1, 0.15, 0.4], s2: [0.5, 0.5, 0.5] };
    const fields = { intercept: 2, slope: 0.5, ...shape };
    const draws = Array.from({ length: 1000 }, (_, seed) => added({ locations, seed }, fields));
    const covariance = (k, l, i) => draws.reduce((total, draw) => total + draw[k][0] * draw[l][i], 0) / draws.length;
    locations.s1.forEach((s, i) => {
      expect(Math.abs(covariance(0, 0, i) / 4 - correlation(s - 0.1))).toBeLessThan(0.12);
      expect(Math.abs(covariance(1, 1, i) / 0.25 - correlation(s - 0.1))).toBeLessThan(0.12);
      expect(Math.abs(covariance(0, 1, i))).toBeLessThan(0.12);
    });
  });

  test('change neither the locations, the covariate, the noise nor each other', () => {
    const [plain, rough] = [simulate({ n: 60 }), simulate({ n: 60, fields: { intercept: 0.3, slope: 0.15 } })];
    expect({ ...rough.table, y: undefined }).toEqual({ ...plain.table, y: undefined });
    errors(rough).forEach((error, i) => expect(error).toBeCloseTo(errors(plain)[i], 12));
    const { truth } = simulate({ n: 60, fields: { slope: 0.15 } });
    expect(truth).toEqual({ intercept: plain.truth.intercept, x: rough.truth.x });
  });

  test('have flags on the command', () => {
    const flags = '--n 20 --field-intercept 0.3 --field-slope 0.1 --field-range 0.2 --field-smoothness 1.5';
    const command = [require.resolve('../../../dist/cli/main'), 'simulate', ...flags.split(' ')];
    const lines = execFileSync(process.execPath, command, { encoding: 'utf8' }).trim().split('\n').slice(1);
    const { table } = simulate({ n: 20, fields: { intercept: 0.3, slope: 0.1, range: 0.2, smoothness: 1.5 } });
    expect(lines.map((line) => Number(line.split(',')[3]))).toEqual([...table.y]);
  });
});

test('the seed decides the data', () => {
  expect(simulate({ n: 50, seed: 7 })).toEqual(simulate({ n: 50, seed: 7 }));
  expect(simulate({ n: 50, seed: 8 }).table.y).not.toEqual(simulate({ n: 50, seed: 7 }).table.y);
});

test.each([
  [null, 'INVALID_OPTION', 'an object'],
  [{ patern: 'no-gap' }, 'UNKNOWN_OPTION', "Did you mean 'pattern'"],
  [{ study: 3 }, 'INVALID_OPTION', 'study'],
  [{ n: 10.5 }, 'INVALID_OPTION', '10.5'],
  [{ n: 1e9 }, 'INVALID_OPTION', '1000000000'],
  [{ noise: NaN }, 'INVALID_OPTION', 'noise'],
  [{ fields: true }, 'INVALID_OPTION', 'an object such as'],
  [{ fields: { range: 0.1 } }, 'INVALID_OPTION', 'a standard deviation'],
  [{ fields: { slop: 1 } }, 'UNKNOWN_OPTION', "Did you mean 'fields.slope'"],
  [{ fields: { slope: -1 } }, 'INVALID_OPTION', 'fields.slope'],
  [{ fields: { slope: 1, range: 0 } }, 'INVALID_OPTION', 'fields.range'],
  [{ fields: { slope: 1, smoothness: 2.5 } }, 'INVALID_OPTION', '0.5 or 1.5'],
  [{ seed: -1 }, 'INVALID_OPTION', 'seed'],
  [{ locations: [] }, 'TOO_FEW_ROWS', 'locations'],
  [{ locations: { s1: [0.1] } }, 'UNKNOWN_COLUMN', 's2'],
  [{ locations: { s1: [0.1, 0.2], s2: [0.1] } }, 'INVALID_TABLE', 's2'],
  [{ locations: { s1: [0.1, 2], s2: [0.1, 0.2] } }, 'INVALID_VALUE', 'row 1'],
  [{ locations: [{ s1: 0, s2: 0, region_slope: 5 }] }, 'INVALID_VALUE', 'region_slope'],
  [{ locations: [{ s1: 0, s2: 0 }], n: 2 }, 'INVALID_OPTION', 'rows of locations'],
])('simulate(%j) is refused as %s', (options, code, words) => {
  expect(() => simulate(options)).toThrow(expect.objectContaining({ code, message: expect.stringContaining(words) }));
});

test.each(shapeNames)('the shape %s is its truth plus noise', (name) => {
  const exact = simulateShape(name, { n: 100, noise: 0 });
  expect(Object.keys(exact.truth)).toEqual(['intercept', ...exact.options.covariates]);
  expect(rootMeanSquare(errors(exact))).toBeLessThan(1e-12);
  expect(rootMeanSquare(errors(simulateShape(name, { n: 100, noise: 2 })))).toBeGreaterThan(1);
});
