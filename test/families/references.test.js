const { fit, readTable } = require('../../dist');
const { recordOf } = require('../../dist/api/model');
const { countTable, denseGlm, RESPONSES } = require('../support/dense-glm');
const { referencePath, referenceTest } = require('../support/reference');
const { largestGap } = require('../support/varying-data');

const table = countTable();
const designOf = (data, names) => data.u.map((_, i) => [1, ...names.map((name) => data[name][i])]);
const glmOf = ({ family, response, exposure, trials }, names, more, data = table) =>
  denseGlm({ family, design: designOf(data, names), y: data[response], sizes: data[exposure ?? trials], ...more });
const atRow = (model, row, key = 'coefficients') => model.terms.map((term) => term[key][row]);

referenceTest.each([
  {
    file: 'Tokyomortality.txt',
    listing: 'tokyo_BS_NN_OFF',
    aicc: 367.110273,
    options: { response: 'db2564', family: 'poisson', exposure: 'eb2564', neighbors: 100 },
    covariates: ['OCC_TEC', 'OWNH', 'POP65', 'UNEMP'],
    coordinates: ['X_CENTROID', 'Y_CENTROID'],
  },
  {
    file: 'landslides.csv',
    listing: 'clearwater_BS_F',
    aicc: 275.988747,
    options: { response: 'Landslid', family: 'binomial', bandwidth: 19642.169556 },
    covariates: ['Elev', 'Slope', 'SinAspct', 'CosAspct', 'AbsSouth', 'DistStrm'],
    coordinates: ['X', 'Y'],
  },
])('GWR agrees with GWR4 on $listing', async ({ file, listing, aicc, options, ...columns }) => {
  const data = await readTable(referencePath(`gwr4/${file}`));
  const model = await fit(data, { method: 'gwr', ...options, ...columns });
  const theirs = await readTable(referencePath(`gwr4/${listing}_listwise.csv`));
  const labels = model.terms.map(({ name }) => name.replace('intercept', 'Intercept'));
  model.terms.forEach(({ coefficients }, k) =>
    expect(largestGap(coefficients, theirs[`est_${labels[k]}`])).toBeLessThan(1e-5),
  );

  // GWR4 allows for no overdispersion. So dense algebra must give its errors without any, and ours with it.
  const [east, north] = columns.coordinates.map((name) => Array.from(data[name]));
  for (let row = 0; row < east.length; row += 20) {
    const distances = east.map((_, i) => Math.hypot(east[i] - east[row], north[i] - north[row]));
    const width = options.bandwidth ?? distances.toSorted((a, b) => a - b)[options.neighbors - 1];
    const kernel = distances.map((distance) => Math.max(0, 1 - (distance / width) ** 2) ** 2);
    const { sandwich } = glmOf(options, columns.covariates, { kernel }, { ...data, u: east });
    expect(
      largestGap(
        sandwich(0),
        labels.map((label) => theirs[`se_${label}`][row]),
      ),
    ).toBeLessThan(1e-4);
    expect(largestGap(sandwich(model.overdispersion ?? 0), atRow(model, row, 'standardErrors'))).toBeLessThan(1e-4);
  }
  expect(largestGap(model.fitted, theirs.yhat)).toBeLessThan(1e-5);
  expect(model.aicc).toBeCloseTo(aicc, 3);
});

describe.each(Object.entries(RESPONSES))('%s', (_, options) => {
  const global = { ...options, covariates: [], global: ['a', 'b'], weights: 'weight' };
  const weights = table.weight;

  test('GWR with a boundless window is the dense GLM, as is the yardstick of every fit', async () => {
    const model = await fit(table, { ...global, method: 'gwr', bandwidth: 1e6 });
    const glm = glmOf(options, ['a', 'b'], { weights });
    expect(largestGap(atRow(model, 0), glm.beta)).toBeLessThan(1e-6);
    const errors = glm.sandwich(model.overdispersion ?? 0);
    // Beside global terms, a local one's error leaves out the little that overdispersion makes them share.
    expect(largestGap(atRow(model, 0, 'standardErrors').slice(1), errors.slice(1))).toBeLessThan(1e-6);
    const local = await fit(table, { ...global, covariates: ['a', 'b'], global: [], method: 'gwr', bandwidth: 1e6 });
    expect(largestGap(atRow(local, 0, 'standardErrors'), errors)).toBeLessThan(1e-6);
    expect(model.df).toBeCloseTo(3, 5);
    expect(model.deviance).toBeCloseTo(glm.deviance, 5);
    expect(recordOf(model).ols.deviance).toBeCloseTo(glm.deviance, 6);
  });

  test('PSE with boundless smoothing is the dense GLM with a plane', async () => {
    const model = await fit(table, { ...global, method: 'pse', smoothing: 1e9, knots: 6 });
    const { beta, errors } = glmOf(options, ['a', 'b', 'u', 'v'], { weights, rho: model.overdispersion });
    const plane = table.u.map((u, i) => beta[0] + beta[3] * u + beta[4] * table.v[i]);
    expect(model.converged).toBe(true);
    expect(largestGap(model.terms[0].coefficients, plane)).toBeLessThan(1e-4);
    expect(largestGap(atRow(model, 0).slice(1), beta.slice(1))).toBeLessThan(1e-4);
    expect(largestGap(atRow(model, 0, 'standardErrors').slice(1), errors.slice(1))).toBeLessThan(1e-4);
  });

  test('a local regression is the dense GLM with the kernel for weights, at a fitted or a new point', async () => {
    const data = countTable({ sites: 60 });
    const model = await fit(data, { ...options, global: ['b'], method: 'gwr', kernel: 'gaussian', bandwidth: 0.3 });
    const gamma = model.terms[2].coefficients[0];
    const places = { u: [data.u[7], 0.4], v: [data.v[7], 1.1], a: [0, 0], b: [0, 0], area: [1, 1] };
    const found = model.predict(places);
    places.u.forEach((u, row) => {
      const kernel = data.u.map((_, i) =>
        Math.exp(-((Math.hypot(data.u[i] - u, data.v[i] - places.v[row]) / 0.3) ** 2) / 2),
      );
      const { beta } = glmOf(options, ['a'], { weights: kernel, offsets: data.b.map((b) => gamma * b) }, data);
      expect(largestGap(beta, atRow(found, row))).toBeLessThan(1e-7);
    });
    expect(Math.abs(gamma + 0.3)).toBeLessThan(3 * model.terms[2].standardErrors[0]);
  });
});

test("GWR's searches end on a minimum of AICc, and near that of true cross-validation", async () => {
  const options = { ...RESPONSES.count, method: 'gwr', criterion: 'aicc' };
  const best = await fit(table, options);
  for (const step of [-20, -1, 1, 20]) {
    expect((await fit(table, { ...options, neighbors: best.neighbors + step })).aicc).toBeGreaterThan(best.aicc);
  }

  const crossed = await fit(table, { ...options, kernel: 'gaussian', adaptive: false, criterion: 'cv' });
  const deviance = table.u.reduce((sum, u, row) => {
    const z = (i) => Math.hypot(table.u[i] - u, table.v[i] - table.v[row]) / crossed.bandwidth;
    const { beta } = glmOf(options, ['a'], {
      weights: table.u.map((_, i) => (i === row ? 0 : Math.exp(-(z(i) ** 2) / 2))),
    });
    const [count, mean] = [table.count[row], table.area[row] * Math.exp(beta[0] + beta[1] * table.a[row])];
    return sum + 2 * ((count && count * Math.log(count / mean)) - count + mean);
  }, 0);
  expect(Math.min(...recordOf(crossed).trace.map(({ score }) => score)) / deviance).toBeCloseTo(1, 1);
});
