const { execFileSync } = require('node:child_process');
const { fit, readTable } = require('../../dist');
const { snapshotToFit } = require('../../dist/design/snapshot');
const { fitSnapshot } = require('../../dist/api/fit');
const { packRequest, unpackRequest } = require('../../dist/queue/messages');
const { resolveOptions } = require('../../dist/design/options');
const { COUNT_METHODS, countTable, RESPONSES } = require('../support/dense-glm');
const { scratchFolder } = require('../support/files');
const { largestGap } = require('../support/varying-data');

const scratch = scratchFolder();
const scvc = (line) =>
  execFileSync(process.execPath, [require.resolve('../../dist/cli/main'), ...line.split(' ')], {
    cwd: scratch.folder,
    encoding: 'utf8',
    stdio: 'pipe',
  });
const MODEL = 'data.csv --response y --covariates x --coordinates s1,s2 --knots 6 --neighbors 60 --resamples 0';

test('counts go from simulate through fit and the report to predict', async () => {
  scvc('simulate --n 120 --family poisson --exposure 4 --out data.csv');
  const outputs = '--out fit.csv --model model.json --report report.html';
  const summary = scvc(`fit ${MODEL} --method pse --family poisson --exposure exposure ${outputs}`);
  expect(summary).toMatch(/Family +Poisson.*per unit of exposure; overdispersion/);
  for (const text of [summary, scratch.read('report.html').replace(/<script.*/s, '')]) {
    expect(text).toMatch(/deviance/);
    expect(text).not.toMatch(/RMSE|least squares/i);
  }
  scvc('predict model.json data.csv --out new.csv');
  const [fitted, predicted] = await Promise.all(['fit.csv', 'new.csv'].map((name) => readTable(scratch.at(name))));
  expect(largestGap(fitted.fitted, predicted.predicted)).toBeLessThan(1e-6);
});

test('compare takes the methods that fit the family, and measures deviance', () => {
  scvc('simulate --n 120 --study smooth --family binomial --trials 10 --out data.csv');
  const { methods } = JSON.parse(scvc(`compare ${MODEL} --family binomial --trials trials --folds 2 --json`));
  expect(methods.map(({ method }) => method)).toEqual(['scvc', 'pse', 'gwr']);
  for (const { rmse, meanDeviance, crossValidatedDeviance, coverage } of methods) {
    expect(rmse).toBeUndefined();
    // Where a model is right, a row's deviance is about 1.
    expect(meanDeviance).toBeLessThan(crossValidatedDeviance);
    expect(Math.abs(Math.log(crossValidatedDeviance))).toBeLessThan(1);
    expect(coverage).toBeGreaterThan(0.9);
  }
});

test("a queue's message carries the exposure", async () => {
  const [table, options] = [countTable(), { ...RESPONSES.count, ...COUNT_METHODS.gwr }];
  const sent = unpackRequest(packRequest(snapshotToFit(table, resolveOptions(options).options), options));
  expect((await fitSnapshot(() => sent.snapshot, sent.options)).fitted).toEqual((await fit(table, options)).fitted);
});
