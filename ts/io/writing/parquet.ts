// Parquet, and GeoParquet 1.1 for a table that has a place on the Earth.
import { identify } from '../../table/systems/catalogue';
import { projJsonOf } from '../../table/systems/projjson';
import { type ReferenceSystem, WGS84 } from '../../table/reference-system';
import { type Dataset, freeName } from '../columns/dataset';
import { ByteWriter, ParquetWriter, schemaFromColumnData } from './hyparquet-writer';
import { type Field, fieldsOf, type ResultColumn, type Shapes, shapesOf } from './layer';
import { type Location, systemOf, warnOfNoSystem } from './positions';

const ROWS_A_GROUP = 65_536;
const TYPES = { integer: 'INT64', real: 'DOUBLE', boolean: 'BOOLEAN', text: 'STRING' } as const;

/** Absent means WGS 84, and null unknown. */
function crsOf(system?: ReferenceSystem): unknown {
  if (!system) return null;
  const entry = identify(system);
  if (entry?.code === WGS84) return undefined;
  return projJsonOf(system) ?? null;
}

function geoMetadata(column: string, { types, box }: Shapes, system?: ReferenceSystem) {
  const bbox = box.every(Number.isFinite) ? box : undefined;
  const columns = { [column]: { encoding: 'WKB', geometry_types: types, crs: crsOf(system), bbox } };
  return { key: 'geo', value: JSON.stringify({ version: '1.1.0', primary_column: column, columns }) };
}

function cellOf(field: Field, row: number): unknown {
  const cell = field.at(row);
  if (cell === null) return null;
  return field.type === 'integer' ? BigInt(cell) : field.type === 'boolean' ? Boolean(cell) : cell;
}

export async function* parquetBytes(input: Dataset, results: ResultColumn[], location: Location) {
  const fields = await fieldsOf(input, results);
  const system = systemOf(input, location);
  if ((input.geo ?? system) && crsOf(system) === null) warnOfNoSystem('Parquet file', input.warn);
  const shapes = input.geo || system ? await shapesOf(input, location) : undefined;
  const geometry = freeName('geometry', new Set(fields.map(({ name }) => name)));
  const group = (start: number, end: number) => [
    ...fields.map((field) => ({
      name: field.name,
      type: TYPES[field.type],
      data: Array.from({ length: end - start }, (_, offset) => cellOf(field, start + offset)),
    })),
    ...(shapes ? [{ name: geometry, type: 'BYTE_ARRAY' as const, data: shapes.binary.slice(start, end) }] : []),
  ];

  const writer = new ByteWriter();
  const schema = schemaFromColumnData({ columnData: group(0, 0).map((column) => ({ ...column, nullable: true })) });
  const file = new ParquetWriter({ writer, schema, kvMetadata: shapes && [geoMetadata(geometry, shapes, system)] });
  // The writer counts the file's length apart from its buffer's, so that this can be emptied.
  const drain = () => {
    const bytes = Buffer.from(writer.getBytes());
    writer.index = 0;
    return bytes;
  };
  for (let start = 0; start < input.rows; start += ROWS_A_GROUP) {
    const columnData = group(start, Math.min(input.rows, start + ROWS_A_GROUP));
    await file.write({ columnData, rowGroupSize: ROWS_A_GROUP });
    yield drain();
  }
  await file.finish();
  yield drain();
}
