const { fit, loadModel } = require('../../dist');
const { everyKind, KINDS } = require('../support/every-kind');
const { meanOf } = require('../support/ordinary-tables');

const table = everyKind(1, 400);

test("a cluster's profile has the means of its rows, in the user's units", async () => {
  const gappy = { ...table, far: table.far.with(0, null) };
  const model = await fit(gappy, {
    ...KINDS.plain,
    covariates: ['far'],
    global: ['b'],
    center: ['b'],
    missing: 'drop',
  });
  const profiles = model.describe().terms[0].clusters;
  expect(profiles).toHaveLength(2);
  for (const { cluster, rows, means } of profiles) {
    const own = (values) => [...values].filter((_, row) => model.terms[0].clusters[row] === cluster);
    const near = (values) => expect.closeTo(meanOf(own(values)), 8);
    expect(rows).toBe(own(table.y).length);
    expect(means).toEqual({
      response: near(table.y),
      covariates: { far: near(table.far), b: near(table.b) },
      coefficients: Object.fromEntries(model.terms.map(({ name, coefficients }) => [name, near(coefficients)])),
    });
  }
});

test('the inputs are all that a prediction needs, and no less will do', async () => {
  const dated = { ...table, day: table.year.map((year) => `${year}-06-01`) };
  const options = {
    ...KINDS.counts,
    covariates: ['a', 'log(trials):b'],
    categorical: ['kind'],
    groups: ['vessel'],
    time: 'day',
  };
  const model = await fit(dated, { ...options, maxClusters: 1 });
  const { inputs } = loadModel(JSON.stringify(model)).describe();
  expect(inputs.map(({ name, role, kind }) => `${name} ${role} ${kind}`)).toEqual([
    'e coordinate number',
    'n coordinate number',
    'a covariate number',
    'kind covariate level',
    'trials covariate number',
    'b covariate number',
    'vessel group level',
    'day time date',
    'area exposure number',
  ]);
  expect(inputs[2].range).toEqual([Math.min(...table.a), Math.max(...table.a)].map((end) => expect.closeTo(end, 10)));
  expect(inputs[3].levels).toEqual(['flat', 'house']);
  const rowOf = (some) => [Object.fromEntries(some.map(({ name }) => [name, dated[name][0]]))];
  expect(model.predict(rowOf(inputs)).predicted[0]).toBeCloseTo(model.fitted[0], 8);
  for (const input of inputs)
    expect(() => model.predict(rowOf(inputs.filter((each) => each !== input)))).toThrow(input.name);
});
