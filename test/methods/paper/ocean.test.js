const { execFileSync } = require('node:child_process');
const { fit, measure, readTable } = require('../../../dist');
const { referencePath, referenceTest } = require('../../support/reference');
const { codesOf, largestGap } = require('../../support/varying-data');

const TABLE = referencePath('ocean/woa13-25w.csv');
const OPTIONS = referencePath('ocean/woa13-25w-options.json');
const SECTION = {
  response: 'salinity',
  covariates: ['temperature'],
  coordinates: ['latitude', 'depth'],
  space: 'section',
};

// The kernels are chosen once in a process.
const CHILD = `
  const { fit, readTable } = require(${JSON.stringify(require.resolve('../../../dist'))});
  const { addon } = require(${JSON.stringify(require.resolve('../../../dist/native/addon'))});
  readTable(process.argv[1]).then((table) => fit(table, require(process.argv[2]))).then(({ terms }) =>
    console.log(JSON.stringify({ kernels: addon().kernels, terms }, (_, v) => (ArrayBuffer.isView(v) ? [...v] : v))));`;

referenceTest.each(['avx512', 'avx2', 'portable'])(
  "kernels up to %s give the authors' published result",
  async (widest) => {
    const env = { ...process.env, SCVC_KERNELS: widest };
    const { kernels, terms } = JSON.parse(execFileSync(process.execPath, ['-e', CHILD, TABLE, OPTIONS], { env }));
    const widths = ['portable', 'avx2', 'avx512'];
    expect(widths.slice(0, widths.indexOf(widest) + 1)).toContain(kernels);
    const published = await readTable(referencePath('ocean/woa13-25w-published.csv'));
    expect(terms.map((term) => term.clusterCount)).toEqual([11, 117]);
    for (const { name, coefficients, clusters } of terms) {
      expect(largestGap(coefficients, published[`beta_${name}`])).toBeLessThan(1e-6);
      expect(new Set(clusters.map((cluster, i) => `${cluster} ${published[`cluster_${name}`][i]}`)).size).toBe(
        new Set(clusters).size,
      );
    }
  },
);

referenceTest('the full solver follows the condensed one on the ocean data', async () => {
  const table = await readTable(TABLE);
  // The benchmark compares all 486 iterations.
  const options = { ...require(OPTIONS), maxIterations: 15, threads: 1 };
  const [condensed, full] = await Promise.all(
    ['condensed', 'full'].map((solver) => fit(table, { ...options, solver })),
  );
  condensed.terms.forEach((term, k) =>
    expect(largestGap(term.coefficients, full.terms[k].coefficients)).toBeLessThan(1e-6),
  );
});

referenceTest("the paper's estimator tunes itself to few clusters, and warns of the bound", async () => {
  const model = await fit(await readTable(TABLE), { ...SECTION, refine: false });
  for (const term of model.terms) expect(term.clusterCount).toBeLessThan(5130 / 40);
  expect(codesOf(model)).toContain('SEARCH_AT_BOUND');
});

referenceTest('the default fit predicts held-out salinity', async () => {
  const table = await readTable(TABLE);
  const rows = (keep) =>
    Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, cells.filter((_, i) => keep(i))]));
  const [train, held] = [rows((i) => i % 5 !== 4), rows((i) => i % 5 === 4)];
  const model = await fit(train, { ...SECTION, coordinates: ['s1', 's2'], space: 'plane' });
  const predicted = { terms: [{ name: 'salinity', coefficients: model.predict(held).predicted }] };
  expect(
    Math.sqrt(
      measure(predicted, { salinity: { coefficients: held.salinity, regions: new Int32Array(1026) } }).salinity.mse,
    ),
  ).toBeLessThan(0.012);
});

// Its errors take many rounds to settle, and a search would otherwise claim the rest of that gain for a border.
referenceTest('the default fit draws no border in the smooth atlas, but at one step near the floor', async () => {
  const table = await readTable(TABLE);
  const model = await fit(table, SECTION);
  // At 4,700 m the file's salinity falls by 0.0035 between two cells at 29.25°S. At 4,900 m they are equal.
  const atStep = (row) => Math.abs(table.latitude[row] + 29.25) < 1 && table.depth[row] > 4500;
  const [intercept, slope] = model.terms;
  expect([...intercept.clusters.keys()].filter((row) => intercept.clusters[row] > 0 && !atStep(row))).toEqual([]);
  expect(slope.clusterCount).toBe(1);
  // The paper's estimator gives a start on a map of any size.
  expect(model.iterations).toBeGreaterThan(0);
});
