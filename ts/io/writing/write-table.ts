import { stringify } from 'lossless-json';
import { unparse } from 'papaparse';
import { toNumber } from '../../table/cells';
import type { Geometry } from '../../table/geojson';
import type { Dataset } from '../columns/dataset';
import { propertiesOf } from '../columns/features';
import { formatOf } from './endings';
import type { ResultColumn } from './layer';
import { writeOutput } from './output';
import { crsMember, type Location, pointAt, rewound, systemOf } from './positions';

type Cell = string | number;

const ROWS_A_WRITE = 2048;

/** A spreadsheet runs text that starts like a formula; an apostrophe keeps it text. */
function field(cell: Cell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  return /^\s*[=+@-]./s.test(cell) && toNumber(cell) === undefined ? `'${cell}` : cell;
}

/** Every usual delimiter is quoted, as a spreadsheet may split on another than ours. */
const quotes = (cell: string) => /[,;\t]/.test(cell);

function* inBatches<T>(rows: number, make: (row: number) => T): Generator<T[]> {
  for (let start = 0; start < rows; start += ROWS_A_WRITE) {
    yield Array.from({ length: Math.min(ROWS_A_WRITE, rows - start) }, (_, offset) => make(start + offset));
  }
}

async function* delimitedText(input: Dataset, results: ResultColumn[], delimiter: string): AsyncGenerator<string> {
  const columns: ArrayLike<Cell>[] = [];
  const copied = input.columns.filter(({ derived }) => !derived);
  for (const column of copied) columns.push((await column.written?.()) ?? column.values);
  columns.push(...results.map((column) => column.values));
  const lines = (rows: string[][]) => `${unparse(rows, { delimiter, newline: '\n', quotes })}\n`;
  yield lines([[...copied, ...results].map((column) => field(column.name))]);
  for (const batch of inBatches(input.rows, (row) => columns.map((cells) => field(cells[row])))) yield lines(batch);
}

async function* geoJsonText(input: Dataset, results: ResultColumn[], location: Location) {
  const { geo } = input;
  let row = 0;
  const line = (feature: { geometry?: Geometry | null; properties?: object }) => {
    const added = Object.fromEntries(results.map(({ name, values }) => [name, values[row]]));
    const geometry = feature.geometry && rewound(feature.geometry);
    return `${row++ ? ',' : ''}\n${stringify({ ...feature, geometry, properties: { ...feature.properties, ...added } })}`;
  };
  const member = (key: string, value: unknown) => (value === undefined ? '' : `"${key}":${stringify(value)},`);
  const crs = crsMember(systemOf(input, location), input.warn);

  yield `{"type":"FeatureCollection",${member('name', geo?.name)}${member('crs', geo?.crs ?? crs)}"features":[`;
  if (geo) for await (const batch of geo.features()) yield batch.map(line).join('');
  else {
    const propertiesAt = await propertiesOf(input.columns);
    const featureAt = (at: number) => ({
      type: 'Feature',
      geometry: pointAt(location, at),
      properties: propertiesAt(at),
    });
    for (const batch of inBatches(input.rows, featureAt)) yield batch.map(line).join('');
  }
  yield '\n]}\n';
}

/** Fails now, before any long work, if a table must not be written under this name. */
export async function checkTableOutput(path: string): Promise<void> {
  if (formatOf(path) === 'geopackage') await (await import('./geopackage.js')).checkReplaceable(path);
}

/** Writes the input's columns and then the results. `location` places the rows of a table that has no geometry. */
export async function writeTable(path: string, input: Dataset, results: ResultColumn[], location: Location) {
  await checkTableOutput(path);
  const contents = {
    csv: () => delimitedText(input, results, ','),
    tsv: () => delimitedText(input, results, '\t'),
    geojson: () => geoJsonText(input, results, location),
    // Their libraries would slow the start of every command.
    geopackage: async () => (await import('./geopackage.js')).geoPackageBytes(path, input, results, location),
    parquet: async () => (await import('./parquet.js')).parquetBytes(input, results, location),
  };
  return writeOutput(path, await contents[formatOf(path)]());
}
