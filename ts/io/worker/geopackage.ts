// A GeoPackage is an SQLite database, with tables that list its layers and their reference systems.
import { existsSync, statSync } from 'node:fs';
import type { Database } from 'sql.js';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { show } from '../../base/wording';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import { distinctNames } from '../columns/header';
import { chooseSheet } from '../columns/sheets';
import type { Source } from '../source/source';
import { TypedColumn } from '../columns/typed-cells';
import { databaseOf } from './sqlite';

/** A geometry's header, and its bounding box by the code in the header's flags. */
const HEADER_BYTES = 8;
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

function* rowsOf(database: Database, sql: string, ...parameters: string[]): Generator<unknown[]> {
  const statement = database.prepare(sql, parameters);
  // The typings lack the option that keeps all 64 bits of an integer.
  const get = statement.get.bind(statement) as (parameters: null, options: { useBigInt: boolean }) => unknown[];
  while (statement.step()) yield get(null, { useBigInt: true });
}

function systemOf(database: Database, id: unknown): ReferenceSystem {
  // A system that the first version of well-known text cannot say is in an extension's column.
  const [extended] = rowsOf(
    database,
    "SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys') WHERE name = 'definition_12_063'",
  );
  const columns = ['organization', 'organization_coordsys_id', ...(extended ?? []), 'definition'];
  const [row = []] = rowsOf(
    database,
    `SELECT ${columns.join()} FROM gpkg_spatial_ref_sys WHERE srs_id = ?`,
    String(id),
  );
  const [authority, number, ...texts] = row.map(String);
  const definition = texts.find((text) => !/^\s*(undefined|null|)\s*$/i.test(text)) ?? '';
  // Writers give a layer without a system the standard's "undefined" ones, whatever its unit.
  if (Number(id) <= 0 || /Undefined SRS/.test(definition)) return {};
  const { code } = systemNamed(`${authority}:${number}`);
  return { ...systemNamed(definition || (code ?? `${authority}:${number}`)), ...(code && { code }) };
}

function wellKnownBinary(blob: unknown, row: number, source: Source): string {
  if (blob === null) return '';
  // A copy, as a view of so small an array takes longer to make.
  const bytes = Buffer.from(blob instanceof Uint8Array ? blob : []);
  const start = HEADER_BYTES + ENVELOPE_BYTES[(bytes[3] >> 1) & 7];
  if (bytes.toString('latin1', 0, 2) !== 'GP' || !(start < bytes.length)) {
    throw source.invalid(`the geometry of row ${row}, counting from 0, is damaged.`);
  }
  source.checkRecord(bytes.length);
  source.addText(bytes.length);
  return bytes.toString('hex', start);
}

/** Only stored tables are read: a view is a query of the file's own, which need never end. */
function chooseLayer(
  database: Database,
  source: Source,
): { name: string; geometry?: string; system?: ReferenceSystem } {
  const stored = "SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND rootpage > 0";
  const tables = new Set(Array.from(rowsOf(database, stored), ([name]) => name));
  if (!tables.has('gpkg_contents') || !tables.has('gpkg_spatial_ref_sys')) {
    throw source.invalid('it is an SQLite database, but not a GeoPackage. Export its table as CSV.');
  }
  const sql =
    "SELECT table_name, data_type FROM gpkg_contents WHERE data_type IN ('features', 'attributes') ORDER BY rowid";
  // QGIS keeps its styles in a layer of their own.
  const layers = Array.from(rowsOf(database, sql), (row) => row.map(String)).filter(
    ([name]) => name !== 'layer_styles',
  );
  if (!layers.length) {
    throw source.invalid('the GeoPackage has no features. Convert a raster to GeoTIFF, as with gdal_translate.');
  }
  const spatial = [...layers.keys()].filter((place) => layers[place][1] === 'features');
  const names = layers.map(([name]) => name);
  const fieldsOf = (place: number) =>
    Array.from(rowsOf(database, 'SELECT name FROM pragma_table_info(?)', names[place]), String);
  const name = names[chooseSheet(names, 'layer', source, spatial.length ? spatial : [...names.keys()], fieldsOf)];
  if (!tables.has(name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()))) {
    throw source.invalid(
      `layer ${show(name)} is a view, or is missing. Store it as a table, as with ogr2ogr out.gpkg in.`,
    );
  }
  const column = 'SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)';
  const [found] = tables.has('gpkg_geometry_columns') ? rowsOf(database, column, name) : [];
  return found ? { name, geometry: String(found[0]), system: systemOf(database, found[1]) } : { name };
}

function readLayer(database: Database, source: Source): RawTable {
  const { name, geometry, system } = chooseLayer(database, source);
  const fields = Array.from(rowsOf(database, 'SELECT name, type FROM pragma_table_info(?)', name), (row) =>
    row.map(String),
  );
  const shapeAt = fields.findIndex(([field]) => field.toLowerCase() === geometry?.toLowerCase());
  const [[count]] = rowsOf(database, `SELECT count(*) FROM ${quoted(name)}`);
  const rows = Number(count);
  source.checkTable(rows, fields.length);
  if (!rows) throw source.invalid(`layer ${show(name)} has no rows.`);

  const columns = fields.map(() => new TypedColumn(rows, source));
  const isFlag = fields.map(([, type]) => type.toUpperCase() === 'BOOLEAN');
  const shapes = new CellStore();
  let row = 0;
  // Without an index, rows come in the order of their identifiers.
  const sql = `SELECT ${fields.map(([field]) => quoted(field)).join()} FROM ${quoted(name)} NOT INDEXED LIMIT ${rows}`;
  for (const cells of rowsOf(database, sql)) {
    cells.forEach((cell, at) => {
      if (at === shapeAt) shapes.push(wellKnownBinary(cell, row, source));
      else columns[at].push(isFlag[at] && typeof cell === 'bigint' ? cell !== 0n : cell);
    });
    row++;
  }
  if (row < rows) throw source.invalid(`layer ${show(name)} is damaged: it has ${row} of its ${rows} rows.`);
  const names = distinctNames(
    fields.map(([field]) => field),
    source,
  );
  const named = columns.map((column, at) => column.named(names[at])).filter((_, at) => at !== shapeAt);
  return { columns: named, rows, shapes: shapeAt < 0 ? undefined : shapes, system };
}

export async function readGeoPackage(bytes: Uint8Array, source: Source): Promise<RawTable> {
  const log = `${source.path}-wal`;
  if (existsSync(log) && statSync(log).size > 0) {
    source.warn(
      'UNSAVED_EDITS',
      'the latest edits may be missing, as they lie in its -wal file. Close it in the program that has it open.',
    );
  }
  return readLayer(await databaseOf(bytes), source);
}
