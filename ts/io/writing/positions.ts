// What an output says of its positions, so that it opens at the right place.
import { passesForWgs84 } from '../../table/systems/reproject';
import { toNumber } from '../../table/cells';
import type { Geometry } from '../../table/geojson';
import { namesDegrees } from '../../table/names';
import { couldBeDegrees, type ReferenceSystem, spaceOf, WGS84 } from '../../table/reference-system';
import type { Space } from '../../base/types';
import type { Dataset } from '../columns/dataset';

export type Location = ArrayLike<string | number>[];

/** WGS 84, for positions that declare no system but are longitudes and latitudes. */
export function assumedSystem(names: string[], [x, y]: ArrayLike<number>[], space: Space = 'lonlat') {
  const meant = namesDegrees(names) || (space === 'lonlat' && !namesDegrees(names.toReversed()));
  return meant && couldBeDegrees(x, y) ? { code: WGS84 } : undefined;
}

/** The system of a table's geometry, or else of the points at `location`. */
export function systemOf({ geo, columns, space, system }: Dataset, location: Location): ReferenceSystem | undefined {
  const declared = geo ? geo.system : system;
  if (declared) return declared;
  const axes = geo?.location.map((name) => columns.find((column) => column.name === name)?.values ?? []) ?? location;
  const names = axes.map((axis) => columns.find(({ values }) => values === axis)?.name ?? '');
  const numbers = axes.map((axis) =>
    axis instanceof Float64Array ? axis : Float64Array.from(axis, (cell) => toNumber(cell) ?? NaN),
  );
  return assumedSystem(names, numbers, space);
}

/** The member `crs` of GeoJSON's first edition, which GDAL and QGIS still honour. It warns where a map may go wrong. */
export function crsMember(system: ReferenceSystem | undefined, warn: Dataset['warn']): unknown {
  const named = (name?: string) => (name === undefined ? undefined : { type: 'name', properties: { name } });
  if (system?.code)
    return named(system.code === WGS84 ? undefined : `urn:ogc:def:crs:${system.code.replace(':', '::')}`);
  if (system && spaceOf(system, true) === 'lonlat' && passesForWgs84(system)) return undefined;
  const advice = system
    ? 'It declares their reference system by a definition, which not every program reads.'
    : 'Assign their reference system where you open it.';
  const problem = "The GeoJSON's positions are not longitude and latitude on WGS 84, as maps expect.";
  warn?.('NOT_LONGITUDE_LATITUDE', `${problem} ${advice}`);
  return named(system?.definition);
}

export const warnOfNoSystem = (format: string, warn: Dataset['warn']) =>
  warn?.(
    'NO_REFERENCE_SYSTEM',
    `The ${format} has no reference system, as none is known. Assign one where you open it.`,
  );

export function pointAt([x, y]: Location, row: number): Geometry | null {
  const coordinates = [toNumber(x[row]), toNumber(y[row])];
  return coordinates.every(Number.isFinite) ? { type: 'Point', coordinates } : null;
}

function isClockwise(ring: number[][]): boolean {
  // From the first corner, since coordinates in the millions would lose a small ring's area.
  const [[x0, y0] = []] = ring;
  let area = 0;
  for (let i = 2; i < ring.length; i++) {
    area += (ring[i - 1][0] - x0) * (ring[i][1] - y0) - (ring[i][0] - x0) * (ring[i - 1][1] - y0);
  }
  return area < 0;
}

/** As RFC 7946 asks: outer rings run anticlockwise, and holes the other way. */
export function rewound(geometry: Geometry): Geometry {
  if (geometry.type === 'GeometryCollection' && 'geometries' in geometry) {
    return { ...geometry, geometries: geometry.geometries.map(rewound) };
  }
  if (!geometry.type.endsWith('Polygon') || !('coordinates' in geometry) || !geometry.coordinates) return geometry;
  const wind = (rings: unknown) =>
    (rings as (number[][] | null)[]).map((ring, k) =>
      ring && isClockwise(ring) === (k === 0) ? ring.toReversed() : ring,
    );
  const { type, coordinates } = geometry;
  return { ...geometry, coordinates: type === 'Polygon' ? wind(coordinates) : coordinates.map(wind) };
}
