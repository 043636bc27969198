// Writes the binary formats from their specifications, sharing no code with the readers.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const openSqlite = require('sql.js');

const packed =
  (size, method) =>
  (...values) =>
    Buffer.concat(
      values.map((value) => {
        const bytes = Buffer.alloc(size);
        bytes[method](value);
        return bytes;
      }),
    );
const [int, bigEndian, short, doubles] = [
  packed(4, 'writeUInt32LE'),
  packed(4, 'writeUInt32BE'),
  packed(2, 'writeUInt16LE'),
  packed(8, 'writeDoubleLE'),
];
const fixed = (content, size, fill) => Buffer.concat([Buffer.from(content), Buffer.alloc(size, fill)], size);

/** A shape is null, a point `[x, y]`, or a polygon's rings. */
function shpAndShx(shapes) {
  const records = shapes.map((shape) => {
    if (!shape) return int(0);
    if (typeof shape[0] === 'number') return Buffer.concat([int(shape.length > 2 ? 11 : 1), doubles(...shape)]);
    const starts = shape.map((_, ring) => shape.slice(0, ring).flat().length);
    const counts = int(shape.length, shape.flat().length, ...starts);
    return Buffer.concat([int(5), Buffer.alloc(32), counts, doubles(...shape.flat(2))]);
  });
  const file = (parts) => {
    const body = Buffer.concat(parts);
    return Buffer.concat([bigEndian(9994, 0, 0, 0, 0, 0, 50 + body.length / 2), int(1000, 5), Buffer.alloc(64), body]);
  };
  const offset = (index) => records.slice(0, index).reduce((words, { length }) => words + 4 + length / 2, 50);
  return {
    shp: file(records.flatMap((record, index) => [bigEndian(index + 1, record.length / 2), record])),
    shx: file(records.map((record, index) => bigEndian(offset(index), record.length / 2))),
  };
}

/** `fields` are `[name, type, cells]`, where a cell is text or bytes. */
function dbf(fields, { language = 0, deleted = [] } = {}) {
  const width = 24;
  const rows = fields[0][2].length;
  return Buffer.concat([
    Buffer.from([3, 120, 1, 1]),
    int(rows),
    short(33 + 32 * fields.length, 1 + width * fields.length),
    Buffer.alloc(20).fill(language, 17, 18),
    ...fields.flatMap(([name, type]) => [fixed(name, 11), fixed(type, 5), fixed([width], 16)]),
    Buffer.from([0x0d]),
    ...fields[0][2].flatMap((_, row) => [
      Buffer.from(deleted.includes(row) ? '*' : ' '),
      ...fields.map(([, , cells]) => fixed(cells[row], width, ' ')),
    ]),
  ]);
}

function wkb({ type, coordinates }) {
  const list = (items, write) => Buffer.concat([int(items.length), ...items.map(write)]);
  const path = (positions) => list(positions, (position) => doubles(...position));
  const [code, body] = {
    Point: [1, () => doubles(...coordinates)],
    LineString: [2, () => path(coordinates)],
    Polygon: [3, () => list(coordinates, path)],
    MultiPolygon: [6, () => list(coordinates, (rings) => wkb({ type: 'Polygon', coordinates: rings }))],
  }[type];
  return Buffer.concat([Buffer.from([1]), int(code), body()]);
}

/** Each layer is `{ name, srs, columns, rows }`, with the columns in SQL and each row's geometry first. */
async function geoPackage(layers, more = '') {
  const database = new (await openSqlite()).Database();
  database.exec(`
    CREATE TABLE gpkg_spatial_ref_sys (srs_id INTEGER, organization, organization_coordsys_id, definition);
    INSERT INTO gpkg_spatial_ref_sys VALUES (0, 'NONE', 0, 'undefined'),
      (4326, 'EPSG', 4326, 'GEOGCS["WGS 84",UNIT["degree",0.0174]]'), (7, 'EPSG', 32632, 'PROJCS["UTM zone 32N"]');
    CREATE TABLE gpkg_contents (table_name, data_type);
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);`);
  for (const { name, srs, columns, rows } of layers) {
    database.exec(`
      CREATE TABLE "${name}" (geom BLOB, ${columns});
      INSERT INTO gpkg_contents VALUES ('${name}', 'features');
      INSERT INTO gpkg_geometry_columns VALUES ('${name}', 'geom', ${srs});`);
    for (const [geometry, ...cells] of rows) {
      const blob = geometry && Buffer.concat([Buffer.from('GP\0\x03'), int(srs), Buffer.alloc(32), wkb(geometry)]);
      database.run(`INSERT INTO "${name}" VALUES (?${',?'.repeat(cells.length)})`, [blob, ...cells]);
    }
  }
  database.exec(more);
  return Buffer.from(database.export());
}

/** `options` is the source of hyparquet-writer's options. That package is ESM only, which jest cannot require. */
function parquet(options) {
  const script = `
    import { parquetWriteBuffer } from 'hyparquet-writer';
    import zlib from 'node:zlib';
    process.stdout.write(Buffer.from(parquetWriteBuffer(${options})));`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: path.join(__dirname, '../..'),
    maxBuffer: Infinity,
  });
}

/** Closed, and clockwise as a shapefile's outer rings are. */
const box = (west, south, east, north) => [
  [west, south],
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

module.exports = { box, dbf, geoPackage, parquet, shpAndShx, wkb };
