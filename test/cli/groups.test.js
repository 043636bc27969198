// scvc fit --by
const { spawnSync } = require('node:child_process');
const { fit, readTable, simulate } = require('../../dist');
const { scratchFolder } = require('../support/files');

const MAIN = require.resolve('../../dist/cli/main');
const { table, options } = simulate({ n: 150 });
const scratch = scratchFolder();

/** Two cities in alternate rows, with some cells changed: { row: { column: value } }. */
const rowsWith = (changes = {}) =>
  Array.from(table.y, (y, i) => ({
    ...{ city: ['Oslo', 'Bern'][i % 2], s1: table.s1[i], s2: table.s2[i], x: table.x[i], y },
    soil: i % 4 < 2 ? 'clay' : ['sand', 'silt'][i % 2],
    ...changes[i],
  }));

function run(rows, flags) {
  scratch.write('data.csv', [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'));
  const line = `fit data.csv --by city --response y --covariates x --coordinates s1,s2 --out out.csv ${flags}`;
  return spawnSync(process.execPath, [MAIN, ...line.split(' ')], { cwd: scratch.folder, encoding: 'utf8' });
}

const results = () => readTable(scratch.at('out.csv'));

test("it keeps the input's order, and goes on past a group that fails", async () => {
  const rows = rowsWith({ 4: { city: 'Tiny' } });
  const { status, stdout, stderr } = run(rows, '--method gwr --json');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: city = 'Tiny': [^\n]*\n$/)]);
  expect(JSON.parse(stdout).groups.map(({ value, error }) => [value, error?.code])).toEqual([
    ['Oslo', undefined],
    ['Bern', undefined],
    ['Tiny', 'TOO_FEW_ROWS'],
  ]);
  const { fitted } = await results();
  expect(fitted[4]).toBeNaN();
  for (const city of ['Oslo', 'Bern']) {
    const own = (_, row) => rows[row].city === city;
    expect([...fitted].filter(own)).toEqual([...(await fit(rows.filter(own), { ...options, method: 'gwr' })).fitted]);
  }
});

test('a term that only one group has is empty in the others, and each group has a summary', async () => {
  const { status, stdout } = run(rowsWith(), '--method pse --knots 5 --categorical soil');
  expect([status, stdout.match(/^city = .*/gm)]).toEqual([0, ["city = 'Oslo'", "city = 'Bern'"]]);
  const columns = await results();
  const filled = (name) => Array.from(columns[name].slice(0, 2), Number.isFinite);
  expect([filled('beta_soil[sand]'), filled('beta_soil[silt]')]).toEqual([
    [true, false],
    [false, true],
  ]);
});

test('rows of no group are an error, unless missing rows are dropped', async () => {
  const rows = rowsWith({ 7: { city: '' } });
  expect(run(rows, '--method gwr')).toMatchObject({ status: 1, stderr: expect.stringMatching(/no value in row 7/) });
  expect(run(rows, '--method gwr --missing drop')).toMatchObject({ status: 0, stderr: '' });
  expect(Array.from((await results()).fitted.slice(6, 9), Number.isFinite)).toEqual([true, false, true]);
});

test("an error says that its row is the group's", () => {
  const { stderr } = run(rowsWith({ 7: { y: '' } }), '--method gwr');
  expect(stderr).toMatch(/^error: city = 'Bern': .*row 3\b.*within the group/);
});

test('so does an error that all the groups share', () => {
  const { stderr } = run(rowsWith({ 6: { y: '' }, 7: { y: '' } }), '--method gwr');
  expect(stderr).toMatch(/^error: Column 'y' .*row 3\b.*within the group\.\n$/);
});

test('a graph that names a row beyond the table is refused', () => {
  scratch.write('edges.csv', '0,1\n1,150');
  expect(run(rowsWith(), '--method scc --graph edges.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/'graph\[1\]': expected rows from 0 to 149, but got \[ 1, 150 \]/),
  });
});

test("a graph of all the rows is cut to each group's", () => {
  scratch.write('chain.csv', Array.from(table.y.slice(1), (_, i) => [i, i + 1]).join('\n'));
  expect(run(rowsWith(), '--method scc --graph chain.csv')).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['--global height', 1, /'height'/],
  ['--model model.json', 2, /--by/],
])('with %s, one error stands for all the groups', (flags, status, message) => {
  const outcome = run(rowsWith(), flags);
  expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(outcome.stderr).toMatch(/^error: [^\n]*\n$/);
});

(process.platform === 'linux' ? test : test.skip)(
  'the summaries are printed though the table cannot be written',
  () => {
    const { status, stdout, stderr } = run(rowsWith(), '--method gwr --out /dev/full');
    expect([status, stdout.match(/^city = /gm).length]).toEqual([1, 2]);
    expect(stderr).toMatch(/^error: .*\/dev\/full/);
  },
);
