const fc = require('fast-check');
const { jStat } = require('jstat');
const { fit, loadModel, readTable } = require('../../../dist');
const { denseGwr, dot, localRegression } = require('../../support/dense-gwr');
const { referencePath, referenceTest } = require('../../support/reference');
const { BASE, codesOf, columnOf, largestGap, sum, varyingTable } = require('../../support/varying-data');

const GWR = { ...BASE, method: 'gwr' };
const KERNELS = ['bisquare', 'gaussian', 'exponential'];
const SPHERE = { space: 'lonlat', coordinates: ['lon', 'lat'] };
const termOf = (model, name) => model.terms.find((term) => term.name === name);

describe('against GWR4', () => {
  const georgia = async (options) =>
    fit(await readTable(referencePath('gwr4/georgia.csv')), {
      ...GWR,
      response: 'PctBach',
      covariates: ['PctRural', 'PctPov', 'PctBlack'],
      coordinates: ['X', 'Y'],
      ...options,
    });

  referenceTest.each([
    ['georgia_BS_F', { bandwidth: 209267.688808 }, 894.982602],
    ['georgia_BS_NN', { neighbors: 90 }, 896.462831],
    ['georgia_GS_F', { kernel: 'gaussian', bandwidth: 87308.29847 }, 895.290158],
    ['georgia_GS_NN', { kernel: 'gaussian', neighbors: 49 }, 896.184041],
    ['ga_bs_nn_longlat', { neighbors: 90, space: 'lonlat', coordinates: ['Longitud', 'Latitude'] }, undefined],
  ])('%s', async (file, options, aicc) => {
    const model = await georgia(options);
    const listing = await readTable(referencePath(`gwr4/${file}_listwise.csv`));
    const gap = (values, column) => largestGap(values, Array.from(listing[column], Number));
    for (const { name, coefficients, standardErrors } of model.terms) {
      const label = name.replace('intercept', 'Intercept');
      expect(gap(coefficients, `est_${label}`)).toBeLessThan(1e-5);
      expect(gap(standardErrors, `se_${label}`)).toBeLessThan(1e-5);
    }
    expect(gap(model.fitted, 'yhat')).toBeLessThan(1e-5);
    expect(gap(model.localR2, 'localR2')).toBeLessThan(1e-5);
    if (aicc) expect(Math.abs(model.aicc - aicc)).toBeLessThan(1e-5);
  });

  referenceTest('the search finds the true minima', async () => {
    expect((await georgia({})).neighbors).toBe(93);
    expect((await georgia({ kernel: 'gaussian' })).neighbors).toBe(23);
    expect((await georgia({ adaptive: false })).aicc).toBeLessThan(894.982602);
  });
});

test('fits, standard errors and predictions match dense algebra', async () => {
  const cases = fc.record({
    seed: fc.integer({ min: 1, max: 1e6 }),
    sites: fc.constantFrom(48, 30),
    kernel: fc.constantFrom(...KERNELS),
    space: fc.constantFrom('plane', 'section', 'lonlat'),
    adaptive: fc.boolean(),
    global: fc.constantFrom([], ['c'], ['a', 'c'], ['a', 'b', 'c']),
    weights: fc.constantFrom(undefined, 'weight'),
    standardize: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ seed, sites, adaptive, ...drawn }) => {
    const table = varyingTable({ seed, rows: 48, sites });
    const width = adaptive ? { neighbors: 22 } : { bandwidth: drawn.space === 'lonlat' ? 4000 : 0.8 };
    const options = {
      ...GWR,
      covariates: ['a', 'b', 'c'],
      ...(drawn.space === 'lonlat' && SPHERE),
      ...drawn,
      ...width,
    };
    const model = await fit(table, options);
    const dense = denseGwr(table, options);
    expect(model.df).toBeCloseTo(dense.df, 7);
    expect(model.aicc).toBeCloseTo(dense.aicc, 6);
    for (const row of [0, 10, 47]) {
      expect(model.localR2[row]).toBeCloseTo(dense.localR2(row), 7);
      for (const [name, { value, map }] of Object.entries(dense.at(dense.placeOf(row)))) {
        expect(termOf(model, name).coefficients[row]).toBeCloseTo(value, 7);
        expect(termOf(model, name).standardErrors[row]).toBeCloseTo(dense.sigma * Math.hypot(...map), 7);
      }
    }

    const meanWeight = sum(table.weight) / table.weight.filter(Boolean).length;
    const fresh = { ...varyingTable({ seed: seed + 1, rows: 1 }), weight: [3 * meanWeight] };
    const terms = Object.entries(dense.at(options.coordinates.map((name) => fresh[name][0])));
    const combined = (pick) => sum(terms.map(([name, term]) => columnOf(fresh, name)[0] * pick(term)));
    const map = table.y.map((_, j) => combined((term) => term.map[j]));
    const margin =
      jStat.studentt.inv(0.975, dense.noiseDf) *
      dense.sigma *
      Math.hypot(options.weights ? Math.sqrt(1 / 3) : 1, ...map);
    const { predicted, upper } = model.predict(fresh);
    expect(predicted[0]).toBeCloseTo(
      combined((term) => term.value),
      7,
    );
    expect(upper[0] - predicted[0]).toBeCloseTo(margin, 6);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

describe('with enough sites for proxies', () => {
  const table = varyingTable({ rows: 2600, sites: 2400 });
  const regional = { ...table, lon: table.u.map((u) => 175 + 12 * u), lat: table.v.map((v) => 50 + 9 * v) };

  test.each([
    { neighbors: 1900 },
    { neighbors: 2300, ...SPHERE },
    { kernel: 'gaussian', bandwidth: 0.6 },
    { kernel: 'gaussian', neighbors: 1500, ...SPHERE },
    { kernel: 'exponential', bandwidth: 0.3 },
  ])('the regressions are still exact: %j', async (extra) => {
    const options = { ...GWR, weights: 'weight', ...extra };
    const model = await fit(regional, options);
    const { mapAt, placeOf, scaled } = localRegression(regional, options);
    const sigmas = [];
    for (let row = 0; row < 2600; row += 260) {
      mapAt(placeOf(row)).forEach((map, k) => {
        expect(model.terms[k].coefficients[row]).toBeCloseTo(dot(map, scaled('y')), 7);
        sigmas.push(model.terms[k].standardErrors[row] / Math.hypot(...map));
      });
    }
    expect(Math.max(...sigmas) / Math.min(...sigmas)).toBeCloseTo(1, 7);
  });

  test('so is mixed GWR, on any number of threads', async () => {
    const smaller = varyingTable({ rows: 330 });
    const options = { ...GWR, covariates: ['a', 'b'], global: ['b'], bandwidth: 1.1 };
    const model = await fit(smaller, options);
    const dense = denseGwr(smaller, options);
    const { b } = dense.at(dense.placeOf(0));
    expect(model.df).toBeCloseTo(dense.df, 9);
    expect(model.terms[2].coefficients[0]).toBeCloseTo(b.value, 9);
    expect(model.terms[2].standardErrors[0]).toBeCloseTo(dense.sigma * Math.hypot(...b.map), 9);
    expect(JSON.stringify(await fit(smaller, { ...options, threads: 2 }))).toBe(JSON.stringify(model));
  });
});

describe('the search', () => {
  test('cross-validation picks the count that refits without each row pick', async () => {
    const table = varyingTable({ rows: 40, noise: 1 });
    const error = (neighbors) => {
      const { placeOf, columns, kernelAt } = localRegression(table, { ...GWR, neighbors });
      const leftOut = (row) => {
        const kernel = kernelAt(placeOf(row)).with(row, 0);
        const weighted = columns.map((column) => column.map((value, j) => value * kernel[j]));
        const inverse = jStat.inv(weighted.map((a) => columns.map((b) => dot(a, b))));
        const beta = inverse.map((line) =>
          dot(
            line,
            weighted.map((a) => dot(a, table.y)),
          ),
        );
        return table.y[row] - beta[0] - beta[1] * table.a[row];
      };
      return sum(table.y.map((_, row) => leftOut(row) ** 2));
    };
    const counts = Array.from({ length: 37 }, (_, i) => i + 4);
    const errors = counts.map(error);
    expect((await fit(table, { ...GWR, criterion: 'cv' })).neighbors).toBe(counts[errors.indexOf(Math.min(...errors))]);
  });

  test.each([
    [400, 'neighbors'],
    [1100, 'bandwidth'],
    [8100, 'neighbors'],
  ])('on %i rows it ends at a minimum of AICc, whose %s can be given back', async (rows, option) => {
    const table = varyingTable({ rows, noise: 3 });
    const adaptive = option === 'neighbors';
    const tuned = await fit(table, { ...GWR, adaptive });
    const at = (width) => fit(table, { ...GWR, [option]: adaptive ? Math.round(width) : width });
    expect(largestGap((await at(tuned[option])).fitted, tuned.fitted)).toBe(0);
    for (const factor of [0.8, 1.25]) expect((await at(factor * tuned[option])).aicc).toBeGreaterThan(tuned.aicc);
  });

  test('warns at either bound', async () => {
    const table = varyingTable({ rows: 200, grid: true });
    const noiseless = await fit(
      { ...table, y: table.u.map((u) => Math.sin(9 * u)) },
      { ...GWR, covariates: [], kernel: 'exponential', adaptive: false, criterion: 'cv' },
    );
    expect(noiseless.warnings).toContainEqual({ code: 'SEARCH_AT_BOUND', message: expect.stringMatching(/least/) });
    const flat = await fit({ ...table, y: table.a.map((a) => 1 + 2 * a) }, GWR);
    expect(flat.neighbors).toBe(200);
    expect(flat.warnings).toContainEqual({ code: 'SEARCH_AT_BOUND', message: expect.stringMatching(/widest/) });
  });

  test('caps a count beyond the rows', async () => {
    const model = await fit(varyingTable({ rows: 103 }), { ...GWR, neighbors: 112 });
    expect([model.neighbors, codesOf(model)]).toEqual([103, ['NEIGHBORS_CAPPED']]);
  });
});

test('a saved model predicts the fitted values at the fitted rows', async () => {
  const table = varyingTable({ rows: 400, sites: 350 });
  const model = await fit(table, { ...GWR, ...SPHERE, covariates: ['a', 'b'], global: ['b'], neighbors: 60 });
  expect(largestGap(loadModel(JSON.stringify(model)).predict(table).predicted, model.fitted)).toBe(0);
});

describe('where the data do not determine a regression', () => {
  const table = varyingTable({ rows: 200 });

  test('the other terms are as if the absent one were left out, and a warning names it', async () => {
    const model = await fit(table, { ...GWR, covariates: ['a', 'dummy'], neighbors: 20 });
    const without = await fit(table, { ...GWR, neighbors: 20 });
    const far = table.u.findIndex(
      (u, i) => u + table.v[i] > 1.7 && Math.hypot(u - table.u[0], table.v[i] - table.v[0]) > 0.4,
    );
    for (const k of [0, 1]) expect(model.terms[k].coefficients[far]).toBeCloseTo(without.terms[k].coefficients[far], 9);
    expect(model.terms[2].standardErrors[far]).toBeGreaterThan(5 * model.terms[1].standardErrors[far]);
    expect(model.warnings.at(-1).message).toMatch(/do not determine .dummy. at/);
  });

  test.each(KERNELS)('an empty %s window gives least squares, flagged', async (kernel) => {
    const model = await fit(table, { ...GWR, kernel, bandwidth: 1e-4 });
    const global = await fit(table, { ...GWR, bandwidth: 1e9 });
    const point = { u: [table.u[0] + 0.01], v: [table.v[0]], a: [1] };
    expect(model.predict(point).predicted[0]).toBeCloseTo(global.predict(point).predicted[0], 9);
    expect([model, global].map((each) => each.predict(point).extrapolated[0])).toEqual([1, 0]);
  });

  test('a site whose own rows fill the count is fitted alone, and serves the points near it', async () => {
    const repeated = varyingTable({ rows: 120, sites: 6 });
    const model = await fit(repeated, { ...GWR, covariates: [], neighbors: 10 });
    const mean = sum(repeated.y.filter((_, i) => i % 6 === 0)) / 20;
    expect(model.fitted[0]).toBeCloseTo(mean, 10);
    expect(model.predict({ u: [repeated.u[0] + 1e-3], v: [repeated.v[0]] }).predicted[0]).toBeCloseTo(mean, 10);
  });
});
