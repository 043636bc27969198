import { ScvcError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { isRecord } from '../base/checks';
import { show } from '../base/wording';
import { centerOf, mayCrossAntimeridian, type Position, ringMass, segmentMasses } from './centroid';

/** The names under which a feature's location can be used as two columns. */
export const FEATURE_COORDINATES = ['longitude', 'latitude'] as const;

export type Geometry =
  { type: string; coordinates: unknown[] } | { type: 'GeometryCollection'; geometries: Geometry[] };

/** A geometry taken apart. Empty parts are left out. */
interface Parts {
  points: Position[];
  lines: Position[][];
  polygons: Position[][][];
}

const isPosition = (value: unknown): value is Position =>
  Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);

/** Programs write an empty point as `[]`, or with null or NaN for both numbers. */
const isEmptyPoint = (value: unknown) => Array.isArray(value) && value.every((at) => at === null || Number.isNaN(at));

const isListOf = <T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] =>
  Array.isArray(value) && Array.from(value).every(isItem);

const isPath = (value: unknown): value is Position[] => isListOf(value, isPosition);

/** Adds a geometry's parts, and says whether it is well formed. */
function takeApart(geometry: unknown, parts: Parts, depth = 0): boolean {
  if (!isRecord(geometry) || typeof geometry.type !== 'string' || depth > LIMITS.nesting) return false;
  const { type, coordinates, geometries } = geometry;
  if (type === 'GeometryCollection') {
    return Array.isArray(geometries) && geometries.every((member) => takeApart(member, parts, depth + 1));
  }
  const kind = /^(?:Multi)?(Point|LineString|Polygon)$/.exec(type)?.[1];
  if (kind && coordinates === null) return true;
  const members: unknown = kind === type ? [coordinates] : coordinates;
  if (!kind || !Array.isArray(members)) return false;
  for (const member of members as unknown[]) {
    if (kind === 'Point' && isPosition(member)) parts.points.push(member);
    else if (kind === 'LineString' && isPath(member)) parts.lines.push(member);
    else if (kind === 'Polygon' && isListOf(member, isPath)) parts.polygons.push(member.filter((ring) => ring.length));
    else if (!isEmptyPoint(member)) return false;
  }
  return true;
}

/** Areas outweigh lines, and lines points. A polygon without area counts as its outline. */
function centroid({ points, lines, polygons }: Parts, planar: boolean): Position {
  const paths = [...lines, ...polygons.flat()];
  const wraps = !planar && mayCrossAntimeridian([points, ...paths]);
  const areas = polygons.flatMap((rings) =>
    rings.map((ring, index) => {
      const mass = ringMass(ring, wraps);
      return index ? { ...mass, weight: -mass.weight } : mass;
    }),
  );
  const lengths = () => paths.flatMap((path) => segmentMasses(path, wraps));
  const counts = () => [points, ...paths].flat().map(([x, y]) => ({ x, y, weight: 1 }));
  return centerOf(areas, wraps) ?? centerOf(lengths(), wraps) ?? centerOf(counts(), wraps) ?? [NaN, NaN];
}

/**
 * Where a geometry stands: its point, or its centroid. An absent or empty one is missing, as NaN, and a malformed one
 * undefined. `planar` says that the numbers are known not to be degrees.
 */
export function locationOf(geometry: unknown, planar: boolean): Position | undefined {
  if (geometry === null || geometry === undefined) return [NaN, NaN];
  const { type, coordinates } = geometry as Record<string, unknown>;
  if (type === 'Point' && isPosition(coordinates)) return [coordinates[0], coordinates[1]];
  const parts: Parts = { points: [], lines: [], polygons: [] };
  return takeApart(geometry, parts) ? centroid(parts, planar) : undefined;
}

export const isPolygon = (geometry: unknown): boolean =>
  isRecord(geometry) && (geometry.type === 'Polygon' || geometry.type === 'MultiPolygon');

/** A geometry's polygons, without the empty ones and without empty rings. */
export function polygonsOf(geometry: unknown): Position[][][] {
  const parts: Parts = { points: [], lines: [], polygons: [] };
  return takeApart(geometry, parts) ? parts.polygons.filter((rings) => rings.length) : [];
}

export function featureLocation(geometry: unknown, row: number, planar: boolean): Position {
  const location = locationOf(geometry, planar);
  if (location) return location;
  throw new ScvcError(
    'INVALID_TABLE',
    `Feature ${row}: expected points, lines or polygons with finite coordinates, but got ${show(geometry)}.`,
  );
}
