const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { atLeast, atMost, figure, figureTable, formatNumber, rewriteRegions } = require('../../bench/common/markdown');
const { geometricMean, median, standardError } = require('../../bench/common/statistics');
const { Results } = require('../../bench/studies/results');

let folder;
beforeEach(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-bench-'))));
afterEach(() => fs.rmSync(folder, { recursive: true }));

test('the summaries are the usual ones', () => {
  expect([median([10, 1, 2]), median([10, 1, 2, 4])]).toEqual([2, 3]);
  expect(standardError([1, 2, 3, 6])).toBeCloseTo(Math.sqrt(14 / 3 / 4), 12);
  expect(geometricMean([2, 8])).toBeCloseTo(4, 12);
});

test('a number that rounds up to one more digit is written out', () => {
  const cases = [[99.7, 2], [-99.5, 2], [99.4, 2], [9.97, 2], [999.6], [1234.5]];
  expect(cases.map((each) => formatNumber(...each))).toEqual(['100', '-100', '99', '10', '1,000', '1,235']);
});

test('a target is judged before rounding, and a missing figure misses it', () => {
  const lines = figureTable([
    figure('a', 70, { target: atLeast(70) }),
    figure('b', 69.999, { target: atLeast(70) }),
    figure('c', NaN, { target: atMost(1) }),
  ]).split('\n');
  expect(lines.slice(2).map((line) => line.split('|')[4].trim())).toEqual(['met', '**missed**', '**missed**']);
});

test('rewriting a region leaves the prose and the other regions alone', () => {
  const file = path.join(folder, 'page.md');
  fs.writeFileSync(file, 'One\n<!-- a -->old<!-- /a -->\nTwo\n<!-- b -->kept<!-- /b -->\n');
  rewriteRegions(file, { a: '$& new', c: 'added' });
  expect(fs.readFileSync(file, 'utf8')).toBe(
    'One\n<!-- a -->\n\n$& new\n\n<!-- /a -->\nTwo\n<!-- b -->kept<!-- /b -->\n\n<!-- c -->\n\nadded\n\n<!-- /c -->\n',
  );
});

test('the studies make each fit once, resume, and report no partial mean', async () => {
  const results = new Results(folder, { replicates: 2, quick: true });
  const tables = [1, 2].map(() => ({ datasets: ['no-gap-weak'], methods: ['pse'] }));
  const compute = (jobs) => results.compute(jobs, 1, (job, error) => expect(error).toBeUndefined());
  const jobs = results.missing(tables);
  expect(jobs.map((job) => job.replicate)).toEqual([1, 2]);

  await compute(jobs.slice(0, 1));
  expect(results.of('no-gap-weak', 'pse')).toEqual([]);
  expect(results.missing(tables)).toEqual(jobs.slice(1));

  await compute(results.missing(tables));
  expect(new Set(results.of('no-gap-weak', 'pse').map((fit) => fit.terms[1].mse)).size).toBe(2);
  results.discard('pse');
  expect(results.missing(tables)).toEqual(jobs);
});
