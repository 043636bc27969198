const { crossValidate, fit, simulate } = require('../../../dist');
const { compare } = require('../../../dist/outputs/comparison/compare');
const { assignFolds } = require('../../../dist/outputs/comparison/folds');

const { table, options: columns } = simulate({ n: 120, study: 1 });
const options = { ...columns, knots: 6, smoothing: 0.001, lambda: 0.1, refine: false, maxIterations: 30 };
const column = (value) => Array.from(table.y, (_, row) => value(row));
const run = (extra, more, methods, onProgress = () => {}) =>
  compare({ ...table, ...extra }, { ...options, ...more }, { methods, folds: 3, blocksPerFold: 2, onProgress });

test('errors and coverage, on random folds and on blocks, are those of fits that never saw the row', async () => {
  const w = column((row) => 1 + (row % 4));
  const rows = column((row) => ({ s1: table.s1[row], s2: table.s2[row], x: table.x[row], y: table.y[row], w: w[row] }));
  const heldOut = async (folds) => {
    let [squares, covered] = [0, 0];
    for (const fold of [0, 1, 2]) {
      const model = await fit(
        rows.filter((_, row) => folds[row] !== fold),
        { ...options, method: 'pse', weights: 'w' },
      );
      const { predicted, lower, upper } = model.predict(rows);
      rows.forEach(({ y, w }, row) => (squares += folds[row] === fold ? w * (y - predicted[row]) ** 2 : 0));
      covered += rows.filter(({ y }, row) => folds[row] === fold && y > lower[row] && y < upper[row]).length;
    }
    return [expect.closeTo(Math.sqrt(squares / 300), 10), covered / 120];
  };
  const [pse] = await run({ w }, { weights: 'w', seed: 5 }, ['pse']);
  const folds = (blocking) => assignFolds(table.s1, table.s2, [], 3, 5, blocking);
  expect([pse.crossValidatedRmse, pse.coverage]).toEqual(await heldOut(folds()));
  expect([pse.blockRmse, pse.blockCoverage]).toEqual(await heldOut(folds({ space: 'plane', blocksPerFold: 2 })));
  expect(pse.crossValidatedRmse).toBeGreaterThan(pse.rmse);
  expect(pse.blockRmse).toBeGreaterThan(pse.crossValidatedRmse);
});

test("weights named as a logarithm weigh the held-out rows as they do the fit's", async () => {
  const size = column((row) => 2 + 30 * (row % 4));
  const [named] = await run({ size }, { weights: 'log(size)' }, ['pse']);
  const [given] = await run({ w: size.map(Math.log) }, { weights: 'w' }, ['pse']);
  expect(named.crossValidatedRmse).toBe(given.crossValidatedRmse);
});

test('a graph, a rare level, a rare flag and missing values all survive the folds', async () => {
  const extra = {
    zone: column((row) => (row === 7 ? 'island' : row % 2 ? 'town' : 'farm')),
    flag: column((row) => Number(row === 30)),
    y: column((row) => (row === 0 ? NaN : table.y[row])),
  };
  const graph = column((row) => [row, row + 1]).slice(0, -1);
  const fractions = [];
  const more = { graph, categorical: ['zone'], global: ['zone', 'flag'], missing: 'drop' };
  const results = await run(extra, more, ['scvc', 'pse'], (_, fraction) => fractions.push(fraction));
  expect(results.map(({ error }) => error)).toEqual([undefined, undefined]);
  for (const { crossValidatedRmse, blockRmse } of results) expect(crossValidatedRmse * blockRmse).toBeGreaterThan(0);
  expect(Object.keys(results[0].clusters)).toEqual(['intercept', 'x']);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
});

describe('crossValidate', () => {
  const quick = { ...options, method: 'pse' };

  test('gives the figures of compare, and the held-out predictions, for a table of any form', async () => {
    const rows = column((row) => ({ s1: table.s1[row], s2: table.s2[row], x: table.x[row], y: table.y[row] }));
    const features = rows.map(({ s1, s2, ...properties }) => ({
      geometry: { type: 'Point', coordinates: [s1, s2] },
      properties,
    }));
    const [pse] = await run({}, {}, ['pse']);
    const found = await crossValidate(table, quick, { folds: 3 });
    expect([found.error, found.coverage]).toEqual([pse.crossValidatedRmse, pse.coverage]);
    expect((await crossValidate(table, quick, { folds: 3, blocks: 2 })).error).toBe(pse.blockRmse);
    expect(await crossValidate(rows, quick, { folds: 3 })).toEqual(found);
    const placed = { ...quick, coordinates: undefined, space: 'plane' };
    expect(await crossValidate({ type: 'FeatureCollection', features }, placed, { folds: 3 })).toEqual(found);

    // Each row has a location of its own, so the standard error is the textbook one, by the delta method.
    const squares = column((row) => (table.y[row] - found.predicted[row]) ** 2);
    const variance = squares.reduce((sum, square) => sum + (square - found.error ** 2) ** 2, 0) / 119;
    expect(found.standardError).toBeCloseTo(Math.sqrt(variance / 120) / (2 * found.error), 12);
  });

  test('predicts only the latest times, if asked', async () => {
    const timed = { ...table, year: column((row) => 2000 + (row % 4)) };
    const { predicted } = await crossValidate(timed, { ...columns, time: 'year', maxClusters: 1 }, { latest: 1 });
    expect(Array.from(predicted, Number.isFinite)).toEqual(timed.year.map((year) => year === 2003));
  });

  test.each([
    [{ folds: 1 }, {}, /folds/],
    [{ blocks: 0 }, {}, /blocks/],
    [{ latest: 1 }, {}, /time/],
    [{ latest: 1, folds: 3 }, {}, /without 'folds'/],
    [{ fold: 3 }, {}, /folds/],
    [{}, { signal: AbortSignal.abort(new Error('enough')) }, /enough/],
  ])('refuses %j', (how, more, message) =>
    expect(crossValidate(table, { ...quick, ...more }, how)).rejects.toThrow(message),
  );

  test('names a bad cell by its row in the whole table', () =>
    expect(crossValidate({ ...table, x: [...table.x].with(100, 'many') }, quick)).rejects.toThrow(/row 100/));
});
