import { ScvcError } from '../errors';
import { toNumber } from '../table/cells';
import type { Dataset } from './dataset';
import { writeOutput } from './output';

/** A column of results, to follow the input's. NaN is written as an empty cell, or as null. */
export interface ResultColumn {
  name: string;
  values: ArrayLike<number>;
}

type Cell = string | number;

const ROWS_A_WRITE = 2048;

/** The format that an output's name asks for. Standard output and unknown endings get CSV. */
export function formatOf(path: string): 'csv' | 'tsv' | 'geojson' {
  const ending = /\.(\w+)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? '';
  if (['xlsx', 'xls', 'ods', 'shp', 'gpkg', 'parquet'].includes(ending)) {
    throw new ScvcError('INVALID_OPTION', `Cannot write ${path}: a table is written as .csv, .tsv or .geojson.`);
  }
  return ending === 'geojson' || ending === 'json' ? 'geojson' : ending === 'tsv' ? 'tsv' : 'csv';
}

/** A spreadsheet runs text that starts like a formula; an apostrophe keeps it text. */
function field(cell: Cell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  const text = /^\s*[=+@-]./s.test(cell) && toNumber(cell) === undefined ? `'${cell}` : cell;
  // Every usual delimiter is quoted, as a spreadsheet may split on another than ours.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* inBatches(rows: number, line: (row: number) => string): Generator<string> {
  for (let start = 0; start < rows; start += ROWS_A_WRITE) {
    yield Array.from({ length: Math.min(ROWS_A_WRITE, rows - start) }, (_, offset) => line(start + offset)).join('');
  }
}

async function* delimitedText(input: Dataset, results: ResultColumn[], delimiter: string): AsyncGenerator<string> {
  const columns: ArrayLike<Cell>[] = [];
  for (const column of input.columns) columns.push((await column.written?.()) ?? column.values);
  columns.push(...results.map((column) => column.values));
  yield `${[...input.columns, ...results].map((column) => field(column.name)).join(delimiter)}\n`;
  yield* inBatches(input.rows, (row) => `${columns.map((cells) => field(cells[row])).join(delimiter)}\n`);
}

async function* geoJsonText(input: Dataset, results: ResultColumn[], [x, y]: ArrayLike<Cell>[]) {
  const properties = (columns: { name: string; values: ArrayLike<Cell> }[], row: number) =>
    Object.fromEntries(columns.map(({ name, values }) => [name, values[row]]));
  const line = (feature: object, row: number) => `${row ? ',' : ''}\n${JSON.stringify(feature)}`;

  const crs = input.geo?.crs === undefined ? '' : `"crs":${JSON.stringify(input.geo.crs)},`;
  yield `{"type":"FeatureCollection",${crs}"features":[`;
  if (input.geo) {
    let row = 0;
    const extend = (feature: { properties?: object }) =>
      line({ ...feature, properties: { ...feature.properties, ...properties(results, row) } }, row++);
    for await (const batch of input.geo.features()) yield batch.map(extend).join('');
  } else {
    const columns = [...input.columns, ...results];
    yield* inBatches(input.rows, (row) => {
      const coordinates = [toNumber(x[row]), toNumber(y[row])];
      const geometry = coordinates.every(Number.isFinite) ? { type: 'Point', coordinates } : null;
      return line({ type: 'Feature', geometry, properties: properties(columns, row) }, row);
    });
  }
  yield '\n]}\n';
}

/** Writes the input's columns and then the results. `location` places the points of GeoJSON made from a table. */
export function writeTable(path: string, input: Dataset, results: ResultColumn[], location: ArrayLike<Cell>[]) {
  const format = formatOf(path);
  const text =
    format === 'geojson'
      ? geoJsonText(input, results, location)
      : delimitedText(input, results, format === 'tsv' ? '\t' : ',');
  return writeOutput(path, text);
}
