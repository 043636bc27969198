// What a format flags as bad is missing.
const { fit, readTable } = require('../../dist');
const { scvc } = require('../support/command');
const { scratchFolder } = require('../support/files');
const { gdalTest, ncgen, valuesAt } = require('../support/gdal');
const { readAll } = require('../support/reading');
const { referencePath, referenceTest } = require('../support/reference');

const scratch = scratchFolder();
const read = (lines, options) => readAll(scratch.write('t.txt', `${lines.join('\n')}\n`), options);

const BOTTLES = [
  'BOTTLE,20200101ABC',
  'BTLNBR,BTLNBR_FLAG_W,SALNTY,SALNTY_FLAG_W,OXYGEN,OXYGEN_FLAG_I',
  '1,4,35.1,2,200,4',
  '2,2,35.2,3,201,1',
  '3,2,35.3,4,202,3',
  'END_DATA',
];

test('in WHP-Exchange, unless it is to be kept', async () => {
  expect(await read(BOTTLES)).toMatchObject({
    table: { BTLNBR: [1, 2, 3], SALNTY: [35.1, 35.2, NaN], SALNTY_FLAG_W: [2, 3, 4], OXYGEN: [NaN, 201, 202] },
    warnings: ['FLAGGED_VALUES'],
  });
  expect(await read(BOTTLES, { flagged: 'keep' })).toMatchObject({
    table: { SALNTY: [35.1, 35.2, 35.3] },
    warnings: [],
  });
});

test.each([
  ['QV', [0, 4, 8, 1], [1, 2, NaN, 4]],
  ['QF', [8, 0, 0, 0], [NaN, 2, 3, 4]],
  ['QV:SEADATANET', [1, 3, 4, 8], [1, NaN, NaN, 4]],
  ['QV:WOCECTD', [2, 3, 4, 6], [1, 2, NaN, 4]],
  ['QV:WOD', [0, 1, 0, 3], [1, NaN, 3, NaN]],
  ['QV:PANGAEA', ['', '/', '?', '*'], [1, NaN, 3, 4]],
  ['QV:ARGO:T [C]', [1, 4, 1, 2], [1, NaN, 3, 4]],
  ['QV:ARGO:Depth', [1, 4, 1, 2], [1, 2, 3, 4], [10, NaN, 10, 10]],
  ['QV:ODV:SAMPLE', [1, 1, 8, 1], [1, 2, NaN, 4], [10, 10, NaN, 10]],
])("in Ocean Data View's %s", async (...[name, flags, values, depths = [10, 10, 10, 10]]) => {
  const rows = flags.map((flag, row) => `${row ? ';;;;' : 'A;1;B;-60;30'};10;${row + 1};${flag}`);
  const { table } = await read([`Cruise;Station;Type;Longitude;Latitude;Depth [m];T [C];${name}`, ...rows]);
  expect(table).toMatchObject({ 'T [C]': values, 'Depth [m]': depths, Latitude: [30, 30, 30, 30] });
});

gdalTest("in NetCDF, by CF's meanings or Argo's table, whether or not the flags are read", async () => {
  const path = ncgen(
    scratch.at('t.nc'),
    `dimensions: n = 4 ;
    variables: float n(n) ; float t(n) ; t:ancillary_variables = "t_flag t_bits" ;
      byte t_flag(n) ; t_flag:flag_values = 1b, 2b, 7b ; t_flag:flag_meanings = "good suspect bad_measurement" ;
      byte t_bits(n) ; t_bits:flag_masks = 1b ; t_bits:flag_values = 1b ; t_bits:flag_meanings = "bad_weather" ;
      float PSAL(n) ; char PSAL_QC(n) ; PSAL_QC:conventions = "Argo reference table 2" ;
    data: n = 1, 2, 3, 4 ; t = 5, 6, 7, 8 ; t_flag = 1, 7, 2, 1 ; t_bits = 1, 1, 1, 1 ;
      PSAL = 35, 36, 37, 38 ; PSAL_QC = "1243" ;`,
  );
  const { table, warnings } = await readAll(path, { variables: ['t', 'PSAL'] });
  expect(table).toMatchObject({ t: [5, NaN, 7, 8], PSAL: [35, 36, NaN, NaN] });
  expect(warnings).toEqual(['FLAGGED_VALUES', 'FLAGGED_VALUES']);
  expect((await readAll(path, { flagged: 'keep' })).table).toMatchObject({ t: [5, 6, 7, 8], PSAL: [35, 36, 37, 38] });
});

gdalTest("a map is empty at a covariate's bad value, unless that is to be kept", async () => {
  const raster = ncgen(
    scratch.at('rain.nc'),
    `dimensions: y = 2 ; x = 2 ;
    variables: float y(y) ; float x(x) ; float rain(y, x) ; rain:ancillary_variables = "flag" ;
      byte flag(y, x) ; flag:flag_values = 1b, 4b ; flag:flag_meanings = "good bad" ;
    data: y = 1, 2 ; x = 1, 2 ; rain = 1, 2, 3, 4 ; flag = 1, 4, 1, 1 ;`,
  );
  const rows = Array.from({ length: 16 }, (_, i) => {
    const rain = (7 * i) % 5;
    return { x: i % 4, y: Math.floor(i / 4), rain, crop: 10 * rain + 0.01 * Math.sin(i) };
  });
  const options = { response: 'crop', covariates: ['rain'], coordinates: ['x', 'y'], method: 'gwr', bandwidth: 100 };
  const saved = scratch.write('crop.json', JSON.stringify(await fit(rows, options)));
  async function mapped(name, ...flags) {
    const { stderr } = await scvc('predict', saved, raster, '--out', scratch.at(name), ...flags);
    return [Math.round(valuesAt(scratch.at(name), [[2, 1]]).predicted[0]), /flagged as bad/.test(stderr)];
  }
  expect(await mapped('empty.tif')).toEqual([NaN, true]);
  expect(await mapped('kept.tif', '--flagged', 'keep')).toEqual([20, false]);
});

referenceTest("a real section's 103 bad salinities are not fitted", async () => {
  const path = referencePath('files/a03_hy1.csv');
  const table = await readTable(path);
  const options = { response: 'CTDSAL', coordinates: ['LONGITUDE', 'CTDPRS'], method: 'pse', missing: 'drop' };
  const { fitted } = await fit(table, { ...options, space: 'section', smoothing: 1, knots: 5 });
  const unfitted = [...fitted.keys()].filter((row) => Number.isNaN(fitted[row]));
  expect(unfitted.map((row) => table.CTDSAL_FLAG_W[row])).toEqual(Array(103).fill(4));

  const flags = '--response CTDSAL --coordinates LONGITUDE,CTDPRS --space section --method pse --smoothing 1 --knots 5';
  expect(await scvc('fit', path, ...flags.split(' '), '--flagged', 'keep')).toMatchObject({ status: 0 });
});
