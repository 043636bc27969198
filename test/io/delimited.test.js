const fs = require('node:fs');
const { types } = require('node:util');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { readTable } = require('../../dist/io/read-table');
const { LIMITS } = require('../../dist/base/limits');
const { failure, plainTable, scratchFolder } = require('../support/files');

const scratch = scratchFolder();

async function read(content, options) {
  const warnings = [];
  const table = await readTable(scratch.write('t.csv', content), {
    ...options,
    onWarning: (w) => warnings.push(w.code),
  });
  return { table: plainTable(table), warnings };
}

const HEADER = 'code,town,lon,price\n';
const BODY = '01001,Zürich,8.54,1234.5\n01003,Besançon,-6.025,\n20100,Nîmes,4.36,12000\n';
const CLEAN = HEADER + BODY;
const TABLE = {
  code: ['01001', '01003', '20100'],
  town: ['Zürich', 'Besançon', 'Nîmes'],
  lon: [8.54, -6.025, 4.36],
  price: [1234.5, NaN, 12000],
};
const EUROPEAN = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

test('numbers come back as a Float64Array, and identifiers as text', async () => {
  const table = await readTable(scratch.write('t.csv', CLEAN));
  expect(types.isFloat64Array(table.price)).toBe(true);
  expect(plainTable(table)).toEqual(TABLE);
});

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16LE with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['UTF-32', Buffer.from(Uint32Array.from(`\ufeff${CLEAN}`, (letter) => letter.codePointAt(0)).buffer)],
  ['decomposed accents', CLEAN.normalize('NFD')],
  ['gzip', gzipSync(CLEAN)],
  ['CR line ends', CLEAN.replaceAll('\n', '\r')],
  ['mixed line ends, and none at the end', CLEAN.replace('\n', '\r\n').trimEnd()],
  ['decimal commas', EUROPEAN],
  ['thousands points', EUROPEAN.replace('1234', '1.234').replace('12000', '12.000')],
  ['thousands spaces', EUROPEAN.replace('1234', '1\u202f234')],
  ['thousands commas', CLEAN.replace('1234.5', '"1,234.5"').replace('12000', '"12,000"')],
  ['quoted decimal commas', CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
  ['a typographic minus', CLEAN.replace('-', '−')],
  ['pipes', CLEAN.replaceAll(',', '|')],
  ["Excel's sep line", `sep=:\n${CLEAN.replaceAll(',', ':')}`],
  ['spaces and quotes', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ['quotes and tabs', CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll(',', '\t')],
  ['empty rows and trailing delimiters', `\n${CLEAN.replaceAll('\n', ',\n  \n')},,,,\n`],
  ['comments', `# a, b, c, d, e\n${HEADER}# checked\n${BODY}# end\n`],
  ['a commented header', `# ${CLEAN}`],
  ['a Markdown fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  ['a title', `House prices, by town\nRows,3\n\n${CLEAN}`, 'SKIPPED_LINES'],
  ['a title and decimal commas', `House prices\n${EUROPEAN}`, 'SKIPPED_LINES'],
  ['group names', `Place,,,Market\n${CLEAN}`, 'SKIPPED_LINES'],
  ['units', `${HEADER},,degrees,EUR\n${BODY}`, 'SKIPPED_LINES'],
  ['a notice under the header', `${HEADER}"By local rules, a few listings are left out"\n${BODY}`, 'SKIPPED_LINES'],
  ['that notice, padded', `${HEADER}"By local rules, a few listings are left out",,,\n${BODY}`, 'SKIPPED_LINES'],
  ['that notice, unquoted', `${HEADER}By local rules, a few listings are left out\n${BODY}`, 'SKIPPED_LINES'],
  ['two notices', `${HEADER}Provisional\nDo not cite\n${BODY}`, 'SKIPPED_LINES', 'SKIPPED_LINES'],
  ['totals and notes', `${CLEAN}Total,,6.875,13234.5\nSource: land registry\n`, 'SKIPPED_LINES'],
])('a file with %s reads as the clean one', async (_, content, ...warnings) => {
  expect(await read(content)).toEqual({ table: TABLE, warnings });
});

test.each([
  ['missing values', 'x,y\n1,NA\n2,\n3,#N/A\n4,-Inf\n5,0\n', { y: [NaN, NaN, NaN, NaN, 0] }],
  ['true and false', 'x,y\n1,TRUE\n2,false\n3,\n', { y: [1, 0, NaN] }],
  ['long identifiers', 'x,y\n1,12345678901234567891\n', { y: ['12345678901234567891'] }],
  ['a bad first value', 'x,y,z\nabout 1,2,3\n4,5,6\n7,8,9\n', { x: ['about 1', '4', '7'] }],
  ['years for names', 'lon,2019,2020\n1,2,3\n4,5,6\n', { 2020: [3, 6] }],
  ['an unnamed index', ',x,y\n0,1,2\n1,3,4\n', { column_1: [0, 1], y: [2, 4] }],
  ['a repeated name', 'x,x,x_2\n1,2,3\n', { x: [1], x_3: [2], x_2: [3] }],
  ['labels that start with #', 'id,x\n#1,5\n#2,6\n', { id: ['#1', '#2'] }],
  ['a first row with only its name', 'town,x,y\nNew York,,\nAix,5,6\nPau,7,8\n', { x: [NaN, 5, 7] }],
  ['a town called Total', 'town,x\nTotal,5\nAix,6\n', { x: [5, 6] }],
  ['lists among decimals', 'x,y\n47.376,"1,2"\n47.377,"3,4"\n', { x: [47.376, 47.377], y: ['1,2', '3,4'] }],
  ['spaces before quotation marks', 'x, y, z\n1, "a, ""b"",", "c"\n', { y: ['a, "b",'], z: ['c'] }],
  ['inches', 'x,y\n1,a 5" pipe\n2,3 "\n', { y: ['a 5" pipe', '3 "'] }],
  ['line breaks in a cell', 'x,y\n1,"a\n""b"""\n', { y: ['a\n"b"'] }],
])('%s lose nothing', async (_, content, columns) => {
  expect((await read(content)).table).toMatchObject(columns);
});

test('a column may be called __proto__', async () => {
  expect(Object.keys((await read('__proto__,x\n1,2\n')).table)).toEqual(['__proto__', 'x']);
});

test('a number that either mark explains is left as text until the option settles it', async () => {
  const content = 'x;y\n1;1,234\n2;12,500\n';
  expect(await read(content)).toMatchObject({ table: { y: ['1,234', '12,500'] }, warnings: ['UNCLEAR_NUMBER'] });
  expect((await read(content, { decimal: ',' })).table.y).toEqual([1.234, 12.5]);
  expect((await read(content, { decimal: '.' })).table.y).toEqual([1234, 12500]);
});

test('other code pages are read when named, and never guessed', async () => {
  const cyrillic = Buffer.from('x,town\n1,\xce\xec\xf1\xea\n', 'latin1');
  await expect(read(cyrillic)).rejects.toMatchObject(failure('INVALID_FILE', /line 2 is not UTF-8.*encoding/));
  expect((await read(cyrillic, { encoding: 'windows-1251' })).table.town).toEqual(['Омск']);
  const western = Buffer.from(CLEAN, 'latin1');
  await expect(read(western)).rejects.toMatchObject(failure('INVALID_FILE', /line 2 is not UTF-8.*windows-1252/));
  expect((await read(western, { encoding: 'windows-1252' })).table).toEqual(TABLE);
  const unmarked = Buffer.from(CLEAN, 'utf16le').swap16();
  await expect(read(unmarked)).rejects.toMatchObject(failure('INVALID_FILE', /'encoding' to utf-16/));
  expect((await read(unmarked, { encoding: 'utf-16' })).table).toEqual(TABLE);
  await expect(read(western, { encoding: 'ascii' })).rejects.toMatchObject(failure('INVALID_FILE', /not valid ascii/));
  expect((await read(`\ufeff${CLEAN}`, { encoding: 'windows-1252' })).table).toEqual(TABLE);
});

test.each([
  ['nothing', '', /it is empty/],
  ['no data', HEADER, /no data below the header on line 1/],
  ['no header', '1,2\n3,4\n', /expected a header.*line 1/],
  ['a short row', 'x,y,z\n1,"a\nb",3\n\n4,5\n', /line 5 has 2 cells, but the header on line 1 has 3/],
  ['a long row', 'x,y\n1,2\n3,4\n5,6,5\n', /line 4 has 3 cells/],
  ['an open quote', 'x,y\n1,2\n3,"a\n4,5\n', /line 3 is never closed/],
  ['text after a quote', 'x,y\n1,2\n3,"a" b\n4,"c"\n', /marks on line 3 do not enclose/],
  ['half its gzip data', gzipSync(CLEAN).subarray(0, 40), /damaged or cut short/],
  ['binary data', Buffer.from(Array.from({ length: 500 }, (_, i) => (i * i) % 31)), /binary data/],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls workbook/],
])('a file with %s is refused with the cause', async (_, content, message) => {
  await expect(read(content)).rejects.toMatchObject(failure('INVALID_FILE', message));
});

test('a wrong path or option is refused with the cause', async () => {
  await expect(readTable(scratch.at('no.csv'))).rejects.toMatchObject(failure('FILE_ERROR', /no\.csv: no such file/));
  await expect(readTable(scratch.folder)).rejects.toMatchObject(failure('FILE_ERROR', /is a folder/));
  await expect(readTable(7)).rejects.toMatchObject(failure('INVALID_OPTION', /path.*7/));
  await expect(read(CLEAN, { encodng: 'x' })).rejects.toMatchObject(failure('UNKNOWN_OPTION', /mean 'encoding'/));
  await expect(read(CLEAN, { encoding: 'x' })).rejects.toMatchObject(failure('INVALID_OPTION', /encoding/));
  await expect(read(CLEAN, { meridian: 0 })).rejects.toMatchObject(failure('INVALID_OPTION', /World Ocean Atlas/));
});

describe('limits', () => {
  afterEach(() => jest.restoreAllMocks());

  test('a file that is too large is refused unread', async () => {
    fs.truncateSync(scratch.write('t.csv', ''), LIMITS.fileBytes + 1);
    await expect(readTable(scratch.at('t.csv'))).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /bytes/));
  });

  test.each([
    ['rows', 3, CLEAN],
    ['columns', 4, CLEAN],
    ['fileBytes', 4004, gzipSync(`x,y\n${'1,2\n'.repeat(1000)}`)],
  ])('%s may reach the limit but not pass it', async (limit, size, content) => {
    const replaced = jest.replaceProperty(LIMITS, limit, size);
    await read(content);
    replaced.replaceValue(size - 1);
    await expect(read(content)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});

test.each(['', '"'])('a long file keeps its rows and lines, and lets other work run (quote: %s)', async (quote) => {
  const rows = Array.from({ length: 10_000 }, (_, row) => row);
  const content = `id,x\r\n${rows.map((row) => `${quote}é${row}${quote},${row}\r\n`).join('')}`;
  let [turns, reading] = [0, true];
  const spin = () => reading && (turns++, setImmediate(spin));
  // The warning comes with the header, after the file system's own turns.
  const onWarning = () => spin();
  const table = await readTable(scratch.write('t.csv', `A title\r\n${content}`), { onWarning });
  reading = false;
  expect(turns).toBeGreaterThan(5);
  expect(rows.every((row) => table.x[row] === row && table.id[row] === `é${row}`)).toBe(true);
  await expect(read(`${content}z,1,2`)).rejects.toThrow(/line 10002 /);
});

test('a quoted cell may span many pieces of the file', async () => {
  const long = 'a, "b"\n'.repeat(50_000).trim();
  const content = `x, y\n1, "${long.replaceAll('"', '""')}"\n2, "c"\n`;
  expect((await read(content)).table.y).toEqual([long, 'c']);
  await expect(read(`${content}3\n4,d\n`)).rejects.toThrow(/line 50003 /);
});

test('any bytes give a rectangular table or a ScvcError', async () => {
  const piece = fc.constantFrom(...',,,;\t\n\n\r"# 0012.-ab\0\xe9{[', 'NA', 'sep=', '#DEPTHS (M):', 'Total');
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 40, size: 'max' }), async (pieces) => {
    const outcome = await read(Buffer.from(pieces.join(''), 'latin1')).catch((error) => error);
    if (outcome.table) expect(new Set(Object.values(outcome.table).map((cells) => cells.length)).size).toBe(1);
    else expect(outcome).toMatchObject({ name: 'ScvcError', code: 'INVALID_FILE' });
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});
