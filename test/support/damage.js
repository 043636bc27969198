// Small valid files, and ways to damage them.
const fc = require('fast-check');
const { zipSync } = require('fflate');
const writeWorkbook = require('write-excel-file/node');
const { box, dbf, geoPackage, parquet, shpAndShx } = require('./gis-files');

const polygon = { type: 'Polygon', coordinates: [box(0, 0, 2, 2)] };
const shapefile = {
  ...shpAndShx([
    [box(0, 0, 4, 4), box(1, 1, 2, 2).reverse()],
    [1, 2],
  ]),
  dbf: dbf([
    ['a', 'C', ['é', 'b']],
    ['x', 'N', ['1', '2']],
  ]),
  prj: 'GEOGCS["WGS 84",UNIT["degree",0.0174]]',
  cpg: 'UTF-8',
};

/** The formats that are read in a child process. */
const PACKED = {
  workbook: () =>
    writeWorkbook([
      ['x', 'y'],
      [1, 2],
      [3, 4],
    ]).toBuffer(),
  GeoPackage: () =>
    geoPackage([
      {
        name: 't',
        srs: 4326,
        columns: 'x, y',
        rows: [
          [polygon, 1, 2],
          [null, 3, 4],
        ],
      },
    ]),
  Parquet: () => parquet(`{ columnData: [{ name: 'x', data: [1, 3] }, { name: 'y', data: ['a', null] }] }`),
  zip: () =>
    zipSync(Object.fromEntries(Object.entries(shapefile).map(([end, bytes]) => [`t.${end}`, Buffer.from(bytes)]))),
};

/** The bytes cut short, or with a few changed. */
function damageTo(bytes) {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  const cut = place.map((end) => bytes.subarray(0, end));
  const changes = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 });
  const altered = changes.map((each) =>
    each.reduce((copy, [at, byte]) => copy.fill(byte, at, at + 1), Buffer.from(bytes)),
  );
  return fc.oneof(cut, altered, altered);
}

module.exports = { damageTo, PACKED, polygon, shapefile };
