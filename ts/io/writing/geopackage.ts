// A GeoPackage 1.2 with one layer of features.
import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { ScvcError } from '../../base/errors';
import { list, show } from '../../base/wording';
import { catalogued, identify } from '../../table/systems/catalogue';
import { olderText } from '../../table/systems/well-known-text';
import { type ReferenceSystem, WGS84 } from '../../table/reference-system';
import type { Dataset } from '../columns/dataset';
import { stemOf } from '../formats/companions';
import { messageOf, readBytes, Source } from '../source/source';
import { databaseOf, openSqlite } from '../worker/sqlite';
import { fieldsOf, namer, type ResultColumn, shapesOf } from './layer';
import { type Location, systemOf, warnOfNoSystem } from './positions';

const TYPES = { integer: 'INTEGER', real: 'REAL', boolean: 'BOOLEAN', text: 'TEXT' };
/** SQLite's, less the identifier and the geometry. */
const MOST_FIELDS = 1998;
/** The standard's identifier for an unknown plane, and GDAL's first for a system without a code. */
const [UNKNOWN, CUSTOM] = [-1, 100_000];

const SCHEMA = `
  PRAGMA application_id = 0x47504B47;
  PRAGMA user_version = 10200;
  PRAGMA journal_mode = OFF;
  CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
  CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
  CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
  INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);`;

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

/** Its row of gpkg_spatial_ref_sys. The standard's definitions are well-known text. */
function systemRow(system: ReferenceSystem): [string, number, string, number, string] | undefined {
  const entry = identify(system);
  const definition = olderText(system);
  const [authority, number] = (entry?.code ?? system.code ?? `NONE:${CUSTOM}`).split(':');
  if (definition === undefined && authority === 'NONE') return undefined;
  const name = /"([^"]*)"/.exec(definition ?? '')?.[1] ?? `${authority}:${number}`;
  return [name, Number(number), authority, Number(number), definition ?? 'undefined'];
}

/** Both prefixes are reserved. */
const layerOf = (path: string) => basename(stemOf(path)).replace(/^(?=gpkg|sqlite_|$)/i, 'layer_');

async function tablesIn(bytes: Buffer): Promise<string[]> {
  const database = await databaseOf(bytes);
  try {
    const [found] = database.exec("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')");
    return found?.values.map(String) ?? [];
  } finally {
    database.close();
  }
}

/** The file is written anew, which would destroy whatever it holds beside the layer that is replaced. */
export async function checkReplaceable(path: string): Promise<void> {
  const sizeOf = (file: string) => (existsSync(file) && statSync(file).isFile() ? statSync(file).size : 0);
  const refuse = (problem: string) =>
    new ScvcError(
      'FILE_ERROR',
      `Cannot write ${path}: ${problem}. Write to another file; "ogr2ogr -update" can add that to this one.`,
    );
  if (!sizeOf(path)) return;
  if (sizeOf(`${path}-wal`)) throw refuse('another program has it open, with edits in its -wal file');
  const tables = await readBytes(new Source(path))
    .then((bytes) => (bytes.toString('latin1', 0, 6) === 'SQLite' ? tablesIn(bytes) : []))
    .catch((error: unknown) => {
      throw refuse(`it may hold other layers, and cannot be looked into (${messageOf(error)})`);
    });
  const others = tables.filter(
    (name) => !/^(gpkg|sqlite|rtree)_/i.test(name) && name.toLowerCase() !== layerOf(path).toLowerCase(),
  );
  if (others.length) throw refuse(`it holds other layers, which would be lost: ${list(others.map(show))}`);
}

export async function* geoPackageBytes(path: string, input: Dataset, results: ResultColumn[], location: Location) {
  const fields = await fieldsOf(input, results);
  if (fields.length > MOST_FIELDS) {
    throw new ScvcError('LIMIT_EXCEEDED', `A GeoPackage holds ${MOST_FIELDS} columns, not ${fields.length}.`);
  }
  const { binary, types, box } = await shapesOf(input, location);
  const system = systemOf(input, location);
  const declared = system && systemRow(system);
  if (!declared) warnOfNoSystem('GeoPackage', input.warn);
  const id = declared?.[1] ?? UNKNOWN;

  const layer = layerOf(path);
  const free = namer();
  const columns = fields.map((field) => `${quoted(free(field.name))} ${TYPES[field.type]}`);
  const [key, geometry] = ['fid', 'geom'].map(free);
  const kinds = new Set(types.map((type) => type.split(' ')[0].toUpperCase()));
  const [kind = 'GEOMETRY'] = kinds.size === 1 ? kinds : [];
  // 0: no geometry has heights. 1: all have. 2: some have.
  const heights = types.filter((type) => type.endsWith(' Z')).length;
  const z = heights === 0 ? 0 : heights === types.length ? 1 : 2;
  // "GP", version 0, and flags that say little-endian with no envelope.
  const header = Buffer.of(0x47, 0x50, 0, 1, 0, 0, 0, 0);
  header.writeInt32LE(id, 4);

  const database = new (await openSqlite()).Database();
  try {
    database.exec(`${SCHEMA} BEGIN;`);
    for (const row of [systemRow(catalogued(WGS84) ?? {}), declared]) {
      if (row) database.run('INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)', row);
    }
    database.run(
      `INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
        VALUES (?, 'features', ?, ?, ?, ?, ?, ?)`,
      [layer, layer, ...box.map((edge) => (Number.isFinite(edge) ? edge : null)), id],
    );
    database.run('INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)', [layer, geometry, kind, id, z]);
    const own = [`${quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`, `${quoted(geometry)} ${kind}`];
    database.exec(`CREATE TABLE ${quoted(layer)} (${[...own, ...columns].join()})`);
    const insert = database.prepare(`INSERT INTO ${quoted(layer)} VALUES (NULL, ?${', ?'.repeat(fields.length)})`);
    for (const [row, shape] of binary.entries()) {
      insert.run([shape && Buffer.concat([header, shape]), ...fields.map((field) => field.at(row))]);
    }
    database.exec('COMMIT');
    yield database.export();
  } finally {
    database.close();
  }
}
