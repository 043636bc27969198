// Tables as statistics offices, laboratories and other programs write them.
const { zipSync } = require('fflate');
const fc = require('fast-check');
const { parse } = require('csv-parse/sync');
const writeWorkbook = require('write-excel-file/node');
const { fit, readTable } = require('../../dist');
const { readGraph } = require('../../dist/io/formats/pairs');
const { Source } = require('../../dist/io/source/source');
const { readDataset } = require('../../dist/io/read-table');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { geoPackage } = require('../support/gis-files');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const at = (name) => referencePath(`cases/${name}`);
const sample = (name, options) => readAll(at(name), options);
const column = (name, ...cells) =>
  readAll(scratch.write('t.tsv', `id\t${name}\n${cells.map((cell) => `a\t${cell}\n`).join('')}`));
const gaps = (cells) => cells.flatMap((cell, row) => (Number.isNaN(cell) ? row : []));
const QUICK = { method: 'pse', coordinates: ['lon', 'lat'], space: 'lonlat' };

describe('cells', () => {
  test.each(['.', '..', '.a', '-', '–', ':', ': c', '(X)', '[x]', '#DIV/0!', '#VALUE!', '<NA>'])(
    '%s among numbers is missing',
    async (mark) => expect((await column('v', 1.5, mark, 2)).table.v).toEqual([1.5, NaN, 2]),
  );

  test('among words it is an answer', async () => {
    expect((await column('v', 'yes', '-', 'no')).table.v).toEqual(['yes', '-', 'no']);
  });

  test('a row of dashes under the header is one of units', async () => {
    const read = await readAll(scratch.write('t.csv', 'id,x,y\n,-,-\na,1,2\nb,3,4\n'));
    expect([read.table.x, read.warnings]).toEqual([[1, 3], ['SKIPPED_LINES']]);
  });

  test('flags are dropped with a warning, but a unit on every number is none', async () => {
    const flagged = await column('v', '5.09 p', '2 be', '3 [r]', 4);
    expect([flagged.table.v, flagged.warnings]).toEqual([[5.09, 2, 3, 4], ['FLAGS_DROPPED']]);
    expect((await column('v', '5 s', '6 s')).table.v).toEqual(['5 s', '6 s']);
  });

  test('percentages keep their figure, and do not mix with shares', async () => {
    expect((await column('v', '12.5%', '-3 %', 0)).table.v).toEqual([12.5, -3, 0]);
    expect((await column('v', '12.5%', 0.3)).table.v).toEqual(['12.5%', '0.3']);
  });

  test('angles are read in their usual spellings', async () => {
    const { table } = await column('lon', '83°30′36″W', "E 7°30.6'", '83 30 36 W', '-0°30′', '83.5°W');
    expect(table.lon).toEqual([-83.51, 7.51, -83.51, -0.5, -83.5].map((degrees) => expect.closeTo(degrees, 10)));
  });

  test('quoted text is split as csv-parse splits it', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', ',', '"', '\n', ' ', 'é') }).map((text) => `k${text}k`);
    const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(rows, async (cells) => {
      const text = `p,q\n${cells.map((row) => row.map((each) => `"${each.replaceAll('"', '""')}"`)).join('\n\n')}\n`;
      const { table } = await readAll(scratch.write('t.csv', text));
      expect(table.p.map((p, row) => [p, table.q[row]])).toEqual(parse(text, { from: 2, skipEmptyLines: true }));
    });
    return fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('the sheet that has the named columns is read', () => {
  const chosen = async (content) =>
    (await readDataset([scratch.write('t', content)], {}, { wanted: ['Y', 'log(x)'] })).columns;
  const OTHER = [
    ['id', 'x'],
    [1, 2],
    [3, 4],
  ];
  const DATA = [
    ['x', 'y'],
    [5, 6],
    [7, 8],
  ];
  const NOTES = [
    ['name', 'meaning'],
    ['x', 'rain'],
    ['y', 'yield'],
  ];

  test.each([
    ['a workbook', () => writeWorkbook([NOTES, OTHER, DATA].map((data, i) => ({ data, sheet: `s${i}` }))).toBuffer()],
    ['an archive', () => zipSync({ 'a.csv': Buffer.from(OTHER.join('\n')), 'b.csv': Buffer.from(DATA.join('\n')) })],
    [
      'a GeoPackage',
      () =>
        geoPackage(
          [OTHER, DATA].map(([names, ...rows], i) => ({
            name: `t${i}`,
            srs: 4326,
            columns: String(names).replace('id', 'n'),
            rows: rows.map((row) => [null, ...row]),
          })),
        ),
    ],
  ])('from %s', async (_, content) => {
    expect((await chosen(await content())).find(({ name }) => name === 'y').values).toEqual(Float64Array.of(6, 8));
  });
});

describe('the samples', () => {
  referenceTest.each([
    ['missing-marks/stata-dot.csv', 'x', 2, []],
    ['missing-marks/eurostat.tsv', '2021', 5, ['FLAGS_DROPPED']],
    ['missing-marks/office.xlsx', 'Rate\n[note 1]', 1, ['SKIPPED_SHEETS', 'SKIPPED_LINES', 'SKIPPED_LINES']],
    ['geoparquet-native/points.parquet', 'x', 0, []],
    ['dms/sites.csv', 'x', 0, []],
  ])('%s holds the plain table', async (name, x, missing, codes) => {
    const [{ table, warnings }, { table: plain }] = await Promise.all(
      [name, 'censored/wells.csv'].map((f) => sample(f)),
    );
    expect([gaps(table[x]).length, warnings]).toEqual([missing, codes]);
    expect(table[x]).toEqual(plain.x.map((value, row) => (Number.isNaN(table[x][row]) ? NaN : value)));
    expect(table.lon ?? table.longitude).toEqual(plain.lon.map((degrees) => expect.closeTo(degrees, 4)));
  });

  referenceTest('rows as JSON arrays hold the table that the CSV does', async () => {
    const [json, csv] = await Promise.all(['census/api.json', 'join-by-code/table.csv'].map((name) => sample(name)));
    expect(json.table).toMatchObject(csv.table);
  });

  referenceTest.each([
    ['censored/wells.csv', 'y', 'x', /'<5.5'.*censored.*half of it/],
    ['census/download-marks.csv', 'rent', 'income', /'250,000\+'.*censored/],
  ])('the bounds in %s are refused, even where rows may be dropped', async (name, response, x, message) => {
    const fitting = fit(await readTable(at(name)), { ...QUICK, response, covariates: [x], missing: 'drop' });
    await expect(fitting).rejects.toMatchObject(failure('INVALID_VALUE', message));
  });

  referenceTest('text in --missing-values drops the bounds on request', async () => {
    const model = '--response y --covariates x --coordinates lon,lat --space lonlat --method pse --missing drop';
    const { stdout } = await scvc('fit', at('censored/wells.csv'), ...model.split(' '), '--missing-values', '<5.5');
    expect(stdout).toMatch(/\b97 rows/);
  });

  referenceTest('zones 1.1 and 1.10 stay apart, and Namibia is a country, in Parquet and in CSV', async () => {
    const typed = await readTable(at('text-codes/codes.parquet'));
    const lines = Array.from(typed.y, (_, row) => Object.values(typed).map((cells) => cells[row]));
    const plain = await readTable(scratch.write('t.csv', [Object.keys(typed), ...lines].join('\n')));
    for (const table of [typed, plain]) {
      for (const [name, terms] of Object.entries({ zone: ['zone[1.10]', 'zone[1.2]'], iso: ['iso[NA]', 'iso[ZA]'] })) {
        const model = await fit(table, { ...QUICK, response: 'y', global: [name], categorical: [name] });
        expect(model.terms.slice(1).map((term) => term.name)).toEqual(terms);
      }
    }
  });

  referenceTest(
    'a .gal file gives one graph with or without its column named, and warns of the other reading',
    async () => {
      const table = await readDataset([at('gal-order/areas.csv')], {});
      const onWarning = jest.fn();
      const location = table.columns.slice(0, 2).map(({ values }) => values);
      const graph = (name) => readGraph(new Source(at(`gal-order/${name}.gal`), { onWarning }), table, location);
      const named = await graph('named');
      expect([named.length, onWarning.mock.calls]).toEqual([82, []]);
      expect(await graph('pysal')).toEqual(named);
      expect(onWarning.mock.calls).toMatchObject([[{ code: 'GUESSED_ORDER', message: expect.stringMatching(/'id'/) }]]);
    },
  );

  referenceTest.each([
    ['zip-checksum/one-bit.zip', /'d.csv' is damaged/],
    ['zip-checksum/password.zip', /'d.csv' is encrypted/],
    ['parquet-hang/zeroed-sector.parquet', /column 'a' is damaged/],
    ['seabird/cast.cnv', /Sea-Bird cast.*Convert it/],
  ])('%s is refused for what it is', (name, message) =>
    expect(sample(name)).rejects.toMatchObject(failure('INVALID_FILE', message)),
  );

  referenceTest('Parquet with an empty column in LZ4, or of very even columns, is read', async () => {
    const [{ table }, plain] = await Promise.all([
      sample('parquet-lz4/empty-column.parquet'),
      sample('zip-checksum/original.csv'),
    ]);
    expect(table).toEqual({ ...plain.table, note: Array(48).fill(NaN) });
    const grid = await readTable(at('parquet-limits/grid.parquet'));
    expect([grid.x.length, grid.x[499], grid.y[249_999]]).toEqual([250_000, 499, 499]);
  });

  referenceTest.each(['c852', 'ld100'])('%s.dbf is read in its DOS code page', async (name) => {
    expect((await sample(`dbf-codepage/${name}.dbf`)).table.name).toEqual(['Łódź', 'Zürich', 'Plzeň', 'x']);
  });
});
