const fc = require('fast-check');
const { fit, ScvcError } = require('../../dist');
const { failure } = require('../support/files');
const { isFiniteModel, METHODS } = require('../support/methods');
const { BASE, codesOf, varyingTable } = require('../support/varying-data');

const table = varyingTable({ rows: 40 });

// Each case breaks one thing in a valid call.
test.each([
  [{ y: table.y.with(4, NaN) }, {}, 'MISSING_VALUE', /'y'.*row 4/],
  [{ u: table.u.with(0, -Infinity) }, {}, 'MISSING_VALUE', /'u'.*-Infinity/],
  [{ a: table.a.with(7, 'high') }, {}, 'INVALID_VALUE', /'a', row 7: expected a number.*'high'.*categorical/],
  [{ a: table.a.slice(1) }, {}, 'INVALID_TABLE', /'y' has 40 rows and 'a' has 39/],
  [{ a: 5 }, {}, 'INVALID_TABLE', /'a': expected an array/],
  [{}, { covariates: ['wieght'] }, 'UNKNOWN_COLUMN', /'wieght'.*Did you mean 'weight'/],
  [{}, { lamda: 1 }, 'UNKNOWN_OPTION', /'lamda'.*Did you mean 'lambda'/],
  [{}, { response: undefined }, 'INVALID_OPTION', /'response'/],
  [{}, { response: 'log(y)' }, 'INVALID_VALUE', /'y'.*positive/],
  [{}, { coordinates: ['u'] }, 'INVALID_OPTION', /'coordinates'/],
  [{}, { coordinates: undefined }, 'INVALID_OPTION', /'coordinates'/],
  [{}, { covariates: 'a' }, 'INVALID_OPTION', /'covariates'.*array/],
  [{}, { covariates: ['y'] }, 'INVALID_OPTION', /other than the response/],
  [{}, { gamma: 2 }, 'INVALID_OPTION', /\(gamma - 1\) × theta > 1/],
  [{}, { penalty: 'mcp', gamma: 2, theta: 0.5 }, 'INVALID_OPTION', /gamma × theta > 1/],
  [{}, { theta: 0 }, 'INVALID_OPTION', /'theta'.*positive/],
  [{}, { lambda: -1 }, 'INVALID_OPTION', /'lambda'/],
  [{}, { smoothing: { b: 1 } }, 'INVALID_OPTION', /'smoothing'.*'intercept', 'a'.*'b'/],
  [{}, { method: 'gwrr' }, 'INVALID_OPTION', /Did you mean 'gwr'/],
  [{}, { method: 'gwr', bandwidth: 1, neighbors: 9 }, 'INVALID_OPTION', /both/],
  [{}, { criterion: 'cv' }, 'INVALID_OPTION', /'criterion'/],
  [{}, { knots: [[0, NaN]] }, 'INVALID_OPTION', /'knots\[0\]'/],
  [{}, { graph: [[0, 40]] }, 'INVALID_OPTION', /'graph\[0\]'.*0 to 39/],
  [{}, { graph: [[0, 1, -2]] }, 'INVALID_OPTION', /'graph\[0\]\[2\]'/],
  [{}, { threads: 0 }, 'INVALID_OPTION', /'threads'/],
  [{}, { weights: 'c' }, 'INVALID_VALUE', /'c'.*weight/],
  [{}, { categorical: ['c'] }, 'LIMIT_EXCEEDED', /41 varying terms.*32/],
  [{ u: table.u.map(() => 1), v: table.v.map(() => 1) }, {}, 'TOO_FEW_ROWS', /3 distinct locations/],
])('refusal %#', async (columns, options, code, message) => {
  const error = await fit({ ...table, ...columns }, { ...BASE, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ScvcError);
  expect(error).toMatchObject(failure(code, message));
});

test('an option that the method does not read is a warning', async () => {
  expect(codesOf(await fit(table, { ...BASE, method: 'pse', lambda: 1 }))).toContain('OPTION_IGNORED');
});

test('log(name) is the logarithm of a column', async () => {
  const options = { ...BASE, method: 'pse' };
  const logged = await fit({ ...table, price: table.y.map(Math.exp) }, { ...options, response: 'log(price)' });
  expect([...logged.fitted]).toEqual(
    Array.from((await fit(table, options)).fitted, (value) => expect.closeTo(value, 6)),
  );
});

describe('whatever arrives, the end is a finite model or a clean error', () => {
  const extreme = fc.constantFrom(
    0,
    -0,
    1,
    2,
    3,
    -1,
    0.5,
    1e-300,
    1e-150,
    1e-12,
    1e12,
    1e150,
    1e308,
    5e-324,
    NaN,
    Infinity,
  );
  const junk = fc.oneof(
    extreme,
    fc.anything({ maxDepth: 2, withTypedArray: true, withBigInt: true, withSparseArray: true }),
  );
  const method = fc.constantFrom(...Object.values(METHODS));
  const settle = async (data, options) => {
    const outcome = await fit(data, options).catch((error) => error);
    if (outcome instanceof ScvcError) return expect(outcome.code).not.toBe('INTERNAL');
    expect(outcome).toHaveProperty('terms');
    expect(isFiniteModel(outcome)).toBe(true);
    expect(outcome.summary()).not.toMatch(/NaN|undefined/);
  };
  const brief = (chosen) => ({ ...BASE, knots: 3, maxIterations: 20, ...chosen });
  const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 7, numRuns });

  test('any table', () => check(150, junk, (data) => settle(data, BASE)));
  test('any options', () => check(150, junk, (options) => settle(table, options)));

  const names = `response covariates coordinates space method penalty gamma lambda smoothing refine standardize knots graph
    solver theta tolerance threads seed signal onProgress categorical global weights missing kernel bandwidth neighbors`;
  test('any value of an option', () =>
    check(700, method, fc.constantFrom(...names.split(/\s+/)), junk, (chosen, name, value) =>
      settle(table, { ...brief(chosen), [name]: value }),
    ));

  const column = fc.constantFrom('u', 'v', 'a', 'y', 'weight');
  const variant = fc.constantFrom(
    {},
    { standardize: false },
    { weights: 'weight' },
    { space: 'section' },
    { space: 'lonlat' },
    { global: ['a'] },
  );
  test('any cell', () =>
    check(400, method, variant, column, junk, (chosen, more, name, value) =>
      settle({ ...table, [name]: table[name].with(5, value) }, brief({ ...chosen, ...more })),
    ));

  test('any scale and offset of a column', () =>
    check(500, method, variant, column, extreme, extreme, (chosen, more, name, scale, offset) =>
      settle({ ...table, [name]: table[name].map((value) => value * scale + offset) }, brief({ ...chosen, ...more })),
    ));
});
