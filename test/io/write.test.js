const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { gunzipSync } = require('node:zlib');
const fc = require('fast-check');
const { checkOutputs, writeOutput } = require('../../dist/io/writing/output');
const { readDataset, readTable } = require('../../dist/io/read-table');
const { writeTable } = require('../../dist/io/writing/write-table');
const { plainTable, scratchFolder } = require('../support/files');

const scratch = scratchFolder();
const posixTest = process.platform === 'win32' ? test.skip : test;
const RESULTS = [{ name: 'fitted', values: [0.5, NaN] }];

async function rewrite(content, name) {
  const input = await readDataset([scratch.write('input', content)], {});
  await writeTable(scratch.at(name), input, RESULTS, [input.columns[1].values, input.columns[2].values]);
  return scratch.read(name);
}

test("the input's cells are copied as written", async () => {
  expect(await rewrite('id,x,y,ok\n01001,75.60,1e3,TRUE\n"a,b",NA,-0,false\n', 'out.csv')).toBe(
    'id,x,y,ok,fitted\n01001,75.60,1e3,TRUE,0.5\n"a,b",NA,-0,false,\n',
  );
});

test('decimal commas become points, like the results beside them', async () => {
  expect(await rewrite('id;x;y\na;1,50;2\nb;1.000,5;3\n', 'out.tsv')).toBe(
    'id\tx\ty\tfitted\na\t1.50\t2\t0.5\nb\t1000.5\t3\t\n',
  );
});

test('text that a spreadsheet would run stays text, and negative numbers stay numbers', async () => {
  expect(await rewrite('=id,x,y,z\n=1+1,-1,@a,x;=2\n-2+3,+4,+b,-\n', 'out.csv')).toBe(
    "'=id,x,y,z,fitted\n'=1+1,-1,'@a,\"x;=2\",0.5\n'-2+3,+4,'+b,-,\n",
  );
});

test('a table becomes GeoJSON points', async () => {
  expect(JSON.parse(await rewrite('id,x,y\n01,1,2\n02,,3\n', 'out.geojson')).features).toEqual([
    {
      type: 'Feature',
      geometry: { type: 'Point', coordinates: [1, 2] },
      properties: { id: '01', x: 1, y: 2, fitted: 0.5 },
    },
    { type: 'Feature', geometry: null, properties: { id: '02', x: null, y: 3, fitted: null } },
  ]);
});

test('GeoJSON keeps its shapes, identifiers, property types and reference system', async () => {
  const geometry = {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 0],
      ],
    ],
  };
  const collection = (...extras) => ({
    type: 'FeatureCollection',
    crs: { type: 'name', properties: { name: 'EPSG:3857' } },
    features: extras.map((extra, id) => ({
      type: 'Feature',
      id,
      geometry,
      properties: { a: '7', b: [true], ...extra },
    })),
  });
  const written = await rewrite(JSON.stringify(collection({}, {})), 'out.geojson');
  expect(JSON.parse(written)).toEqual(collection({ fitted: 0.5 }, { fitted: null }));
});

test('what is written reads back the same', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1 ,;|\t"\n\r#é.') }).map((middle) => `a${middle}z`);
  const row = fc.tuple(text, fc.double({ noNaN: true, noDefaultInfinity: true, min: -1e15, max: 1e15 }), text);
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1 }),
    fc.constantFrom('t.csv', 't.tsv'),
    async (rows, name) => {
      const table = { a: rows.map((r) => r[0]), x: rows.map((r) => r[1] + 0), b: rows.map((r) => r[2]) };
      const columns = Object.entries(table).map(([name, values]) => ({ name, values }));
      await writeTable(scratch.at(name), { columns, rows: rows.length }, [], []);
      expect(plainTable(await readTable(scratch.at(name)))).toEqual(table);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a name that ends in .gz is compressed', async () => {
  await writeOutput(scratch.at('t.csv.gz'), ['a', 'b']);
  expect(gunzipSync(fs.readFileSync(scratch.at('t.csv.gz'))).toString()).toBe('ab');
});

posixTest('an output is refused beforehand if it is an input, another output, a folder or in none', () => {
  const input = scratch.write('input.csv', 'kept');
  fs.symlinkSync(input, scratch.at('soft.csv'));
  fs.linkSync(input, scratch.at('hard.csv'));
  const check = (...names) => checkOutputs(names.map(scratch.at), [input]);
  for (const name of ['input.csv', 'soft.csv', 'hard.csv']) expect(() => check(name)).toThrow(/one of the inputs/);
  expect(() => check('a.csv', 'a.csv')).toThrow(/two outputs/);
  expect(() => check('.')).toThrow(/is a folder/);
  expect(() => check('none/a.csv')).toThrow(/there is no folder/);
  check('a.csv', 'b.csv');
  expect(scratch.list()).toEqual(['hard.csv', 'input.csv', 'soft.csv']);
});

posixTest('replacing a file keeps its permissions and the link to it', async () => {
  fs.chmodSync(scratch.write('real.csv', 'old'), 0o600);
  fs.symlinkSync('real.csv', scratch.at('link.csv'));
  await writeOutput(scratch.at('link.csv'), ['new']);
  expect([scratch.read('real.csv'), fs.statSync(scratch.at('real.csv')).mode & 0o777]).toEqual(['new', 0o600]);
});

test('a write that fails leaves the old file and nothing else', async () => {
  function* failing() {
    yield 'half';
    throw new Error('the disk is full');
  }
  await expect(writeOutput(scratch.write('t.csv', 'old'), failing())).rejects.toThrow(/t\.csv: the disk is full/);
  expect([scratch.list(), scratch.read('t.csv')]).toEqual([['t.csv'], 'old']);
});

posixTest('Ctrl-C during a write leaves the old file and nothing else', async () => {
  const script = `
    require(process.argv[1]).writeOutput(process.argv[2], (async function* () {
      yield 'half';
      console.log('writing');
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    })());`;
  const child = spawn(process.execPath, [
    '-e',
    script,
    require.resolve('../../dist/io/writing/output'),
    scratch.write('t.csv', 'old'),
  ]);
  await once(child.stdout, 'data');
  expect(scratch.list()).toHaveLength(2);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect([scratch.list(), scratch.read('t.csv')]).toEqual([['t.csv'], 'old']);
});
