// Names such as x^2 and a:b, against columns that were computed beforehand.
const fc = require('fast-check');
const { fit, loadModel } = require('../../dist');
const { failure } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');
const { readAll } = require('../support/reading');
const { clusterCounts } = require('../support/scoring');

const column = (value) => Array.from({ length: 60 }, (_, i) => value(i));
const [a, b] = [column((i) => 2 + Math.sin(i * i)), column((i) => Math.cos(3 * i))];
const table = {
  e: column((i) => i % 8),
  n: column((i) => i >> 3),
  a,
  b,
  y: column((i) => 4 + a[i] * b[i] + Math.sin(7 * i)),
};
const OPTIONS = { response: 'y', coordinates: ['e', 'n'], method: 'pse', knots: 4, smoothing: 1 };
const withTerm = (data, name, more) => fit(data, { ...OPTIONS, covariates: [name], ...more });

test.each([
  ['sqrt(a)', (i) => Math.sqrt(a[i])],
  ['log1p(a)', (i) => Math.log1p(a[i])],
  ['b^2', (i) => b[i] ** 2],
  ['a^-0.5', (i) => a[i] ** -0.5],
  ['a:b', (i) => a[i] * b[i]],
  ['log(A)^2 : b:e', (i) => Math.log(a[i]) ** 2 * b[i] * table.e[i]],
])('%s is fitted and predicted as its values are', async (name, value) => {
  const [model, plain] = await Promise.all([withTerm(table, name), withTerm({ ...table, z: column(value) }, 'z')]);
  expect([model.terms[1].name, model.fitted]).toEqual([name, plain.fitted]);
  const rows = column((i) => ({ e: table.e[i], n: table.n[i], a: a[i], b: b[i] }));
  expect(loadModel(JSON.stringify(model)).predict(rows).predicted).toEqual(plain.fitted);
});

test('a response may be one, but not for counts', async () => {
  const [model, plain] = await Promise.all([
    withTerm(table, 'a', { response: 'sqrt(y)' }),
    withTerm({ ...table, y: table.y.map(Math.sqrt) }, 'a'),
  ]);
  expect(model.fitted).toEqual(plain.fitted);
  await expect(withTerm(table, 'a', { response: 'y^2', family: 'poisson' })).rejects.toMatchObject(
    failure('INVALID_OPTION', /column itself.*y\^2/),
  );
});

test("a column's own name wins, also within an expression", async () => {
  const data = { ...table, 'a:b': b };
  const fitted = async (name) => (await withTerm(data, name)).fitted;
  expect([await fitted('a:b'), await fitted('a:b^2:a')]).toEqual([await fitted('b'), await fitted('b^2:a')]);
});

const withCell = (name, value) => ({ ...table, [name]: table[name].with(5, value) });

test.each([
  ['sqrt(a)', withCell('a', -1), 'INVALID_VALUE', /'a', row 5: expected a number of at least 0/],
  ['log1p(a)', withCell('a', -1), 'INVALID_VALUE', /row 5: expected a number above -1/],
  ['a^-1', withCell('a', 0), 'INVALID_VALUE', /row 5: .* power of -1/],
  ['a:a', withCell('a', 1e200), 'INVALID_VALUE', /row 5: .*'a:a' finite/],
  ['a:b', withCell('b', null), 'MISSING_VALUE', /'b' has a missing .* row 5/],
  ['a:b', withCell('b', -9999), 'MISSING_VALUE', /'b' has a fill value .* row 5/],
  ['a:b', { ...table, b: b.slice(1) }, 'INVALID_TABLE', /'b' has 59/],
  ['a:sqrt(c)', table, 'UNKNOWN_COLUMN', /no column 'c'/],
  ['exp(a)', table, 'UNKNOWN_COLUMN', /no column 'exp\(a\)'/],
])('%s is refused where it cannot be computed (%#)', (name, data, code, message) =>
  expect(withTerm(data, name)).rejects.toMatchObject(failure(code, message)),
);

test("a category's codes are not multiplied", () =>
  expect(withTerm({ ...table, soil: column((i) => i % 3) }, 'a:soil', { categorical: ['soil'] })).rejects.toMatchObject(
    failure('INVALID_OPTION', /products of numbers only.*a:soil/),
  ));

test('any name gives a fit or a ScvcError', () => {
  const name = fc.string({
    unit: fc.constantFrom('a', 'b', ':', '^', '2', '-', 'log(', 'sqrt(', ')', ' ', ';'),
    minLength: 1,
  });
  const property = fc.asyncProperty(name, async (text) => {
    const outcome = await withTerm(table, text).then(
      ({ fitted }) => fitted.every(Number.isFinite),
      (error) => error.name,
    );
    expect([true, 'ScvcError']).toContain(outcome);
  });
  return fc.assert(property, { seed: 1, numRuns: 200, examples: [['a:'.repeat(5000)], [`a${'^2'.repeat(5000)}`]] });
});

referenceTest('with its square, an effect that curves everywhere is not taken for a border', async () => {
  const { table: curved } = await readAll(referencePath('cases/curved-effect/hump.csv'));
  const model = await fit(curved, { response: 'y', covariates: ['x', 'x^2'], coordinates: ['e', 'n'] });
  expect(clusterCounts(model)).toEqual([1, 1, 1]);
  expect(Math.max(...model.terms[2].coefficients.map((slope) => Math.abs(slope + 1)))).toBeLessThan(0.1);
});
