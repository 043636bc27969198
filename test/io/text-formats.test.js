const fc = require('fast-check');
const { zipSync } = require('fflate');
const writeWorkbook = require('write-excel-file/node');
const { readTable } = require('../../dist');
const { readGraph } = require('../../dist/io/formats/pairs');
const { Source } = require('../../dist/io/source/source');
const { failure, scratchFolder } = require('../support/files');
const { readAll, rewrite } = require('../support/reading');

const scratch = scratchFolder();
const read = (content, options) => readAll(scratch.write('t.txt', content), options);
const refusal = (content, message) => expect(read(content)).rejects.toMatchObject(failure('INVALID_FILE', message));

describe('text from R and GWR4', () => {
  test.each([
    ['aligned columns', '  x\t  y\r\n  1   2.5\r\n -3 \t NA \r\n', { x: [1, -3], y: [2.5, NaN] }],
    ['decimal commas', 'x y\n1,5 2,25\n3,5 4\n', { x: [1.5, 3.5], y: [2.25, 4] }],
    ['a commented header', '# a "note\n# x y\n1 2\n3 4\n', { x: [1, 3], y: [2, 4] }],
    ['quoted names', '"a b" "x"\n"Le \\"Puy\\" 2, 3" 1\n"" 2\n', { 'a b': ['Le "Puy" 2, 3', ''], x: [1, 2] }],
    ['row numbers', '"x" "y"\n"1" 5 6\n"3" 7 8\n', { column_1: [1, 3], x: [5, 7], y: [6, 8] }],
    [
      'row names',
      'a\tx\nAix\tp\t1\nPau\tq\t2\n',
      { column_1: ['Aix', 'Pau'], a: ['p', 'q'], x: [1, 2] },
      'RENAMED_COLUMN',
    ],
    [
      'row numbers and trailing tabs',
      'x\ty\t\n1\t5\t6\t\n2\t7\t8\t\n',
      { column_1: [1, 2], x: [5, 7], y: [6, 8] },
      'RENAMED_COLUMN',
    ],
    ['spaces only within cells', 'zone\tx\nZone 3\t5\nZone 4\t6\n', { zone: ['Zone 3', 'Zone 4'], x: [5, 6] }],
    ['// comments and units', '// a "note\nx,y\nm,s\n1,2\n3,4\n', { x: [1, 3], y: [2, 4] }, 'SKIPPED_LINES'],
    ['one column', 'zone\nZone 3\nZone 4\n', { zone: ['Zone 3', 'Zone 4'] }],
    ['trailing delimiters', 'x,y\n1,2,\n3,4,\n', { x: [1, 3], y: [2, 4] }],
  ])('with %s is read', async (_, content, table, ...warnings) => {
    expect(await read(content)).toEqual({ table, warnings });
  });

  test('unquoted decimal commas are not taken for row names', () =>
    refusal('x,y\n4.5,2,5\n3.5,1,5\n', /line 2 has 3 cells/));
});

describe('money', () => {
  test.each([
    ['"$1,379.60"\n-$5\n$-6\n($7.50)\n8\nNA', [1379.6, -5, -6, -7.5, 8, NaN]],
    ['"$1,234"\n"$12,000"', [1234, 12000]],
    ['"1.379,60 €"\n"-5,00 €"', [1379.6, -5]],
    ['"R$ 1.234,50"\n"R$ 2,00"', [1234.5, 2]],
    ["CHF 1'234.50\nCHF 2", [1234.5, 2]],
    ['$5\n€6', ['$5', '€6']],
    ['$5\n$6 each', ['$5', '$6 each']],
  ])('%j is %j', async (cells, price) => {
    expect((await read(`x,price\n${cells.replace(/^/gm, '0.5,')}\n`)).table.price).toEqual(price);
  });

  test('is copied to an output with its sign', async () => {
    const content = 'x,price\n1,"$1,379.60"\n';
    expect((await rewrite(scratch.write('t.csv', content), scratch.at('out.csv'))).text).toBe(content);
  });
});

describe('workbooks', () => {
  const workbook = async (rows) => scratch.write('t.xlsx', await writeWorkbook(rows).toBuffer());

  test('a decimal comma applies to the cells of text, and leaves the numeric ones alone', async () => {
    const path = await workbook([
      ['x', 'y'],
      ['1,234', 1.234],
      [2.5, '3.516'],
    ]);
    expect((await readAll(path, { decimal: ',' })).table).toEqual({ x: [1.234, 2.5], y: [1.234, 3516] });
  });

  test('a stray cell far below or to the right is no part of the table', async () => {
    const far = [...Array(300).fill(null), 'checked'];
    const rows = [['x', 'y'], [1, 2], [3, 4], ...Array(500).fill([]), [9], far];
    const onWarning = jest.fn();
    const table = await readTable(await workbook(rows), { onWarning });
    expect(Object.values(table).map((cells) => [...cells])).toEqual([
      [1, 3],
      [2, 4],
    ]);
    expect(onWarning.mock.calls).toEqual([[{ code: 'SKIPPED_LINES', message: expect.stringContaining('line 504') }]]);
  });
});

describe('WHP-Exchange', () => {
  const cast = (station, names, units, ...rows) =>
    `CTD,20200101ABC\n# a "quote\nNUMBER_HEADERS = 2\nSTNNBR = ${station}\n${names}\n${units}\n${rows.join('\n')}\nEND_DATA\n"notes`;
  const casts = [
    cast(1, 'CTDPRS,CTDTMP', 'DBAR,ITS-90', ' 2.0, -999.0000', '4.0,9.5'),
    cast(2, 'CTDPRS,CTDOXY', ',', '2.0,210'),
  ];
  const table = { STNNBR: [1, 1, 2], CTDPRS: [2, 4, 2], CTDTMP: [NaN, 9.5, NaN], CTDOXY: [NaN, NaN, 210] };

  test("casts are joined, from several files or a cruise's archive", async () => {
    expect(await readAll(casts.map((text, i) => scratch.write(`${i}_ct1.csv`, text)))).toEqual({ table, warnings: [] });
    const archive = zipSync(Object.fromEntries(casts.map((text, i) => [`${i}_ct1.csv`, Buffer.from(text)])));
    expect(await read(archive)).toEqual({ table, warnings: [] });
  });

  test('a cast with a byte-order mark is not left out of an archive', async () => {
    const archive = zipSync({ '0_ct1.csv': Buffer.from(casts[0]), '1_ct1.csv': Buffer.from(`\uFEFF${casts[1]}`) });
    expect(await read(archive)).toEqual({ table, warnings: [] });
  });

  test('a file that is cut short, or has a short row, is refused', async () => {
    await refusal(casts[0].split('END')[0], /no line END_DATA/);
    await refusal(casts[0].replace('4.0,', ''), /line 8 has/);
  });

  test('a table whose first column is called BOTTLE is an ordinary one', async () => {
    expect((await read('BOTTLE,x\n1,-999\n')).table).toEqual({ BOTTLE: [1], x: [-999] });
  });
});

test.each([';', '\t'])("Ocean Data View carries a station's fields down, and nothing else (%j)", async (delimiter) => {
  const content = [
    '//<MissingValueIndicators>-99 n.d.</MissingValueIndicators>',
    '//<MetaVariable>label="Ship" value_type="TEXT:20"</MetaVariable>',
    'Cruise;Station;Type;Longitude [degrees_east];Latitude [degrees_north];Bot. Depth [m];Ship;Depth [m];T [C];QV:ODV',
    'A;1;B;-60;30;900;"Meteor";10;20.5;0',
    ';;;;;;;50;;1',
    '//<History>a, b</History>',
    'A;2;B;-58;31;;Sonne;10;-99.0;0',
    ';;;;;;;50;n.d.;',
  ];
  expect(await read(content.join('\r\n').replaceAll(';', delimiter))).toMatchObject({
    table: {
      Station: [1, 1, 2, 2],
      'Longitude [degrees_east]': [-60, -60, -58, -58],
      'Bot. Depth [m]': [900, 900, NaN, NaN],
      Ship: ['Meteor', 'Meteor', 'Sonne', 'Sonne'],
      'T [C]': [20.5, NaN, NaN, NaN],
      'QV:ODV:T [C]': [0, 1, 0, NaN],
    },
    warnings: [],
  });
});

test.each([
  ['woa_I00an01.csv', 'Annual sea water density'],
  ['woa_A00an01.csv', 'Apparent oxygen utilization'],
  ['other.csv', 'Annual'],
])('the unknown Atlas variable in %s gets a neutral name', async (name, title) => {
  const atlas = (file, what) => scratch.write(file, `#${what}\n#VALUES AT DEPTHS (M):0\n1,2,3\n`);
  const { table, warnings } = await readAll([atlas('t.csv', 'temperature'), atlas(name, title)]);
  expect([Object.keys(table).slice(3), warnings]).toEqual([['temperature', 'value'], ['RENAMED_COLUMN']]);
});

describe('.gal neighbours', () => {
  const table = {
    rows: 3,
    columns: [
      { name: 'FIPS', values: ['05', '09', '07'] },
      { name: 'ID', values: Float64Array.of(3, 1, 2) },
    ],
  };
  const graph = (content, onWarning) => readGraph(new Source(scratch.write('t.gal', content), { onWarning }), table);

  test.each([
    ['rows from 1', '3\n1 1\n3\n2 0\n\n3 1\n1\n', [[0, 2]]],
    ['rows from 0, in any order', '3\r\n2 1\r\n1\r\n0 0\r\n1 0\r\n', [[1, 2]]],
    ["the header's column", '0 3 my towns ID\n1 1\n3\n2 0\n3 1\n1\n', [[0, 1]]],
    ['the column that holds them', '0 3 towns unknown\n5 1\n7\n7 1\n5\n9 0\n', [[0, 2]]],
  ])('are matched by %s', async (_, content, pairs) => {
    expect(await graph(content)).toEqual(pairs);
  });

  test('that match no column are taken in order, with a warning', async () => {
    const onWarning = jest.fn();
    expect(await graph('3\nc 1\nb\nb 0\na 0\n', onWarning)).toEqual([[0, 1]]);
    expect(onWarning).toHaveBeenCalledWith(expect.objectContaining({ code: 'GUESSED_ORDER' }));
  });

  test.each([
    ['2\n1 0\n2 0\n', /2 areas, but the table has 3 rows/],
    ['3\n1 1\n2\n2 1\n', /cut short/],
    ['3\n1 1\n4\n2 0\n3 0\n', /neighbour '4'/],
    ['0 3 towns FIPS\n1 0\n2 0\n3 0\n', /not the values of column 'FIPS'/],
  ])('%j is refused', (content, message) =>
    expect(graph(content)).rejects.toMatchObject(failure('INVALID_FILE', message)),
  );

  test('pairs separated by spaces are not taken for it', async () => {
    expect(await graph('0 2\n1 2\n')).toEqual([
      [0, 2],
      [1, 2],
    ]);
  });
});

describe('a random table reads back from', () => {
  const number = fc.double({ noNaN: true, min: -900, max: 1e12 }).map((value) => value + 0);
  const label = fc.string({ unit: fc.constantFrom(...'ab1 ,;|#é.'), maxLength: 8 }).map((middle) => `a${middle}z`);
  const tables = fc.array(fc.tuple(label, number, number, fc.option(number, { nil: NaN })), {
    minLength: 2,
    maxLength: 12,
  });
  const NAMES = ['name', 'x', 'y', 'z'];
  const lines = (rows, delimiter, missing, style = String) =>
    rows.map((row) =>
      row
        .map((cell) => (typeof cell === 'string' ? `"${cell}"` : Number.isNaN(cell) ? missing : style(cell)))
        .join(delimiter),
    );
  const numbered = (rows) => rows.map((row, i) => [String(i + 1), ...row]);
  const feature = ([name, x, y, z]) => ({ geometry: { type: 'Point', coordinates: [x, y] }, properties: { name, z } });
  const LOCATED = ['name', 'longitude', 'latitude', 'z'];

  test.each([
    ['CSV', (rows) => lines([NAMES, ...rows], ',', '')],
    ['TSV', (rows) => lines([NAMES, ...rows], '\t', 'NA')],
    [
      'European CSV',
      (rows) => lines([NAMES, ...rows], ';', '', (cell) => String(cell).replace('.', ',')),
      NAMES,
      { decimal: ',' },
    ],
    ['aligned text', (rows) => lines([NAMES, ...rows], '   ', 'NA')],
    ["R's write.table", (rows) => lines([NAMES, ...numbered(rows)], ' ', 'NA')],
    ["R's write.table with tabs", (rows) => lines([NAMES, ...numbered(rows)], '\t', 'NA')],
    ['WHP-Exchange', (rows) => ['BOTTLE,20200101X', '#', NAMES, ',M,M,', ...lines(rows, ',', '-999.00'), 'END_DATA']],
    [
      'Ocean Data View',
      (rows) => [
        '//<MissingValueIndicators>-1e30</MissingValueIndicators>',
        ...lines([NAMES, ...rows], '\t', '-1.0E30'),
      ],
    ],
    ['GeoJSON', (rows) => [JSON.stringify({ type: 'FeatureCollection', features: rows.map(feature) })], LOCATED],
    [
      'WKT',
      (rows) => lines([['name', 'z', 'g'], ...rows.map(([name, x, y, z]) => [name, z, `POINT (${x} ${y})`])], ',', ''),
      LOCATED,
    ],
  ])('%s', (...[, write, names = NAMES, options]) => {
    const property = fc.asyncProperty(tables, fc.constantFrom('\n', '\r\n'), async (rows, end) => {
      const { table } = await read(write(rows).join(end), options);
      expect(rows.map((_, row) => names.map((name) => table[name][row]))).toEqual(rows);
    });
    return fc.assert(property, { seed: 1, numRuns: 40 });
  });
});
