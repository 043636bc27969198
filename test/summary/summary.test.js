const { describe: describeFit, summarize } = require('../../dist/summary/summary');
const { makeBordered, makeRecord, makeSearched } = require('../support/record');

test('each cluster has its size, extent and coefficient', () => {
  const { clusters, coefficient } = describeFit(makeRecord({ side: 10 })).terms[1];
  expect(clusters).toEqual([
    { cluster: 0, rows: 60, x: [0, 0.5], y: [0, 0.9], coefficient: { min: 2, mean: expect.closeTo(2.45), max: 2.9 } },
    { cluster: 1, rows: 40, x: [0.6, 0.9], y: [0, 0.9], coefficient: { min: -1, mean: -1, max: -1 } },
  ]);
  expect(coefficient).toEqual({ min: -1, q1: -1, median: 2.1, q3: 2.5, max: 2.9 });
});

test('a dropped row counts nowhere', () => {
  const record = makeRecord({ side: 10, rows: 99, dropped: 1 });
  record.x[0] = record.terms[1].coefficients[0] = NaN;
  record.terms[1].clusters[0] = -1;
  expect(describeFit(record).terms[1]).toMatchObject({ coefficient: { max: 2.9 }, clusters: [{ rows: 59 }, {}] });
  expect(summarize(record)).toContain('1 row dropped');
});

test('a cluster across 180° runs from its west end to its east', () => {
  const place = (x, y) => [Math.round(((170 + 40 * x + 180) % 360) - 180), y];
  const { clusters } = describeFit(makeRecord({ side: 10, space: 'lonlat', place })).terms[1];
  expect(clusters.map((cluster) => cluster.x)).toEqual([
    [170, -170],
    [-166, -154],
  ]);
});

test('the summary sets the fit beside least squares, with its terms, clusters and warnings', () => {
  const record = makeRecord({
    side: 10,
    converged: false,
    referenceLevels: [{ column: 'zone', level: 'city\x1b[2J' }],
    warnings: [{ code: 'NOT_CONVERGED', message: 'Raise the cap.' }],
  });
  const constant = (value) => new Float64Array(100).fill(value);
  record.terms.push({ name: 'zone=rural', global: true, coefficients: constant(-3), standardErrors: constant(1.5) });
  expect(summarize(record).replace(/ +/g, ' ').split('\n')).toEqual(
    expect.arrayContaining([
      'Model price ~ area + zone=rural',
      'Settings 40 knots, not refined',
      'Solver stopped before converging, after 80 iterations',
      'scvc 12.5 0.25 0.26 0.9876 -1234.5 -1300.0',
      'least squares 2.0 0.25 0.26 0.4321 -1234.5 -1300.0',
      "Moran's I of the residuals: 0.052 (-0.003 expected by chance, z = 1.7)",
      'area -1 -1 2.1 2.5 2.9 0.125 2',
      'zone=rural -3 1.5 -2.00',
      'Levels of zone are compared with city [2J.',
      '0 60 0 to 0.5 0 to 0.9 2.45 2 to 2.9',
      'Warning (NOT_CONVERGED): Raise the cap.',
    ]),
  );
});

test('of many clusters, the largest are listed and the rest counted', () => {
  const record = makeRecord({ side: 10 });
  Object.assign(record.terms[1], { clusters: new Int32Array(100).map((_, row) => row % 25), clusterCount: 25 });
  expect(summarize(record)).toContain('and 15 smaller clusters, with 60 rows');
});

describe("a default fit's summary", () => {
  const textOf = (record) => summarize(record).replace(/\s+/g, ' ');

  test('gives the leave-one-out error, and nothing that was measured on the fitted rows', () => {
    const record = makeSearched();
    expect(textOf(record)).toContain('price is predicted with an RMSE of 0.5. Least squares gives 1.25.');
    expect(textOf(record)).toContain('leave-one-out RMSE df sigma scvc 0.5 12.5 0.26 least squares 1.25');
    expect(textOf(record)).not.toMatch(/R2|0\.9876|AICc|sample/);
    record.leftOut.rows = record.leftOut.rows.slice(0, 150);
    Object.assign(record, { weights: 'size', counting: { family: 'poisson' } });
    expect(textOf(record)).toContain('weighted mean deviance of 0.5, on a sample of 150 rows. Constant coefficients');
  });

  test('tells of a border that closes no region, with its size and place', () => {
    expect(textOf(makeSearched())).toContain(
      'and has a border that closes no region. It parts 12 pairs of neighbouring locations, ' +
        'within east 0.25 to 0.3 and north 0 to 0.55, with a jump of about 2 and 90% support.',
    );
  });

  test.each([
    [0.6, /may have a border that closes no region.* 60% support/],
    [0.3, /intercept has no border/],
  ])('weighs a stretch of support %d', (support, sentence) => {
    expect(textOf(makeSearched({ support }))).toMatch(sentence);
  });

  test('claims no border where borders gained nothing', () => {
    expect(textOf(makeSearched({ support: 0.7, search: { gain: -2.6 } }))).toContain('intercept has no clear border');
  });

  test.each([
    [[0.76, 0.81], /falls by 1 \(SE 0.1\): sure, with 81% support. .*: uncertain, with 76% support. With/],
    [[0.2, 1, 0.1], /sure, with 100% support. It has 2 more borders, which most searches did not draw/],
    [[0.3], /: doubtful, with 30% support/],
    [[1, 1, 1, 0.9, 0.6], /It has 2 more borders, 1 of them sure/],
  ])('leads with the sure borders, of %j', (supports, sentence) => {
    const record = makeSearched();
    record.terms[1].borders = supports.map((support, g) => ({
      clusters: [0, g + 1],
      jump: -1,
      standardError: 0.1,
      support,
    }));
    expect(textOf(record)).toMatch(sentence);
  });

  test('gives no direction to a jump that is within its error', () => {
    const record = makeSearched();
    record.terms[1].borders = [{ clusters: [0, 1], jump: -0.1, standardError: 0.1, support: 0.9 }];
    expect(textOf(record)).toContain('Clusters 0 and 1 meet without a clear mean jump (-0.1, SE 0.1): sure, with 90%');
  });

  test('keeps far stretches apart, and one across 180° whole', () => {
    const place = (x, y) => [Math.round(((170 + 40 * y + 180) % 360) - 180), 40 * x];
    const record = makeSearched({ length: 20, space: 'lonlat', place });
    record.terms[0].segments.support.fill(0.1, 10, 14);
    expect(describeFit(record).terms[0].stretches).toMatchObject([
      { pairs: 10, x: [170, -172], y: [10, 12] },
      { pairs: 6, x: [-162, -152] },
    ]);
  });

  test('tells of a border on whose exact course the searches differ', () => {
    const record = makeSearched({ support: 0.3 });
    record.terms[0].borderSupport = record.x.map((x) => (x === 0.25 || x === 0.3 ? 0.9 : 0));
    expect(textOf(record)).toContain('has a border that closes no region. It passes near 40 rows, within east 0.25 to');
  });

  test.each([
    [{}, 'Searches 4 finished, and they agreed Evidence borders gain 41.5 in score'],
    [{ agreed: false, failed: 2 }, '4 finished, and they differ in places; 2 more failed and were left out'],
    [{ agreed: undefined }, 'Searches 4 finished Evidence'],
    [{ finished: 1, resamples: 0 }, '1 finished, without measuring support'],
  ])('counts the searches: %j', (search, words) => {
    expect(textOf(makeSearched({ search }))).toContain(words);
  });

  test("does not take an older model's failed searches for the lack of a border", () => {
    const record = makeSearched({ search: { finished: 0, resamples: 0, failed: 4 } });
    delete record.terms[0].segments;
    expect(textOf(record)).toMatch(/Searches none finished; 4 failed/);
    expect(textOf(record)).not.toMatch(/no border|borders gain/);
  });
});

test('a table lines up in a terminal, where some letters are two columns wide', () => {
  const { tabulate } = require('../../dist/base/tabulate');
  const body = [
    ['東京都', '1'],
    ['Nîmes'.normalize('NFD'), '22'],
  ];
  expect(tabulate(['town', 'n'], body).map((line) => line.normalize())).toEqual([
    'town     n',
    '東京都   1',
    'Nîmes   22',
  ]);
});

describe('where two clusters meet', () => {
  const textOf = (record) => summarize(record).replace(/\s+/g, ' ');

  test.each([
    ['plane', (x, y) => [y, -x], 'within east 0 to 0.95 and north -0.6 to -0.55, with cluster 1 where north is less'],
    ['lonlat', (x, y) => [-20 * x - 60, 20 * y - 5], 'within 5°S to 14°N, 72°W to 71°W, with cluster 1 to the west'],
    ['lonlat', (x, y) => [175 + 20 * y, 20 * x], 'within 11°N to 12°N, 175°E to 166°W, with cluster 1 to the north'],
  ])('is said for a %s', (space, place, words) => {
    expect(textOf(makeBordered({ space, place }))).toContain(`100% support. They meet ${words}.`);
  });

  test('has no side if one cluster lies around the other', () => {
    const place = (x, y) => [(1 + x) * Math.cos(2 * Math.PI * y), (1 + x) * Math.sin(2 * Math.PI * y)];
    expect(textOf(makeBordered({ place }))).toContain('They meet within east -1.6 to 1.6 and north -1.6 to 1.6. ');
  });

  test('a small cluster that the findings name is listed', () => {
    const record = makeBordered();
    Object.assign(record.terms[1], { clusters: new Int32Array(400).map((_, row) => row % 25), clusterCount: 25 });
    record.terms[1].borders[0].clusters = [3, 21];
    expect(summarize(record)).toMatch(/^21 +16 [^]*^and 15 smaller clusters/m);
  });
});
