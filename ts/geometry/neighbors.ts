import { distance, extent, type Frame, range, squaredDistance, TIE } from './frame';
import { components, type Graph, makeGraph } from './graph';
import { argsort } from './order';
import { triangulate } from './triangulate';

const { max, min, round, sqrt, SQRT1_2 } = Math;

// An edge that faces a wider angle passes close by a third site: it is a sliver along the hull or a gap.
const WIDEST_COSINE = Math.cos(2.3);
// The angles facing an edge sum to π when its four sites share a circle. Either diagonal would do, so neither is kept.
const COCIRCULAR = 1e-4;

/** By half-edge: the cosine of the angle that faces it. */
function facingCosines(points: Float64Array, corners: Int32Array): Float64Array {
  const cosines = new Float64Array(corners.length);
  const cosine = (facing: number, a: number, b: number) =>
    max(-1, min(1, (a + b - facing) / (2 * sqrt(a) * sqrt(b)) || 0));
  for (let e = 0; e < corners.length; e += 3) {
    const a = squaredDistance(points, corners[e], points, corners[e + 1]);
    const b = squaredDistance(points, corners[e + 1], points, corners[e + 2]);
    const c = squaredDistance(points, corners[e + 2], points, corners[e]);
    cosines[e] = cosine(a, b, c);
    cosines[e + 1] = cosine(b, c, a);
    cosines[e + 2] = cosine(c, a, b);
  }
  return cosines;
}

/** The order of planar points along their line, or undefined if they lie on none. */
function orderAlongLine(flat: Float64Array, spans: number[]): Int32Array | undefined {
  const count = flat.length / 2;
  const main = spans[0] >= spans[1] * (1 - 1e-6) ? 0 : 1;
  const along = new Float64Array(count).map((_, i) => flat[2 * i + main]);
  const [first, last] = range(along).map((end) => along.indexOf(end));
  const across = (i: number) => flat[2 * i + 1 - main] - flat[2 * first + 1 - main];
  const slope = across(last) / (spans[main] || 1);
  for (let i = 0; i < count; i++) {
    if (Math.abs(across(i) - slope * (along[i] - along[first])) > TIE * spans[main]) return undefined;
  }
  return argsort(along);
}

/** Appends the Delaunay edges of `sites`, which lie at `flat` in a plane, but for the doubtful ones. */
function addDelaunayEdges(points: Float64Array, sites: number[], flat: Float64Array, ends: number[]): void {
  if (sites.length < 2) return;
  const spans = [0, 1].map((axis) => range(flat, axis, 2)).map(([low, high]) => high - low);
  const line = orderAlongLine(flat, spans);
  if (line) {
    for (let i = 1; i < line.length; i++) ends.push(sites[line[i - 1]], sites[line[i]]);
    return;
  }
  // Sites a rounding error apart, such as 0.3 and 3 × 0.1, derail the triangulation. Snapped, they are plain repeats.
  const grain = 2 ** -32 * min(1, max(...spans));
  const { triangles, halfedges } = triangulate(flat.map((value) => round(value / grain)));
  const corners = new Int32Array(triangles.length);
  for (let e = 0; e < corners.length; e++) corners[e] = sites[triangles[e]];
  const cosines = facingCosines(points, corners);
  for (let e = 0; e < corners.length; e++) {
    if (halfedges[e] > e) continue;
    const near = cosines[e];
    const far = halfedges[e] < 0 ? 1 : cosines[halfedges[e]];
    // The sine of their sum, which is also near 0 where both are slight.
    const sine = far * sqrt(1 - near * near) + near * sqrt(1 - far * far);
    if (min(near, far) > WIDEST_COSINE && (min(near, far) > SQRT1_2 || sine > COCIRCULAR))
      ends.push(corners[e], corners[e % 3 === 2 ? e - 2 : e + 1]);
  }
}

/** Stereographic projection keeps circles, and so the Delaunay edges whose empty circle avoids the pole. */
function addSphericalEdges(frame: Frame, points: Float64Array, ends: number[]): void {
  const unit = points.map((value, i) => value * frame.scale[i % 3] + frame.origin[i % 3]);
  // No circle under a hemisphere holds both poles, so two projections find every edge of widespread sites.
  for (const side of range(unit, 2, 3)[0] > 0.2 ? [1] : [1, -1]) {
    const sites: number[] = [];
    const flat: number[] = [];
    for (let i = 0; i < unit.length / 3; i++) {
      const height = 1 + side * unit[3 * i + 2];
      if (height < 1e-9) continue;
      sites.push(i);
      flat.push(unit[3 * i] / height, unit[3 * i + 1] / height);
    }
    addDelaunayEdges(points, sites, Float64Array.from(flat), ends);
  }
}

/** Finds a site's nearest eligible one, or -1. It scans along the first axis, and so can stop early. */
function nearestFinder(points: Float64Array) {
  const along = new Float64Array(points.length / 3).map((_, site) => points[3 * site]);
  const order = argsort(along);
  const rank = new Int32Array(order.length);
  order.forEach((site, at) => (rank[site] = at));
  return (i: number, eligible: (site: number) => boolean): number => {
    let [nearest, least] = [-1, Infinity];
    const inReach = (j: number) => Math.abs(along[j] - along[i]) < least;
    for (let step = 1; inReach(order[rank[i] - step]) || inReach(order[rank[i] + step]); step++) {
      for (const j of [order[rank[i] - step], order[rank[i] + step]]) {
        if (inReach(j) && distance(points, i, j) < least && eligible(j)) [nearest, least] = [j, distance(points, i, j)];
      }
    }
    return nearest;
  };
}

/** The triangulation skips a site within rounding of another. It joins that one, and so does any part left apart. */
function joinStrays(points: Float64Array, ends: number[]): void {
  const linked = new Uint8Array(points.length / 3);
  const sets = components(ends, linked.length);
  if (sets.dimension === 1) return;
  const nearestSite = nearestFinder(points);
  const join = (i: number, nearest: number) => {
    sets.union(i, nearest);
    ends.push(i, nearest);
  };
  for (const site of ends) linked[site] = 1;
  for (let i = 0; i < linked.length; i++) {
    const twin = linked[i] ? -1 : nearestSite(i, (j) => linked[j] === 1);
    if (twin >= 0) join(i, twin);
  }
  for (let i = 1; i < linked.length; i++) {
    if (!sets.connected(i, 0))
      join(
        i,
        nearestSite(i, (j) => sets.connected(j, 0)),
      );
  }
}

/** The connected graph of natural neighbours. It contains the minimum spanning tree. */
export function neighborGraph(frame: Frame, points: Float64Array): Graph {
  const ends: number[] = [];
  if (frame.space === 'lonlat') {
    addSphericalEdges(frame, points, ends);
  } else {
    const size = extent(points) || 1;
    const sites = Array.from({ length: points.length / 3 }, (_, i) => i);
    const flat = new Float64Array(2 * sites.length);
    for (let i = 0; i < flat.length; i++) flat[i] = (points[3 * (i >> 1) + (i & 1)] - points[i & 1]) / size;
    addDelaunayEdges(points, sites, flat, ends);
  }
  joinStrays(points, ends);
  return makeGraph(points, ends);
}
