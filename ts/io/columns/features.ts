// Joins a table to its geometry, whatever format each came in.
import { FEATURE_COORDINATES, type Geometry, locationOf } from '../../table/geojson';
import { markAsLocation } from '../../table/placed';
import { couldBeDegrees, type ReferenceSystem, spaceOf, WGS84 } from '../../table/reference-system';
import { list, show } from '../../wording';
import { freeName, type DataColumn, type Dataset } from '../dataset';
import type { Source } from '../limits/source';

/** Each row's geometry, a batch at a time. It is read anew at each call, so that none stays in memory. */
export type Shapes = () => AsyncIterable<(Geometry | null)[]>;

/** Adds the location as two columns. Properties keep their names, so where those are taken it takes others. */
export function addLocation(columns: DataColumn[], axes: Float64Array[], system: ReferenceSystem, source: Source) {
  const namesakes = FEATURE_COORDINATES.map((name) => columns.find((column) => column.name === name));
  const clash = namesakes.some(
    (column, axis) => column && axes[axis].some((at, row) => !Object.is(at, column.values[row])),
  );
  const taken = new Set(columns.map((column) => column.name));
  const [x, y] = FEATURE_COORDINATES.map((name) => (clash ? freeName(`geometry_${name}`, taken) : name));
  if (clash) {
    const location = `the features' location is in the columns ${list([x, y].map(show))}`;
    source.warn('RENAMED_COLUMN', `${location}, as properties with other values have the usual names.`);
  }
  const [xs, ys] = [x, y].map((name, axis) => {
    if (!taken.has(name)) columns.push({ name, values: axes[axis] });
    return (clash ? undefined : namesakes[axis]?.values) ?? axes[axis];
  });
  const space = spaceOf(system, couldBeDegrees(axes[0], axes[1]));
  if (!space && spaceOf(system, true) === 'lonlat') {
    const problem = 'the reference system is in degrees, but the positions are not longitudes and latitudes';
    source.warn('IGNORED_SYSTEM', `${problem}, so it was ignored. Check them, and set option 'space'.`);
  }
  markAsLocation(xs, ys, space);
  return { location: [x, y] as [string, string], space };
}

/** A row's cells as GeoJSON properties. */
export async function propertiesOf(columns: DataColumn[]): Promise<(row: number) => object> {
  const cells: ArrayLike<unknown>[] = [];
  for (const column of columns) cells.push((await column.typed?.()) ?? column.values);
  return (row) => Object.fromEntries(columns.map(({ name }, at) => [name, cells[at][row]]));
}

/** The member `crs` of GeoJSON's first edition, which GDAL and QGIS still honour. Degrees need none. */
function crsMember({ code, definition }: ReferenceSystem, space: Dataset['space']): unknown {
  const urn = code && `urn:ogc:def:crs:${code.replace(':', '::')}`;
  const name = urn ?? (space === 'plane' ? definition : undefined);
  return space && name && code !== WGS84 ? { type: 'name', properties: { name } } : undefined;
}

/** `properties` are the columns that GeoJSON output repeats. */
export async function withGeometry(
  { columns, rows }: Dataset,
  {
    shapes,
    system = {},
    properties = columns,
  }: { shapes: Shapes; system?: ReferenceSystem; properties?: DataColumn[] },
  source: Source,
): Promise<Dataset> {
  const axes = [new Float64Array(rows), new Float64Array(rows)];
  const planar = spaceOf(system, true) === 'plane';
  let row = 0;
  for await (const batch of shapes()) {
    for (const geometry of batch) {
      const location = locationOf(geometry, planar);
      if (!location) throw source.invalid(`the geometry of row ${row} has a position that is not two finite numbers.`);
      [axes[0][row], axes[1][row++]] = location;
    }
  }
  async function* features() {
    const propertiesAt = await propertiesOf(properties);
    let next = 0;
    for await (const batch of shapes()) {
      yield batch.map((geometry) => ({ type: 'Feature', geometry, properties: propertiesAt(next++) }));
    }
  }
  const located = [...columns];
  const { location, space } = addLocation(located, axes, system, source);
  return { columns: located, rows, geo: { location, space, crs: crsMember(system, space), features } };
}
