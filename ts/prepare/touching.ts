// Which zones touch.
import { type Adjacency, adjacencyOf } from '../geometry/adjacency';
import { squaredDistance, TIE } from '../geometry/frame';
import type { Graph } from '../geometry/graph';

/** Polygons tile the map if they bear out this share of the pairs that the sites suggest. Buildings do not. */
const LEAST_SHARE_BORNE_OUT = 0.5;

export interface Layout {
  points: Float64Array;
  /** The pairs of sites that may touch. */
  contiguity: Graph;
  /** Their natural neighbours. Absent with a user's graph, which is taken as it is. */
  natural?: Graph;
}

/**
 * Whether a site of a third zone lies on or within the circle that has the two for its diameter. The sites in a circle are
 * connected among natural neighbours, so the search spreads from the two.
 */
function isParted(points: Float64Array, { start, neighbor }: Adjacency, zoneOf: Int32Array, i: number, j: number) {
  const diameter = (1 + TIE) * squaredDistance(points, i, points, j);
  const inside = new Set([i, j]);
  for (const site of inside) {
    if (zoneOf[site] !== zoneOf[i] && zoneOf[site] !== zoneOf[j]) return true;
    for (const next of neighbor.subarray(start[site], start[site + 1])) {
      if (squaredDistance(points, next, points, i) + squaredDistance(points, next, points, j) < diameter)
        inside.add(next);
    }
  }
  return false;
}

/** Pairs of zones, the lower first and in order. `adjoining` are the pairs whose polygons meet, if there are polygons. */
export function touchingZones(zoneOf: Int32Array, zones: number, layout: Layout, adjoining?: Int32Array): Int32Array {
  const { points, contiguity, natural } = layout;
  const keyOf = (a: number, b: number) => Math.min(a, b) * zones + Math.max(a, b);
  const around = natural && adjacencyOf(natural.pairs, zoneOf.length);
  const [bySites, byPolygons] = [new Set<number>(), new Set<number>()];
  for (let e = 0; e < contiguity.pairs.length; e += 2) {
    const [i, j] = [contiguity.pairs[e], contiguity.pairs[e + 1]];
    const key = keyOf(zoneOf[i], zoneOf[j]);
    if (zoneOf[i] === zoneOf[j] || bySites.has(key)) continue;
    if (!around || !isParted(points, around, zoneOf, i, j)) bySites.add(key);
  }
  for (let e = 0; natural && adjoining && e < adjoining.length; e += 2) {
    const [a, b] = [adjoining[e], adjoining[e + 1]];
    if (a !== b && a < zones && b < zones) byPolygons.add(keyOf(a, b));
  }
  const tiled = [...bySites].filter((key) => byPolygons.has(key)).length >= LEAST_SHARE_BORNE_OUT * bySites.size;
  const keys = [...(tiled ? byPolygons : bySites)].sort((a, b) => a - b);
  return Int32Array.from(keys.flatMap((key) => [Math.floor(key / zones), key % zones]));
}
