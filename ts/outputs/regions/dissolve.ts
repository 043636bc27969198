// Joins polygons. scripts/build-js.js compiles the libraries into this file, so it must import no code of ours.
import { intersection, union, xor } from 'polyclip-ts';
import { merge } from 'topojson-client';
import { topology } from 'topojson-server';
import type { Position, Ring, Shape } from './shape';

/** Areas that differ by less than this share differ by rounding alone. */
const SAME_AREA = 1e-7;

/** The shoelace formula, for a closed ring: positive if it runs anticlockwise. */
function ringArea(ring: Ring): number {
  const [x0, y0] = ring[0];
  const cross = ([x, y]: Position, [u, v]: Position) => (x - x0) * (v - y0) - (y - y0) * (u - x0);
  return ring.slice(1).reduce((sum, point, at) => sum + cross(ring[at], point) / 2, 0);
}

const areaOf = (shape: Shape) => shape.flat().reduce((sum, ring) => sum + ringArea(ring), 0);

/** The same ring, closed, without heights or repeats, and anticlockwise if it is an outer one. */
function tidy(ring: Ring, index: number): Ring {
  const closed = [...ring, ring[0]].map(([x, y]): Position => [x, y]);
  const distinct = closed.filter(([x, y], at) => !at || x !== closed[at - 1][0] || y !== closed[at - 1][1]);
  return ringArea(distinct) > 0 === (index === 0) ? distinct : distinct.reverse();
}

/** The union of the polygons, valid by the simple-features rules and wound as RFC 7946 asks. */
export function dissolve(polygons: Shape): Shape {
  const coordinates = polygons
    .map((rings) => rings.map(tidy))
    // A ring of fewer points has no area.
    .filter(([outer]) => outer.length > 3)
    .map((rings) => rings.filter((ring) => ring.length > 3));
  // Dropping the shared edges is quick, and leaves only the outline to the overlay, which is exact but slow.
  const shared = topology({ all: { type: 'MultiPolygon', coordinates } as GeoJSON.MultiPolygon });
  const outline = merge(shared, [shared.objects.all] as Parameters<typeof merge>[1]).coordinates as Shape;
  const joined = union(outline.filter(([outer]) => outer));
  // That short cut holds only if no two polygons overlap, and then no area is lost.
  return Math.abs(areaOf(joined) / areaOf(coordinates) - 1) < SAME_AREA ? joined : union(coordinates);
}

/** What lies inside an odd number of the rings, as valid polygons with their holes. */
export const enclosed = (rings: Ring[]): Shape => xor([], ...rings.map((ring) => [ring]));

/** The part in the 360° west of `east`, cut at 180° and brought into the usual range of longitudes. */
export function onGlobe(shape: Shape, east: number): Shape {
  const west = east - 360;
  const inside = ([x, y]: Position) => x >= Math.max(west, -180) && x <= Math.min(east, 180) && Math.abs(y) <= 90;
  if (shape.every(([outer]) => outer.every(inside))) return shape;
  const [first, ...rest] = [-360, 0, 360].flatMap((turn) => {
    const [from, to] = [Math.max(west, turn - 180), Math.min(east, turn + 180)];
    if (from >= to) return [];
    const band: Ring = [
      [from, -90],
      [to, -90],
      [to, 90],
      [from, 90],
    ];
    const part = intersection(shape, [band]);
    return [part.map((rings) => rings.map((ring) => ring.map(([x, y]): Position => [x - turn, y])))];
  });
  return union(first, ...rest);
}
