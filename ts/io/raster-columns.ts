// Adds rasters' bands to a table, as read at each row's place and time.
import { ScvcError } from '../base/errors';
import { count } from '../base/figures';
import { runSteps } from '../base/steps';
import { list, show } from '../base/wording';
import { range } from '../geometry/frame';
import { readableNumbers } from '../table/columns';
import { Dates } from '../table/date-columns';
import { DATE_ORDERS, dateReader } from '../table/dates';
import { findColumn, LATITUDE, LONGITUDE, namesDegrees } from '../table/names';
import { couldBeDegrees, isDeclared, type ReferenceSystem, spaceOf, WGS84 } from '../table/reference-system';
import { type Cells, openTable } from '../table/source';
import { nameOf } from '../table/systems/describe';
import { areOneSystem, transformAll, transformOf } from '../table/systems/reproject';
import { type DataColumn, type Dataset, freeName, tableOf } from './columns/dataset';
import { propertiesOf } from './columns/features';
import { namesOfBand, type Raster } from './formats/rasters';
import { calendarOf, dateKey, layerFinder, type Layers, secondsAt, spanOfLayers } from './grids/periods';
import type { Source } from './source/source';

const PAIRS = [
  [LONGITUDE, LATITUDE],
  [/^e(ast(ing)?)?$/i, /^n(orth(ing)?)?$/i],
  [/^x$/i, /^y$/i],
];

const namesOf = ({ columns }: Dataset) => columns.flatMap(({ name, derived }) => (derived ? [] : name));

const cellsOf = (table: Dataset, name: string, option: string) => openTable(tableOf(table)).read(name, `'${option}'`);

function rowsWhere({ rows }: Dataset, holds: (row: number) => boolean): number {
  let found = 0;
  for (let row = 0; row < rows; row++) if (holds(row)) found++;
  return found;
}

function coordinatesOf(table: Dataset, source: Source): readonly string[] {
  const { coordinates, usual } = source.options;
  const given = coordinates ?? (usual?.every((name) => findColumn(name, namesOf(table))) ? usual : table.geo?.location);
  if (given) return !namesDegrees(given) && namesDegrees(given.toReversed()) ? given.toReversed() : given;
  const pair = PAIRS.map((patterns) =>
    patterns.map((pattern) => namesOf(table).filter((name) => pattern.test(name))),
  ).find((found) => found.every(({ length }) => length > 0));
  if (pair?.flat().length === 2) return pair.flat();
  const advice = "Name the two columns in 'coordinates' (--coordinates lon,lat).";
  throw new ScvcError('INVALID_OPTION', `To read a raster, the rows of ${source.label} need places. ${advice}`);
}

/** The rows' positions and their system. Those that declare none and are no degrees are taken to be in the rasters'. */
async function placesOf(table: Dataset, rasters: Raster[], source: Source) {
  const { space, system: ofModel } = source.options;
  const names = coordinatesOf(table, source);
  const [x, y] = await Promise.all(
    names.map((name) => runSteps(readableNumbers({ ...cellsOf(table, name, 'coordinates'), angular: true }))),
  );
  const own = table.geo?.location.every((name, axis) => findColumn(names[axis], [name])) ? table.geo.system : undefined;
  // Neither fill values among the coordinates nor empty cells must decide what they are.
  const placed = rowsWhere(table, (row) => !Number.isNaN(x[row] + y[row]));
  const inRange = 2 * rowsWhere(table, (row) => Math.abs(x[row]) <= 360 && Math.abs(y[row]) <= 90) > placed;
  const declared = rasters.map(({ system }) => system).filter(isDeclared);
  const inDegrees = inRange && (space === 'lonlat' || namesDegrees(names));
  const system = own ?? (inDegrees && !(ofModel && spaceOf(ofModel, true) === 'lonlat') ? { code: WGS84 } : ofModel);
  const other = system ? undefined : declared.find((each) => !areOneSystem(each, declared[0]));
  if (other) {
    const problem = `The rasters are in ${nameOf(declared[0])} and ${nameOf(other)}, and ${source.label} declares no system`;
    throw new ScvcError(
      'INVALID_TABLE',
      `${problem}. Give it one, as with ogr2ogr -a_srs, or give longitudes and latitudes.`,
    );
  }
  if (!system && !inRange && declared.some((each) => spaceOf(each, true) === 'lonlat')) {
    const problem = `${rasters[0].label} is in degrees, but ${list(names.map(show))} are not, and declare no system`;
    throw new ScvcError('INVALID_TABLE', `${problem}. Give ${source.label} one, as with ogr2ogr -a_srs.`);
  }
  return { places: [x, y], system };
}

async function placesIn(raster: Raster, [x, y]: Float64Array[], system?: ReferenceSystem) {
  const transform =
    system && isDeclared(raster.system) && transformOf(system, raster.system, `To read ${raster.label}, the rows are`);
  return transform ? runSteps(transformAll(transform, x, y)) : [x, y];
}

/** The column that says which layer a row takes: the one named for it, or else the only one of dates. */
function columnAlong({ dimension, role }: Layers, table: Dataset, { options }: Source): string | undefined {
  const given = role === 'time' ? options.time : role === 'depth' ? options.depth : undefined;
  const usual = [dimension, ...(role === 'time' ? ['time', 'date'] : role === 'depth' ? ['depth'] : [])];
  const namesake = usual.map((name) => findColumn(name, namesOf(table))).find(Boolean);
  if (given !== undefined || role !== 'time') return given ?? namesake;
  const dated = table.columns.filter(
    ({ values, derived }) =>
      !derived &&
      Array.isArray(values) &&
      DATE_ORDERS.some((order) => dateReader(order)(values.find(Boolean)) !== undefined),
  );
  return dated.length === 1 ? dated[0].name : (namesake ?? findColumn('year', namesOf(table)));
}

/** 1, 2 or 3 if the cells give no more than a year, a month or a day. Else 0. */
function finenessOf(cells: ArrayLike<unknown>): number {
  const texts = Array.from(new Set(Array.from(cells, String))).filter((text) => /\d/.test(text));
  const forms = [/^\d{4}$/, /^(\d{6}|[a-z\d]+[^a-z\d.]+[a-z\d]+)$/i, /^(?!\d{9}|\d+\.\d+$)[^:]*$/];
  return 1 + forms.findIndex((form) => texts.every((text) => form.test(text)));
}

/** Each row's time in the raster's calendar. A month or a year cannot choose among the layers within it. */
async function secondsOf(cells: Cells, layers: Layers, label: string, source: Source): Promise<Float64Array> {
  const [calendar, parts, { dates, dateOrder }] = [calendarOf(layers), finenessOf(cells.cells), source.options];
  const periods = new Set(Array.from(layers.values, (seconds) => dateKey(seconds, calendar, parts)));
  if (parts && periods.size < layers.values.length) {
    const problem = `${show(cells.column)} gives only a ${['year', 'month', 'day'][parts - 1]}, in which ${label} has several layers`;
    if (parts < 3)
      throw new ScvcError('INVALID_TABLE', `Column ${problem}. Give whole dates, or average the raster first.`);
    source.warn('NEAREST_VALUE', `${problem}. The one nearest to its start, in UTC, was read.`);
  }
  const dated = await runSteps(new Dates({ dates }, false, { order: dateOrder }).inYears(cells, cells.column, true));
  return (await runSteps(readableNumbers(dated))).map((years) =>
    secondsAt(years, dated.cells !== cells.cells, calendar),
  );
}

/** By dimension: each row's index along it, or -1. */
async function layersAt(raster: Raster, table: Dataset, source: Source): Promise<Record<string, Int32Array>> {
  const entries = [];
  for (const layers of raster.layers) {
    const column = columnAlong(layers, table, source);
    if (column === undefined) continue;
    if (layers.values.length === 1) {
      const only = `${raster.label} has only ${spanOfLayers(layers)}, so that was read for every ${show(column)}.`;
      if (!source.options.select) source.warn('NEAREST_VALUE', only);
      continue;
    }
    const cells = cellsOf(table, column, layers.role ?? 'select');
    const values = await (layers.calendar === undefined
      ? runSteps(readableNumbers(cells))
      : secondsOf(cells, layers, raster.label, source));
    const find = layerFinder(layers);
    const indices = Int32Array.from(values, (value) => layers.indices[find(value)] ?? -1);
    if (indices.every((index) => index < 0)) {
      const problem = `No row's ${show(column)} lies within ${raster.label}, which has ${spanOfLayers(layers)}`;
      throw new ScvcError('INVALID_TABLE', `${problem}. Check the column, or choose one layer with 'select'.`);
    }
    entries.push([layers.dimension, indices] as const);
  }
  return Object.fromEntries(entries);
}

const extentOf = (axes: Float64Array[]) =>
  axes
    .map((axis) =>
      range(axis)
        .map((edge) => Number(edge.toPrecision(7)))
        .join(' to '),
    )
    .join(' by ');

async function valuesOf(raster: Raster, table: Dataset, rows: Awaited<ReturnType<typeof placesOf>>, source: Source) {
  const places = await placesIn(raster, rows.places, rows.system);
  const found = await raster.read({ places, at: await layersAt(raster, table, source), bands: raster.bands });
  const empty = rowsWhere(table, (row) => found.every((values) => Number.isNaN(values[row])));
  if (empty === table.rows) {
    const where = `Its cells lie at ${extentOf(raster.axes)}, and the rows at ${extentOf(places)}.`;
    const advice =
      rows.system || !couldBeDegrees(places[0], places[1]) ? '' : " If they are degrees, set 'space' to 'lonlat'.";
    throw new ScvcError(
      'INVALID_TABLE',
      `${raster.label} has no value at any row of ${source.label}. ${where}${advice}`,
    );
  }
  if (empty) source.warn('OUTSIDE_RASTER', `${raster.label} has no value at ${count(empty, 'row')}.`);
  return found;
}

/** `source` is the table's. */
export async function withRasters(table: Dataset, rasters: Raster[], source: Source): Promise<Dataset> {
  if (!rasters.length) return table;
  const rows = await placesOf(table, rasters, source);
  const taken = new Set(table.columns.map(({ name }) => name));
  const offered = rasters.flatMap((raster) => raster.bands.map((band) => namesOfBand(band, raster)[0]));
  const added: DataColumn[] = [];
  for (const raster of rasters) {
    for (const [k, values] of (await valuesOf(raster, table, rows, source)).entries()) {
      const [own, ofFile = own] = namesOfBand(raster.bands[k], raster);
      const shared = offered.indexOf(own) !== offered.lastIndexOf(own);
      const name = freeName(shared || taken.has(own) ? ofFile : own, taken);
      if (taken.has(own))
        source.warn('RENAMED_COLUMN', `${show(own)} is taken, so that of ${raster.label} is ${show(name)}.`);
      taken.add(name);
      added.push({ name, values, raster: raster.label });
      if (raster.bands.length > 1 || taken.has(ofFile) || offered.includes(ofFile)) continue;
      taken.add(ofFile);
      added.push({ name: ofFile, values, raster: raster.label, derived: true });
    }
  }
  const { geo } = table;
  async function* features() {
    const propertiesAt = await propertiesOf(added.filter(({ derived }) => !derived));
    let row = 0;
    for await (const batch of (geo as NonNullable<typeof geo>).features()) {
      yield (batch as { properties?: object }[]).map((each) => ({
        ...each,
        properties: { ...each.properties, ...propertiesAt(row++) },
      }));
    }
  }
  return { ...table, columns: [...table.columns, ...added], geo: geo && { ...geo, features } };
}
