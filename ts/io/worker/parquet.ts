// Parquet, and GeoParquet's geometry.
import type { ColumnData, FileMetaData, SchemaElement, SchemaTree } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import { LIMITS } from '../../base/limits';
import { isRecord } from '../../base/checks';
import { type ReferenceSystem, systemNamed, WGS84 } from '../../table/reference-system';
import { list, show } from '../../base/wording';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import { distinctNames } from '../columns/header';
import { messageOf, type Source } from '../source/source';
import { bufferOf, TypedColumn } from '../columns/typed-cells';
import { nativeShapes } from './geoarrow';
import { checkPages, damagedColumn, decompressors } from './parquet-pages';

/** The cells that the library decodes at once, all of which lie on the heap. A column of a group is never split. */
const CELLS_AT_ONCE = 500_000;

/** From PROJJSON or a name. An absent system means longitude and latitude, and null an unknown one. */
function systemOf(crs: unknown, metadata: FileMetaData): ReferenceSystem {
  if (crs === undefined) return { code: WGS84 };
  if (typeof crs === 'string') {
    // Parquet's own types give a number of EPSG's, or the key of a definition among the file's metadata.
    const named = metadata.key_value_metadata?.find(({ key }) => `projjson:${key}` === crs)?.value;
    return crs === 'srid:0' ? {} : systemNamed(named ?? crs.replace(/^srid:/, 'EPSG:'));
  }
  if (!isRecord(crs)) return {};
  const id = isRecord(crs.id) ? systemNamed(`${String(crs.id.authority)}:${String(crs.id.code)}`) : {};
  return { code: id.code, definition: JSON.stringify(crs) };
}

const hexadecimal = (cell: unknown) => (cell instanceof Uint8Array ? bufferOf(cell).toString('hex') : '');

/** The column that GeoParquet's metadata names, or else the first of Parquet's own geometry types. */
function geometryOf(metadata: FileMetaData, fields: SchemaElement[], source: Source) {
  const geo: unknown = JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === 'geo')?.value ?? 'null');
  if (isRecord(geo) && isRecord(geo.columns)) {
    const name = String(geo.primary_column);
    const column = geo.columns[name];
    const { encoding, crs } = isRecord(column) ? column : ({} as Record<string, unknown>);
    const textOf = encoding === 'WKB' ? hexadecimal : nativeShapes(String(encoding));
    if (textOf) return { name, system: systemOf(crs, metadata), textOf };
    source.warn('SKIPPED_GEOMETRY', `column ${show(name)} was left as text. Save its geometry with the encoding WKB.`);
  }
  for (const { name, logical_type: type } of fields) {
    if (type?.type !== 'GEOMETRY' && type?.type !== 'GEOGRAPHY') continue;
    return { name, system: systemOf(type.crs, metadata), textOf: hexadecimal };
  }
  return undefined;
}

/** The library would round a whole decimal, as databases export identifiers, to a double. This has it left raw. */
function keepDigits(field: SchemaElement): (cell: unknown) => unknown {
  if (field.converted_type !== 'DECIMAL' || field.scale) return (cell) => cell;
  field.converted_type = field.logical_type = undefined;
  return (cell) =>
    cell instanceof Uint8Array ? BigInt.asIntN(8 * cell.length, BigInt(`0x0${bufferOf(cell).toString('hex')}`)) : cell;
}

const isReadable = ({ element, children }: SchemaTree): boolean =>
  element.converted_type !== 'INTERVAL' && element.converted_type !== 'BSON' && children.every(isReadable);

/** Hands each cell to its column's listener, a few columns of one group of rows at a time. */
async function readCells(
  file: ArrayBuffer,
  metadata: FileMetaData,
  listeners: Map<string, (cell: unknown) => void>,
  source: Source,
): Promise<void> {
  const { parquetRead } = await import('hyparquet');
  const raw = (binary: Uint8Array) => binary;
  const parsers = { geometryFromBytes: raw, geographyFromBytes: raw };
  const settings = { file, compressors: await decompressors(), utf8: false, parsers };
  const names = [...listeners.keys()];
  for (const group of metadata.row_groups.filter(({ num_rows: rows }) => rows > 0)) {
    const alone = { ...metadata, num_rows: group.num_rows, row_groups: [group] };
    const step = Math.ceil(CELLS_AT_ONCE / Number(group.num_rows));
    for (let first = 0; first < names.length; first += step) {
      const pages: ColumnData[] = [];
      const columns = names.slice(first, first + step);
      await parquetRead({ ...settings, metadata: alone, columns, onChunk: (page) => pages.push(page) }).catch(
        (error: unknown) => {
          throw source.invalid(`it is damaged, or uses a part of Parquet that is not read (${messageOf(error)}).`);
        },
      );
      await new Promise(setImmediate);
      for (const { columnName, columnData } of pages) {
        const listener = listeners.get(columnName);
        for (const cell of columnData as Iterable<unknown>) listener?.(cell);
      }
    }
  }
}

export async function readParquet(bytes: Uint8Array, source: Source): Promise<RawTable> {
  const { parquetMetadata, parquetSchema } = await import('hyparquet');
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { geoparquet: false });
  const all = parquetSchema(metadata).children;
  const fields = all.filter(isReadable).map(({ element }) => element);
  const skipped = all.filter((field) => !isReadable(field)).map(({ element }) => show(element.name));
  if (skipped.length) source.warn('SKIPPED_COLUMNS', `columns of intervals or BSON were skipped: ${list(skipped)}.`);
  const rows = Number(metadata.num_rows);
  if (rows !== metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0)) {
    throw source.invalid(`it is damaged: its groups do not hold its ${rows} rows.`);
  }
  source.freeBytes = LIMITS.freeParquetBytes;
  source.checkTable(rows, fields.length);
  if (!(rows > 0 && fields.length)) throw source.invalid('it has no rows.');
  await checkPages(file, metadata, source);

  const geometry = geometryOf(metadata, fields, source);
  const columns = new Map<string, TypedColumn>();
  const listeners = new Map<string, (cell: unknown) => void>();
  for (const field of fields.filter(({ name }) => name !== geometry?.name)) {
    const [column, exact] = [new TypedColumn(rows, source), keepDigits(field)];
    const flat = !field.num_children && field.repetition_type !== 'REPEATED';
    columns.set(field.name, column);
    listeners.set(field.name, (cell) => {
      if (flat && cell === undefined) throw damagedColumn(field.name, 'a value is not in its dictionary', source);
      column.push(exact(cell));
    });
  }
  const shapes = fields.some(({ name }) => name === geometry?.name) ? new CellStore() : undefined;
  if (geometry && shapes) {
    listeners.set(geometry.name, (cell) => {
      const text = geometry.textOf(cell);
      // Either form takes about two characters for a byte of the file's.
      source.checkRecord(text.length / 2);
      source.addText(text.length / 2);
      shapes.push(text);
    });
  }
  await readCells(file, metadata, listeners, source);

  const short = [...listeners.keys()].find((name) => (columns.get(name) ?? shapes)?.length !== rows);
  if (short !== undefined) throw damagedColumn(short, `it does not have ${rows} rows`, source);
  const names = distinctNames([...columns.keys()], source);
  const named = [...columns.values()].map((column, at) => column.named(names[at]));
  return { columns: named, rows, shapes, system: geometry?.system };
}
