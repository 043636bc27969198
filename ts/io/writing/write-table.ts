import { ScvcError } from '../../errors';
import { toNumber } from '../../table/cells';
import { LATITUDE, LONGITUDE } from '../../table/names';
import { couldBeDegrees, systemOfMember } from '../../table/reference-system';
import type { Dataset } from '../dataset';
import { propertiesOf } from '../columns/features';
import { stringify } from '../decoding/long-integer';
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
  const copied = input.columns.filter(({ derived }) => !derived);
  for (const column of copied) columns.push((await column.written?.()) ?? column.values);
  columns.push(...results.map((column) => column.values));
  yield `${[...copied, ...results].map((column) => field(column.name)).join(delimiter)}\n`;
  yield* inBatches(input.rows, (row) => `${columns.map((cells) => field(cells[row])).join(delimiter)}\n`);
}

/** GeoJSON's readers take positions for longitude and latitude, unless they know the system that it declares. */
function checkPositions({ geo, columns, space, warn }: Dataset, location: ArrayLike<Cell>[]): void {
  if (geo?.space === 'lonlat' || systemOfMember(geo?.crs).code) return;
  const axes = geo?.location.map((name) => columns.find((column) => column.name === name)?.values ?? []) ?? location;
  const [first, second] = axes.map((axis) => columns.find(({ values }) => values === axis)?.name ?? '');
  const [x, y] = axes.map((axis) => Float64Array.from(axis, (cell) => toNumber(cell) ?? NaN));
  const swapped = LATITUDE.test(first) && LONGITUDE.test(second);
  const meant = (LONGITUDE.test(first) && LATITUDE.test(second)) || (space ?? 'lonlat') === 'lonlat';
  if (!geo?.space && meant && !swapped && couldBeDegrees(x, y)) return;
  const advice = geo?.crs
    ? 'It declares their reference system by a definition, which not every program reads.'
    : 'Assign their reference system where you open it, or write CSV.';
  warn?.('NOT_LONGITUDE_LATITUDE', `The GeoJSON's positions are not longitude and latitude, as maps expect. ${advice}`);
}

async function* geoJsonText(input: Dataset, results: ResultColumn[], [x, y]: ArrayLike<Cell>[]) {
  const { geo } = input;
  let row = 0;
  const line = (feature: { properties?: object }) => {
    const added = Object.fromEntries(results.map(({ name, values }) => [name, values[row]]));
    return `${row++ ? ',' : ''}\n${stringify({ ...feature, properties: { ...feature.properties, ...added } })}`;
  };
  const member = (key: 'name' | 'crs') => (geo?.[key] === undefined ? '' : `"${key}":${stringify(geo[key])},`);

  yield `{"type":"FeatureCollection",${member('name')}${member('crs')}"features":[`;
  if (geo) for await (const batch of geo.features()) yield batch.map(line).join('');
  else {
    const propertiesAt = await propertiesOf(input.columns);
    yield* inBatches(input.rows, (at) => {
      const coordinates = [toNumber(x[at]), toNumber(y[at])];
      const geometry = coordinates.every(Number.isFinite) ? { type: 'Point', coordinates } : null;
      const feature = { type: 'Feature', geometry, properties: propertiesAt(at) };
      return line(feature);
    });
  }
  yield '\n]}\n';
}

/** Writes the input's columns and then the results. `location` places the points of GeoJSON made from a table. */
export function writeTable(path: string, input: Dataset, results: ResultColumn[], location: ArrayLike<Cell>[]) {
  const format = formatOf(path);
  if (format === 'geojson') checkPositions(input, location);
  const text =
    format === 'geojson'
      ? geoJsonText(input, results, location)
      : delimitedText(input, results, format === 'tsv' ? '\t' : ',');
  return writeOutput(path, text);
}
