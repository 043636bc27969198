// A fit's record with known contents, for testing what is made from one.

/** Sites left of x = 0.6 form cluster 0, where the slope is 2 + y. The rest form cluster 1, where it is -1. */
function makeRecord({ side = 20, place = (x, y) => [x, y], ...overrides } = {}) {
  const rows = side * side;
  const byRow = (value) =>
    Float64Array.from({ length: rows }, (_, i) => value((i % side) / side, Math.floor(i / side) / side, i));
  const measures = { df: 12.5, rmse: 0.25, sigma: 0.26, r2: 0.9876, bic: -1234.5, aicc: -1300 };
  return {
    method: 'scvc',
    response: 'price',
    space: 'plane',
    coordinates: ['east', 'north'],
    x: byRow((x, y, i) => place(x, y, i)[0]),
    y: byRow((x, y, i) => place(x, y, i)[1]),
    reach: Infinity,
    terms: [
      {
        name: 'intercept',
        global: false,
        coefficients: byRow((x) => 5 + x),
        clusters: new Int32Array(rows),
        clusterCount: 1,
        fronts: [],
      },
      {
        name: 'area',
        global: false,
        coefficients: byRow((x, y) => (x < 0.6 ? 2 + y : -1)),
        standardErrors: byRow(() => 0.125),
        clusters: Int32Array.from(byRow((x) => (x < 0.6 ? 0 : 1))),
        clusterCount: 2,
        fronts: [],
        lambda: 0.03,
        smoothing: 2e-7,
      },
    ],
    referenceLevels: [],
    centers: [],
    origins: [],
    fitted: byRow((x, y) => 3 * x + y),
    residuals: byRow((x, y, i) => Math.sin(i * i) / 3),
    rows,
    sites: rows,
    dropped: 0,
    measures,
    ols: { ...measures, df: 2, r2: 0.4321 },
    moran: { statistic: 0.052, expected: -0.003, z: 1.7 },
    converged: true,
    iterations: 80,
    settings: { penalty: 'scad', gamma: 3.7, knots: 40, refined: false },
    chosen: [],
    added: [],
    criterion: 'BIC',
    trace: [-900, Infinity, -1100, -1000, -1234.5].map((score) => ({ phase: 'tuning', score, df: 10, clusters: 3 })),
    warnings: [],
    ...overrides,
  };
}

/** Every two rows that are side by side, or one above the other, on the grid of a record. */
function gridPairs(side) {
  return Array.from({ length: side * side }, (_, row) => [
    ...((row + 1) % side ? [[row, row + 1]] : []),
    ...(row + side < side * side ? [[row, row + side]] : []),
  ]).flat();
}

/** Segments for the pairs to which `supportOf` gives any. Each jumps by 2. */
function segmentsOf(pairs, supportOf = () => 1) {
  const kept = pairs.filter((pair) => supportOf(...pair) > 0);
  return {
    from: Int32Array.from(kept, ([from]) => from),
    to: Int32Array.from(kept, ([, to]) => to),
    support: Float64Array.from(kept, (pair) => supportOf(...pair)),
    jump: Float64Array.from(kept, () => 2),
    time: Float64Array.from(kept, () => NaN),
  };
}

/** As of a default fit. The intercept has a border between columns 5 and 6 of the grid, in its lowest `length` rows. */
function makeSearched({ side = 20, support = 0.9, length = 12, search, ...overrides } = {}) {
  const record = makeRecord({
    side,
    settings: { penalty: 'scad', gamma: 3.7, knots: 40, refined: true },
    search: { finished: 4, failed: 0, resamples: 4, agreed: true, gain: 41.5, borderedShare: 0.75, ...search },
    trace: [100, 60, 57, 110, 50].map((score) => ({ phase: 'searching', score, df: 10, clusters: 3 })),
    ...overrides,
  });
  const parted = (from, to) => (from % side === 5 && to === from + 1 && from < length * side ? support : 0);
  Object.assign(record.terms[0], { borders: [], segments: segmentsOf(gridPairs(side), parted) });
  record.leftOut = {
    rows: Int32Array.from(record.x.keys()),
    predicted: record.fitted,
    error: 0.5,
    constantError: 1.25,
  };
  return record;
}

/** The slope's two clusters, with their border and its segments. */
function makeBordered(overrides) {
  const record = makeSearched({ support: 0, ...overrides });
  const { clusters, coefficients } = record.terms[1];
  const segments = segmentsOf(gridPairs(Math.sqrt(record.rows)), (from, to) => Number(clusters[from] !== clusters[to]));
  segments.jump.forEach((_, e) => (segments.jump[e] = coefficients[segments.to[e]] - coefficients[segments.from[e]]));
  Object.assign(record.terms[1], {
    segments,
    borders: [{ clusters: [0, 1], jump: -3.5, standardError: 0.1, support: 1 }],
  });
  return record;
}

/** Each site of a 10 × 10 grid in four years. The intercept is 10 in the first, and rises by 10 a year. */
function makePanel() {
  const record = makeRecord({
    place: (x, y) => [Math.floor(20 * x + 0.5) % 10, Math.floor(20 * y + 0.5) % 10],
    sites: 100,
  });
  const ofRow = Int32Array.from(record.x, (_, row) => Number(row % 20 >= 10) + 2 * Number(row >= 200));
  const years = Float64Array.of(2001, 2002, 2003, 2004);
  record.terms[0].coefficients = Float64Array.from(ofRow, (step) => 10 + 10 * step);
  record.axis = {
    name: 'year',
    kind: 'time',
    firsts: years,
    lasts: years,
    ofRow,
    levelDeviation: 1,
    trendDeviation: 9,
  };
  const level = Float64Array.of(10, 20, 30, 40);
  record.times = {
    level: () => level,
    cycle: new Float64Array(4),
    changeError: () => 0.7,
    standardErrors: () => level.map(() => 0.5),
  };
  return record;
}

module.exports = { gridPairs, makeBordered, makePanel, makeRecord, makeSearched, segmentsOf };
