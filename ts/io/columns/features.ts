// Joins a table to its geometry, whatever format each came in.
import { toNumber } from '../../table/cells';
import { FEATURE_COORDINATES, type Geometry, isPolygon, locationOf } from '../../table/geojson';
import { type Geometries, markAsLocation, markAsPolygons } from '../../table/placed';
import { couldBeDegrees, isDeclared, type ReferenceSystem, spaceOf } from '../../table/reference-system';
import { list, show } from '../../base/wording';
import { freeName, type DataColumn, type Dataset } from './dataset';
import type { Source } from '../source/source';

/** Each row's geometry, a batch at a time. It is read anew at each call, so that none stays in memory. */
export type Shapes = () => AsyncIterable<(Geometry | null)[]>;

/** Marks two columns, which hold these axes, as a table's location. */
export function declareLocation(
  axes: Float64Array[],
  declared: ReferenceSystem,
  source: Source,
  [x, y]: object[] = axes,
) {
  const space = spaceOf(declared, couldBeDegrees(axes[0], axes[1]));
  const ignored = !space && spaceOf(declared, true) === 'lonlat';
  if (ignored) {
    const problem = 'the reference system is in degrees, but the positions are not longitudes and latitudes';
    source.warn('IGNORED_SYSTEM', `${problem}, so it was ignored. Check them, and set option 'space'.`);
  }
  const system = ignored || !isDeclared(declared) ? undefined : declared;
  markAsLocation(x, y, { space, system });
  return { space, system };
}

/** Adds the location as two columns. Properties keep their names, so where those are taken it takes others. */
export function addLocation(
  columns: DataColumn[],
  axes: Float64Array[],
  system: ReferenceSystem,
  source: Source,
  polygons?: Geometries,
) {
  const namesakes = FEATURE_COORDINATES.map((name) => columns.find((column) => column.name === name));
  const clash = namesakes.some(
    (column, axis) => column && axes[axis].some((at, row) => !Object.is(at, toNumber(column.values[row]))),
  );
  const taken = new Set(columns.map((column) => column.name));
  const [x, y] = FEATURE_COORDINATES.map((name) => (clash ? freeName(`geometry_${name}`, taken) : name));
  if (clash) {
    const location = `the features' location is in the columns ${list([x, y].map(show))}`;
    source.warn('RENAMED_COLUMN', `${location}, as properties with other values have the usual names.`);
  }
  const [xs, ys] = [x, y].map((name, axis) => {
    if (!taken.has(name)) columns.push({ name, values: axes[axis], ofGeometry: true });
    return (clash ? undefined : namesakes[axis]?.values) ?? axes[axis];
  });
  if (polygons) markAsPolygons(xs, polygons);
  return { location: [x, y] as [string, string], ...declareLocation(axes, system, source, [xs, ys]) };
}

/** A row's cells as GeoJSON properties. */
export async function propertiesOf(columns: DataColumn[]): Promise<(row: number) => object> {
  const cells: ArrayLike<unknown>[] = [];
  for (const column of columns) cells.push((await column.typed?.()) ?? column.values);
  return (row) => Object.fromEntries(columns.map(({ name }, at) => [name, cells[at][row]]));
}

export const featuresOf = (shapes: Shapes, properties: DataColumn[]) =>
  async function* () {
    const propertiesAt = await propertiesOf(properties);
    let next = 0;
    for await (const batch of shapes()) {
      yield batch.map((geometry) => ({ type: 'Feature', geometry, properties: propertiesAt(next++) }));
    }
  };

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
  let [row, hasPolygons] = [0, false];
  for await (const batch of shapes()) {
    hasPolygons ||= batch.some(isPolygon);
    for (const geometry of batch) {
      const location = locationOf(geometry, planar);
      if (!location) throw source.invalid(`the geometry of row ${row} has a position that is not two finite numbers.`);
      [axes[0][row], axes[1][row++]] = location;
    }
  }
  const located = [...columns];
  const geo = {
    ...addLocation(located, axes, system, source, hasPolygons ? shapes : undefined),
    features: featuresOf(shapes, properties),
  };
  return { columns: located, rows, geo };
}
