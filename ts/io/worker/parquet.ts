// Parquet, and GeoParquet's geometry.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { ColumnData, Compressors, FileMetaData, SchemaElement } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import { isRecord } from '../../options/checks';
import { type ReferenceSystem, systemNamed, WGS84 } from '../../table/reference-system';
import { show } from '../../wording';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../dataset';
import { distinctNames } from '../columns/header';
import type { Source } from '../limits/source';
import { bufferOf, TypedColumn } from '../columns/typed-cells';

/** Each page declares its size, which is counted against the limit before it is unpacked. */
async function decompressors(source: Source): Promise<Compressors> {
  const { compressors, decompressZstd } = await import('hyparquet-compressors');
  const all: Compressors = {
    ...compressors,
    ZSTD: (input, size) => decompressZstd(input, new Uint8Array(size)),
    GZIP: (input, size) => gunzipSync(input, { maxOutputLength: size || 1 }),
    BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: size || 1 }),
  };
  let total = 0;
  return Object.fromEntries(
    Object.entries(all).map(([codec, decompress]) => [
      codec,
      (input: Uint8Array, size: number) => {
        source.checkUnpacked((total += Math.abs(size)));
        // The library takes the whole of a result's buffer for the page.
        return new Uint8Array(decompress(input, size));
      },
    ]),
  );
}

/** From PROJJSON or a name. An absent system means longitude and latitude, and null an unknown one. */
function systemOf(crs: unknown): ReferenceSystem {
  if (crs === undefined) return { code: WGS84 };
  if (!isRecord(crs)) return typeof crs === 'string' ? systemNamed(crs) : {};
  const id = isRecord(crs.id) ? systemNamed(`${String(crs.id.authority)}:${String(crs.id.code)}`) : {};
  return { ...id, definition: JSON.stringify(crs) };
}

/** The column that GeoParquet's metadata names, or else the first of Parquet's own geometry types. */
function geometryOf(metadata: FileMetaData, fields: SchemaElement[], source: Source) {
  const geo: unknown = JSON.parse(metadata.key_value_metadata?.find(({ key }) => key === 'geo')?.value ?? 'null');
  if (isRecord(geo) && isRecord(geo.columns)) {
    const name = String(geo.primary_column);
    const column = geo.columns[name];
    if (isRecord(column) && column.encoding === 'WKB') return { name, system: systemOf(column.crs) };
    source.warn('SKIPPED_GEOMETRY', `column ${show(name)} was left as text. Save its geometry with the encoding WKB.`);
  }
  for (const { name, logical_type: type } of fields) {
    if (type?.type === 'GEOMETRY' || type?.type === 'GEOGRAPHY') return { name, system: systemOf(type.crs) };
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

export async function readParquet(bytes: Uint8Array, source: Source): Promise<RawTable> {
  const { parquetMetadata, parquetRead, parquetSchema } = await import('hyparquet');
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { geoparquet: false });
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  const rows = Number(metadata.num_rows);
  source.checkTable(rows, fields.length);
  if (!(rows > 0 && fields.length)) throw source.invalid('it has no rows.');
  // Lists hold more values than the table has cells.
  const chunks = metadata.row_groups.flatMap((group) => group.columns);
  source.checkUnpacked(8 * chunks.reduce((sum, chunk) => sum + Math.abs(Number(chunk.meta_data?.num_values ?? 0)), 0));

  const geometry = geometryOf(metadata, fields, source);
  const shapes = new CellStore();
  const columns = new Map(
    fields
      .filter(({ name }) => name !== geometry?.name)
      .map((field) => [field.name, { cells: new TypedColumn(rows, source), exact: keepDigits(field) }]),
  );
  const addShape = (cell: unknown) => {
    const binary = cell instanceof Uint8Array ? bufferOf(cell) : Buffer.alloc(0);
    source.checkRecord(binary.length);
    source.addText(binary.length);
    shapes.push(binary.toString('hex'));
  };
  const raw = (binary: Uint8Array) => binary;
  const parsers = { geometryFromBytes: raw, geographyFromBytes: raw };
  const settings = { file, metadata, compressors: await decompressors(source), utf8: false, parsers };

  // A group of rows at a time, so that only one is on the heap.
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    const pages: ColumnData[] = [];
    await parquetRead({ ...settings, rowStart, rowEnd, onChunk: (page) => pages.push(page) });
    await new Promise(setImmediate);
    for (const { columnName, columnData } of pages) {
      const column = columns.get(columnName);
      for (const cell of columnData as Iterable<unknown>) {
        if (column) column.cells.push(column.exact(cell));
        else addShape(cell);
      }
    }
    rowStart = rowEnd;
  }
  const short = [...columns].find(([, { cells }]) => cells.length !== rows)?.[0];
  const hasShapes = columns.size < fields.length && geometry !== undefined;
  if (short !== undefined || (hasShapes && shapes.length !== rows)) {
    throw source.invalid(`it is damaged: column ${show(short ?? geometry?.name)} does not have ${rows} rows.`);
  }
  const names = distinctNames([...columns.keys()], source);
  const named = [...columns.values()].map(({ cells }, at) => cells.named(names[at]));
  return { columns: named, rows, shapes: hasShapes ? shapes : undefined, system: geometry?.system };
}
