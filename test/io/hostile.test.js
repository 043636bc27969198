// Damaged and costly files.
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { zipSync } = require('fflate');
const { readJson } = require('../../dist/io/decoding/json');
const { readGraph } = require('../../dist/io/formats/pairs');
const { Source } = require('../../dist/io/source/source');
const { LIMITS } = require('../../dist/base/limits');
const { damageTo, PACKED, polygon, shapefile } = require('../support/damage');
const { failure, scratchFolder } = require('../support/files');
const { parquet } = require('../support/gis-files');
const { readAll } = require('../support/reading');

const scratch = scratchFolder();
afterEach(() => jest.restoreAllMocks());

const collection = (...features) => `{"type":"FeatureCollection","features":[${features}]}`;

describe('a truncated or altered file gives a rectangular table or a ScvcError', () => {
  function survives(content, numRuns, read) {
    const property = fc.asyncProperty(damageTo(Buffer.from(content)), async (damaged) => {
      const outcome = await read(damaged).catch((error) => error);
      if (outcome.table)
        expect(new Set(Object.values(outcome.table).map((cells) => cells.length)).size).toBeLessThan(2);
      else expect(outcome).toMatchObject({ name: 'ScvcError' });
    });
    return fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  }
  const alone = (bytes) => readAll(scratch.write('t', bytes));

  test.each([
    ['spaced text', '"x" "y"\n"1" 2.5 "a b"\n"2" 3 "c"\n'],
    ['gzip', gzipSync('x,y\n1,$2.50\n3,$4\n')],
    ['WHP-Exchange', 'CTD,20200101X\n#c\nNUMBER_HEADERS = 2\nLATITUDE = 3\nP,T\nDBAR,C\n1.0,-999\n2.0,3\nEND_DATA\n'],
    [
      'Ocean Data View',
      '//<MissingValueIndicators>-9</MissingValueIndicators>\nCruise\tStation\tT\tQV\nA\t1\t2\t0\n\t\t-9\t0\n',
    ],
    ['rows as JSON arrays', '[["x","y"],\n["1.5",null],[2,"a"]]'],
    ['marks and quotation marks', 'lon,y\n"83°27\'52""W",5.09 p\n"7°E",:\n'],
    ['World Ocean Atlas', '#temperature\n#DEPTHS (M):0,5\n1,2,3,4\n5,6,7\n'],
    ['WKT', 'x,g\n1,"SRID=4326;MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))"\n2,0101000000000000000000F03F0000000000000040\n'],
    ['GeoJSON', collection(JSON.stringify({ id: 1, geometry: polygon, properties: { a: [1], b: 'c' } }))],
  ])('%s', (_, content) => survives(content, 150, alone));

  test.each(Object.keys(shapefile))("a shapefile's .%s", (ending) => {
    for (const [each, bytes] of Object.entries(shapefile)) scratch.write(`t.${each}`, bytes);
    return survives(
      shapefile[ending],
      100,
      (bytes) => (scratch.write(`t.${ending}`, bytes), readAll(scratch.at('t.shp'))),
    );
  });

  test('.gal', () =>
    survives('0 3 t id\n1 2\n2 3\n2 1\n1\n3 1\n1\n', 150, async (bytes) => {
      const pairs = await readGraph(new Source(scratch.write('t.gal', bytes)), { rows: 3, columns: [] });
      return { table: { pairs } };
    }));
});

describe('in a heap of 256 MB', () => {
  const sparse = (rows) => collection(Array.from({ length: rows }, (_, i) => `{"properties":{"k${i % 2000}":${i}}}`));
  const repeated = (cell) => `${Array(5000).fill(cell)}\n`;
  /** Its first run of 40 values claims a billion. */
  function falseCount() {
    const bytes = parquet(
      `{ codec: 'UNCOMPRESSED', columnData: [{ name: 'x', type: 'DOUBLE', data: Array.from(Array(40), (_, i) => i + 0.5) }] }`,
    );
    bytes.set([0xfe, 0xff, 0xff, 0xff, 0x07, 1], bytes.indexOf(Buffer.of(2 * 40, 1)));
    return bytes;
  }
  const manyDoubles = () =>
    parquet(`{ codec: 'UNCOMPRESSED', rowGroupSize: 1e6, columnData: Array.from(Array(12), (_, k) =>
      ({ name: 'c' + k, type: 'DOUBLE', data: new Float64Array(1e6).map((_, i) => i + k / 16) })) }`);
  const script = `require(process.argv[1]).readTable(process.argv[2]).then(
    (table) => console.log(Object.keys(table).length, 'columns'), (error) => console.log(error.code, error.message))`;

  test.each([
    ['a line of commas', () => gzipSync(','.repeat(3e7)), /^LIMIT_EXCEEDED/],
    ['a line of commas after a quoted cell', () => `"a"${','.repeat(3e6)}`, /^LIMIT_EXCEEDED.*columns/],
    ['opening brackets', () => gzipSync('['.repeat(4e6)), /^LIMIT_EXCEEDED.*nesting/],
    [
      'a deep property',
      () => collection(`{"properties":{"a":${'['.repeat(2e4)}${']'.repeat(2e4)}}}`),
      /^LIMIT_EXCEEDED.*nesting/,
    ],
    ['millions of empty arrays', () => gzipSync(`[${'[],'.repeat(5e6)}[]]`), /^INVALID_FILE.*column names/],
    ['the same in a member', () => gzipSync(`{"a":[${'[],'.repeat(5e6)}[]]}`), /^(LIMIT_EXCEEDED|INVALID_FILE)/],
    [
      'a line of millions of vertices',
      () => gzipSync(`x;g\n1;LINESTRING (${'1 1,'.repeat(2e6)}1 1)`),
      /^LIMIT_EXCEEDED.*heap/,
    ],
    ['some sparse properties', () => sparse(2000), /^2002 columns/],
    ['very many sparse properties', () => sparse(30_000), /^LIMIT_EXCEEDED.*few features/],
    ['equal names', () => repeated('x') + repeated(1), /^5000 columns/],
    [
      'a gzip bomb',
      () => Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(1e7, '1')))),
      /^LIMIT_EXCEEDED.*200 times/,
    ],
    ['a false count in Parquet', falseCount, /^LIMIT_EXCEEDED.*damaged/],
    ['a million rows of 12 doubles in Parquet', manyDoubles, /^12 columns/],
    ['three million blank lines among quoted cells', () => `"x","y"\n${'\n'.repeat(3e6)}"1","2"\n`, /^2 columns/],
    ['a zip bomb', () => zipSync({ 't.csv': Buffer.alloc(3e7, '1') }), /^LIMIT_EXCEEDED.*200 times/],
  ])('reading %s ends cleanly', async (_, content, outcome) => {
    const flags = [
      '--max-old-space-size=256',
      '-e',
      script,
      require.resolve('../../dist'),
      scratch.write('t', content()),
    ];
    expect((await promisify(execFile)(process.execPath, flags)).stdout).toMatch(outcome);
  });
});

test.each(Object.keys(PACKED))('the limit on cells holds for the format %s', async (format) => {
  const path = scratch.write('t', await PACKED[format]());
  await readAll(path);
  jest.replaceProperty(LIMITS, 'cells', 3);
  await expect(readAll(path)).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /3 cells/));
});

test.each(['', '"'])('a line may not pass its limit (quote: %s)', async (quote) => {
  jest.replaceProperty(LIMITS, 'recordBytes', 1e5);
  const path = scratch.write('t', `x,y\n1,${quote}${'a'.repeat(3e5)}${quote}\n`);
  await expect(readAll(path)).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /in one line/));
});

test('JSON of options may reach the limit of nesting but not pass it, and brackets in text do not count', async () => {
  const nested = (depth) => new Source(scratch.write('t.json', `${'['.repeat(depth)}"\\"[["${']'.repeat(depth)}`));
  expect((await readJson(nested(LIMITS.nesting))).flat(Infinity)).toEqual(['"[[']);
  await expect(readJson(nested(LIMITS.nesting + 1))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /nesting/));
});
