const { gzipSync } = require('node:zlib');
const writeWorkbook = require('write-excel-file/node');
const { readTable } = require('../../dist/io/read-table');
const { LIMITS } = require('../../dist/base/limits');
const { failure, plainTable, scratchFolder } = require('../support/files');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const read = async (path, options) => plainTable(await readTable(path, options));
afterEach(() => jest.restoreAllMocks());

describe('workbooks', () => {
  const day = { value: new Date(Date.UTC(2024, 0, 31)), format: 'dd/mm/yyyy' };
  const sales = [
    ['Sales'],
    [],
    ['code', 'lon', 'day', 'typed'],
    ['01001', 1.234, day, '2.5'],
    ['a "b"', null, day, 3.25],
  ];
  const sheets = [
    { sheet: 'Notes', data: [['Read me first']] },
    { sheet: 'Sales', data: sales },
    {
      sheet: 'Rents',
      data: [
        ['x', 'y'],
        [1, 2],
      ],
    },
  ];
  const workbook = async () => scratch.write('t.xlsx', await writeWorkbook(sheets).toBuffer());

  test('the first sheet with a table is read, and the others are mentioned', async () => {
    const onWarning = jest.fn();
    expect(await read(await workbook(), { onWarning })).toEqual({
      code: ['01001', 'a "b"'],
      lon: [1.234, NaN],
      day: ['2024-01-31', '2024-01-31'],
      typed: [2.5, 3.25],
    });
    expect(onWarning).toHaveBeenCalledWith({ code: 'SKIPPED_SHEETS', message: expect.stringContaining("'Rents'") });
  });

  test('a sheet is picked by name or place', async () => {
    const path = await workbook();
    for (const sheet of ['rents', 3]) expect(await read(path, { sheet })).toEqual({ x: [1], y: [2] });
    await expect(read(path, { sheet: 'Rent' })).rejects.toMatchObject(failure('INVALID_OPTION', /mean 'Rents'/));
  });

  test('one that is cut short, or too large once unzipped, is refused', async () => {
    const bytes = await writeWorkbook(sheets).toBuffer();
    const half = scratch.write('half.xlsx', bytes.subarray(0, bytes.length / 2));
    await expect(read(half)).rejects.toMatchObject(failure('INVALID_FILE', /cut short/));
    jest.replaceProperty(LIMITS, 'fileBytes', bytes.length + 100);
    await expect(read(scratch.write('t.xlsx', bytes))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});

test.each([
  '[{"a":3.125,"b":1.125},{"a":2,"b":"2,5"},{},{"a":null,"b":0.5}]',
  '[["a","b","c"],[3.125,1.125,0],[2,"2,5",0],[null,null,0],[null,0.5,0]]',
])("a decimal comma leaves JSON's own numbers as they are, in %s", async (text) => {
  const { a, b } = await readTable(scratch.write('t.json', text), { decimal: ',' });
  expect([[...a], [...b]]).toEqual([
    [3.125, 2, NaN, NaN],
    [1.125, 2.5, NaN, 0.5],
  ]);
});

describe('GeoJSON', () => {
  const point = (coordinates, properties) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates },
    properties,
  });
  const collection = (...features) =>
    scratch.write('t.geojson', JSON.stringify({ features, type: 'FeatureCollection' }));

  test('points and centroids become columns, beside properties that not every feature has', async () => {
    const square = {
      type: 'Polygon',
      coordinates: [
        [
          [0, 0],
          [4, 0],
          [4, 2],
          [0, 2],
          [0, 0],
        ],
      ],
    };
    const path = collection(
      point([8.5, 47], { code: '01001', tags: ['a'] }),
      { type: 'Feature', geometry: square, properties: null },
      { type: 'Feature', geometry: null, properties: { price: 3.5, code: null } },
    );
    expect(await read(path)).toEqual({
      code: ['01001', '', ''],
      tags: ['["a"]', '', ''],
      price: [NaN, NaN, 3.5],
      longitude: [8.5, 2, NaN],
      latitude: [47, 1, NaN],
    });
  });

  test('properties keep their names when the location would take them', async () => {
    expect(await read(collection(point([1, 2], { longitude: 1 })))).toEqual({ longitude: [1], latitude: [2] });
    expect(await read(collection(point([1, 2], { latitude: 9 })))).toEqual({
      latitude: [9],
      geometry_longitude: [1],
      geometry_latitude: [2],
    });
  });

  test.each([
    ['{"type":"FeatureCollection","features":[{"type":"Fe', /cut short/],
    ['{"type":"FeatureCollection","features":[],}', /not one valid JSON value/],
    ['{"type":"FeatureCollection","features":[]}', /no features/],
    ['{"type":"FeatureCollection","features":[3]}', /each feature to be an object/],
    ['{"type":"Topology"}', /FeatureCollection.*'Topology'/],
  ])('%s is refused', async (text, message) => {
    await expect(read(scratch.write('t.json', text))).rejects.toMatchObject(failure('INVALID_FILE', message));
  });
});

describe('the World Ocean Atlas layout', () => {
  const atlas = (name, title, depths, ...rows) => {
    const header = `#${title}\n#COMMA SEPARATED LATITUDE, LONGITUDE, AND VALUES AT DEPTHS (M):${depths}\n`;
    return scratch.write(name, gzipSync(header + rows.join('\n')));
  };
  const files = () => [
    atlas('woa_s00an01.csv.gz', 'Annual', '0,10', '5,-25.5,35,36', '5,-24.5,37', '6,-25.5,,38', '5,179.5,33'),
    atlas('b.csv.gz', 'Annual temperature', '0,5,10', '5,179.5,9', '6,-25.5,4,5,6', '5,-25.5,1,2,3', '5,-24.5,7'),
  ];

  test('files are joined by location and depth, and named by what they hold', async () => {
    expect(await read(files())).toEqual({
      latitude: [5, 5, 5, 6, 5],
      longitude: [-25.5, -25.5, -24.5, -25.5, 179.5],
      depth: [0, 10, 0, 10, 0],
      salinity: [35, 36, 37, 38, 33],
      temperature: [1, 3, 7, 6, 9],
    });
  });

  test.each([
    [-25, [1, 3, 6]],
    [335.4, [7]],
    [-180, [9]],
  ])('meridian %d keeps the nearest longitude', async (meridian, temperature) => {
    expect((await read(files(), { meridian })).temperature).toEqual(temperature);
  });

  test('what cannot be joined or picked is refused', async () => {
    const [salinity] = files();
    const refusal = (paths, options, code, message) =>
      expect(read(paths, options)).rejects.toMatchObject(failure(code, message));
    await refusal(salinity, { meridian: 90 }, 'INVALID_OPTION', /nearest longitude is 179.5/);
    await refusal([salinity, atlas('c', 'oxygen', '0', '0,0,1')], {}, 'INVALID_FILE', /same grid/);
    await refusal([salinity, scratch.write('d', 'x,y\n1,2')], {}, 'INVALID_OPTION', /joined only/);
    await refusal(atlas('e', 'oxygen', '0', '0,0,1,2'), {}, 'INVALID_FILE', /line 3 has 2 values, for 1 depth/);
  });

  referenceTest("the sample holds the values of the paper's section", async () => {
    const joined = await read(['t', 's'].map((v) => referencePath(`field/woa_layout_reconstructed_${v}.csv`)));
    const paper = await read(referencePath('ocean/woa13-25w.csv'));
    const rows = new Map(joined.depth.map((depth, row) => [`${joined.latitude[row]},${depth}`, row]));
    const shared = paper.depth
      .map((depth, at) => [at, rows.get(`${paper.latitude[at]},${depth}`)])
      .filter(([, row]) => row);
    expect(shared.length).toBeGreaterThan(100);
    for (const name of ['temperature', 'salinity']) {
      expect(Math.max(...shared.map(([at, row]) => Math.abs(joined[name][row] - paper[name][at])))).toBeLessThan(6e-4);
    }
  });
});
