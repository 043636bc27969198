const { fit } = require('../../dist');
const { countTable, RESPONSES } = require('../support/dense-glm');
const { failure } = require('../support/files');
const { codesOf } = require('../support/varying-data');

const table = countTable({ rows: 100, drift: 0 });
const QUICK = { method: 'gwr', neighbors: 100 };
const run = (response, changes, options) =>
  fit({ ...table, ...changes }, { ...RESPONSES[response], ...QUICK, ...options });
const withCell = (column, cell, from = table[column]) => ({ [column]: from.with(7, cell) });
const coded = (no, yes) => table.bit.map((bit) => (bit ? yes : no));

test.each([
  ['count', withCell('count', -1), /'count', row 7: expected a count/],
  ['count', withCell('count', 2.5), /'count', row 7.*2\.5.*'exposure'/],
  ['count', withCell('area', 0), /'area', row 7: expected a positive exposure/],
  ['hits', withCell('hits', 13), /'hits', row 7: expected no more successes than the \d+ trials/],
  ['hits', withCell('hits', 0.5), /'hits', row 7.*leave out 'trials'/],
  ['hits', withCell('trials', 12.5), /'trials', row 7: expected a whole number/],
  ['bit', withCell('bit', 2), /'bit', row 7: expected 0 or 1.*'trials'/],
  ['bit', withCell('bit', 'maybe', coded('no', 'yes')), /'bit', row 7: expected one of two values/],
  ['bit', { bit: coded('oak', 'oak') }, /'bit', row 0.*no second value/],
])('a bad cell is named by its row: %s, case %#', async (response, changes, message) => {
  await expect(run(response, changes)).rejects.toMatchObject(failure('INVALID_VALUE', message));
});

test.each([
  [{ family: undefined }, /'exposure' goes with family 'poisson' or 'tweedie', but the family is 'gaussian'/],
  [{ trials: 'trials' }, /'trials' goes with family 'binomial'/],
  [{ family: 'poison' }, /Did you mean 'poisson'/],
  [{ response: 'log(count)' }, /'response'.*own link/],
  [{ exposure: 'log(area)' }, /'exposure'.*own link/],
  [{ method: 'scc' }, /'scc' fits only Gaussian/],
  [{ method: 'scc-scad' }, /'scc-scad' fits only Gaussian/],
  [{ method: 'scvc', refine: false }, /without refinement fits only Gaussian/],
])('options that do not go together are refused: %j', async (options, message) => {
  await expect(run('count', {}, options)).rejects.toMatchObject(failure('INVALID_OPTION', message));
});

test.each([
  [false, true, undefined, []],
  ['No', 'Yes', 'Yes', []],
  ['unknown', 'present', 'present', []],
  ['alive', 'dead', 'dead', ['SUCCESS_ASSUMED']],
  [1, 2, '2', ['SUCCESS_ASSUMED']],
])('%p and %p are 0 and 1', async (no, yes, success, codes) => {
  const model = await run('bit', { bit: coded(no, yes) });
  expect(model.fitted).toEqual((await run('bit')).fitted);
  expect(codesOf(model)).toEqual(codes);
  expect(/success is (\w+)/.exec(model.summary())?.[1]).toBe(success);
});

test.each([
  ['count', withCell('count', null)],
  ['count', withCell('count', -999)],
  ['count', withCell('area', '')],
  ['hits', withCell('trials', NaN)],
  ['bit', withCell('bit', 'NA', coded('no', 'yes'))],
])('a missing value is an error, or drops its row: %s, case %#', async (response, changes) => {
  await expect(run(response, changes)).rejects.toMatchObject(failure('MISSING_VALUE', /row 7/));
  const { fitted } = await run(response, changes, { missing: 'drop', neighbors: 99 });
  expect([...fitted.keys()].filter((row) => Number.isNaN(fitted[row]))).toEqual([7]);
});

test('a large count is no outlier', async () => {
  const large = { count: table.count.with(3, 998).with(4, 998), area: table.area.with(3, 998).with(4, 998) };
  expect(codesOf(await run('count', large))).toEqual([]);
});
