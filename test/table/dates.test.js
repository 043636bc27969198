// Dates as people write them give the fit that ISO dates give.
const fs = require('node:fs');
const fc = require('fast-check');
const { fit, loadModel, readTable } = require('../../dist');
const { dateReader } = require('../../dist/table/dates');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');
const { BASE, codesOf, varyingTable } = require('../support/varying-data');

const scratch = scratchFolder();
const inWords = (locale, style) => (date) => date.toLocaleString(locale, { timeZone: 'UTC', ...style });
const iso = (date) => date.toISOString().slice(0, 10);

/** Most are written by the system's own library, which knows nothing of ours. */
const SPELLINGS = {
  british: inWords('en-GB', { dateStyle: 'short' }),
  american: inWords('en-US', { year: 'numeric', month: 'numeric', day: 'numeric' }),
  'short american': inWords('en-US', { dateStyle: 'short' }),
  german: inWords('de-DE', { dateStyle: 'medium' }),
  japanese: inWords('ja-JP', { dateStyle: 'long' }),
  'long british': inWords('en-GB', { dateStyle: 'medium' }),
  'full american': inWords('en-US', { dateStyle: 'full' }),
  'with a time': inWords('en-US', { dateStyle: 'medium', timeStyle: 'short' }),
  digits: (date) => Number(iso(date).replaceAll('-', '')),
  'digits as text': (date) => iso(date).replaceAll('-', ''),
};

const table = varyingTable();
const days = table.y.map((_, row) => new Date(Date.UTC(2019, 0, 5 + 11 * row)));
const QUICK = { ...BASE, covariates: ['date'], center: ['date'], method: 'gwr', neighbors: 60 };
const run = (date, options) => fit({ ...table, date }, { ...QUICK, ...options });
const at = (model, date, options) => model.predict([{ u: 0.5, v: 0.5, date }], options).predicted[0];

test.each(Object.keys(SPELLINGS))('%s dates fit and, once saved, predict as ISO ones do', async (name) => {
  const [plain, model] = await Promise.all([run(days.map(iso)), run(days.map(SPELLINGS[name]))]);
  expect(model.fitted).toEqual(plain.fitted);
  // Alone, this day does not show its order.
  const day = new Date('2020-02-03');
  const saved = loadModel(JSON.stringify(model));
  expect([at(saved, SPELLINGS[name](day)), at(saved, iso(day))]).toEqual(Array(2).fill(at(plain, day)));
});

test.each([
  ['June-8-2023', '2023-06-08'],
  ['8-Jun-23', '2023-06-08'],
  ['08jun2023', '2023-06-08'],
  ['Thu, 8th June 2023', '2023-06-08'],
  ['2023/6/8 3:05 PM', '2023-06-08T15:05Z'],
  ['20230608T150500', '2023-06-08T15:05Z'],
  ['2023-06-08 15:05:00+02', '2023-06-08T13:05Z'],
  ['Jun 2023', '2023-06-01'],
  ['06/2023', '2023-06-01'],
  ['2023-Q3', '2023-07-01'],
])('%s is %s', (text, instant) => {
  const years = 2023 + (Date.parse(instant) - Date.UTC(2023, 0)) / (365 * 86_400_000);
  expect(dateReader()(text)).toBeCloseTo(years, 10);
});

test.each(['2023-02-30', 'Jun-23', '2019-20', '2020.05', '1.2.3', '10-20', 'May', '2023-06-08 25:00'])(
  '%s is no date',
  (text) => expect(dateReader('dmy')(text)).toBeUndefined(),
);

test('any instant reads back from its text, and no text throws', () => {
  const instants = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
  const read = dateReader('mdy');
  const property = fc.property(instants, fc.string(), (date, text) => {
    expect([read(date.toISOString()), read(date.toUTCString())]).toEqual([read(date), expect.closeTo(read(date), 6)]);
    expect(read(text)).not.toBeNaN();
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('where no cell settles the order, the option does', async () => {
  const firsts = days.map((day) => new Date(Date.UTC(day.getUTCFullYear(), day.getUTCMonth())));
  const written = firsts.map(SPELLINGS.british);
  await expect(run(written)).rejects.toMatchObject(
    failure('INVALID_VALUE', /'01\/02\/2019'.*dateOrder.*'dmy' for 2019-02-01, or 'mdy' for 2019-01-02/),
  );
  const [plain, model] = await Promise.all([run(firsts), run(written, { dateOrder: 'dmy' })]);
  expect(model.fitted).toEqual(plain.fitted);
  expect(model.summary()).toMatch(/Dates +date \(day first\)/);
  expect(at(model, '02/03/2020', { dateOrder: 'mdy' })).toBe(at(plain, '2020-02-03'));
  expect(at(model, '02/13/2020')).toBe(at(plain, '2020-02-13'));
  expect(() => at(plain, '02/03/2020')).toThrow(/dateOrder/);
});

test.each([
  [SPELLINGS.british, '12/25/2020', {}, /row 70: expected a date like the others/],
  [SPELLINGS.british, '01/01/2020', { dateOrder: 'mdy' }, /row 1: expected a date in the order 'mdy'/],
  [SPELLINGS.digits, 20201340, {}, /row 70: expected a date/],
])('a cell that breaks the pattern is named, case %#', async (spell, cell, options, message) => {
  await expect(run(days.map(spell).with(70, cell), options)).rejects.toMatchObject(failure('INVALID_VALUE', message));
});

test('blanks and fill values among dates are missing', async () => {
  const model = await run(days.map(SPELLINGS.digits).with(0, -999).with(1, '').with(2, 99999999), { missing: 'drop' });
  expect(model.fitted).toEqual((await run(days.map(iso).fill('', 0, 3), { missing: 'drop' })).fitted);
  expect(codesOf(model)).toContain('FILL_VALUES');
});

test('other long numbers stay numbers, even one that could be a date', async () => {
  const prices = table.a.map((a) => Math.round(20_200_000 + 30_000 * a));
  const model = await run(prices);
  expect(model.summary()).not.toContain('Dates');
  expect(at(model, 20200203)).toBeCloseTo(at(model, 20200200), 2);
});

test('the command takes the order, also to cross-validate and to predict', async () => {
  const rows = table.y.map((y, row) => [table.u[row], table.v[row], `01/0${1 + (row % 6)}/2020`, y]);
  const path = scratch.write('t.csv', ['u,v,date,y', ...rows].join('\n'));
  const flags = [path, ...'--response y --coordinates u,v --time date --date-order dmy'.split(' ')];
  const { stdout } = await scvc('fit', ...flags, '--model', scratch.at('m.json'));
  expect(stdout).toContain('from 2020-01-01 to 2020-06-01');
  const compared = await scvc('compare', ...flags, ...'--methods scvc --folds 0 --latest 1 --json'.split(' '));
  expect(compared.stdout).toMatch(/"latestRmse": \d/);
  const predicted = async (date, ...more) => {
    fs.writeFileSync(scratch.at('new.csv'), `u,v,date\n0.5,0.5,${date}\n`);
    return (await scvc('predict', scratch.at('m.json'), scratch.at('new.csv'), ...more)).stdout.replace(date, '');
  };
  expect(await predicted('12/01/2020', '--date-order', 'mdy')).toBe(await predicted('01/12/2020'));
});

referenceTest("a listing's four spellings of its dates give one fit", async () => {
  const sales = await readTable(referencePath('cases/sales-export/sales.csv'));
  const options = { response: 'PRICE', coordinates: ['LONGITUDE', 'LATITUDE'], method: 'gwr', neighbors: 200 };
  const [plain, ...others] = await Promise.all(
    ['ISO', 'SOLD DATE', 'US', 'YMD'].map(async (name) => (await fit(sales, { ...options, global: [name] })).fitted),
  );
  expect(others).toEqual([plain, plain, plain]);
});

referenceTest('the samples of times are read as their ISO dates are', async () => {
  const read = (name) => readTable(referencePath(`cases/dates/${name}.csv`));
  const [stations, past, next] = await Promise.all(['day-first', 'ymd', 'ymd-new'].map(read));
  const options = { response: 'level', coordinates: ['lon', 'lat'], time: 'date', threads: 1 };
  const asIso = stations.date.map((date) => date.split('/').reverse().join('-'));
  expect((await fit(stations, options)).fitted).toEqual((await fit({ ...stations, date: asIso }, options)).fitted);
  const forecast = async (time) =>
    (await fit(past, { response: 'y', coordinates: ['e', 'n'], time, maxClusters: 1 })).predict(next).predicted;
  expect(await forecast('ymd')).toEqual(await forecast('iso'));
});
