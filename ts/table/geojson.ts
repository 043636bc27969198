import { ScvcError } from '../errors';
import { show } from '../wording';

/** The names under which a feature's location can be used as two columns. */
export const FEATURE_COORDINATES = ['longitude', 'latitude'] as const;

type Position = [number, number];

const isPosition = (value: unknown): value is Position =>
  Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);

const isListOf = <T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] =>
  Array.isArray(value) && value.length > 0 && Array.from(value).every(isItem);

const isRing = (value: unknown): value is Position[] => isListOf(value, isPosition);
const isPolygon = (value: unknown): value is Position[][] => isListOf(value, isRing);

/** The centre of area, by the shoelace formula. Holes count against it, whichever way they wind. */
function centroid(polygons: Position[][][]): Position {
  const [x0, y0] = polygons[0][0][0];
  const vertices = polygons.flat(2);
  // A shape that is cut at 180° has vertices at both ends of the range of longitudes.
  const degrees = vertices.every(([x, y]) => Math.abs(x) <= 180 && Math.abs(y) <= 90);
  const wraps = degrees && vertices.some(([x]) => x > 170) && vertices.some(([x]) => x < -170);
  const east = (x: number) => x - x0 - (wraps ? 360 * Math.round((x - x0) / 360) : 0);

  let [area, sumX, sumY] = [0, 0, 0];
  for (const rings of polygons) {
    rings.forEach((ring, index) => {
      let [a, mx, my] = [0, 0, 0];
      ring.forEach((from, i) => {
        const to = ring[(i + 1) % ring.length];
        const cross = east(from[0]) * (to[1] - y0) - east(to[0]) * (from[1] - y0);
        a += cross;
        mx += cross * (east(from[0]) + east(to[0]));
        my += cross * (from[1] + to[1] - 2 * y0);
      });
      const sign = Math.sign(a) * (index === 0 ? 1 : -1);
      [area, sumX, sumY] = [area + sign * a, sumX + sign * mx, sumY + sign * my];
    });
  }
  if (!(area > 0)) return [x0, y0];
  const x = x0 + sumX / (3 * area);
  return [wraps ? x - 360 * Math.round(x / 360) : x, y0 + sumY / (3 * area)];
}

/** Where a feature stands: its point, or its polygons' centroid. Without a geometry it is missing, as NaN. */
export function featureLocation(feature: unknown, row: number): Position {
  const geometry = (feature as { geometry?: { type?: unknown; coordinates?: unknown } } | null)?.geometry;
  if (geometry === null || geometry === undefined) return [NaN, NaN];
  const { type, coordinates } = geometry;
  if (type === 'Point' && isPosition(coordinates)) return [coordinates[0], coordinates[1]];
  if (type === 'MultiPoint' && isRing(coordinates) && coordinates.length === 1) return coordinates[0];
  if (type === 'Polygon' && isPolygon(coordinates)) return centroid([coordinates]);
  if (type === 'MultiPolygon' && isListOf(coordinates, isPolygon)) return centroid(coordinates);
  throw new ScvcError(
    'INVALID_TABLE',
    `Feature ${row}: expected a Point, Polygon or MultiPolygon with finite coordinates, but got ${show(geometry)}.`,
  );
}
