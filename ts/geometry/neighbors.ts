import { distance, extent, type Frame, range, squaredDistance, TIE } from './frame';
import { components, type Graph, makeGraph } from './graph';
import { argsort } from './order';
import { triangulate } from './triangulate';

// An edge that faces a wider angle passes close by a third site: it is a sliver along the hull or a gap.
const WIDEST_ANGLE = 2.3;
// The angles facing an edge sum to π when its four sites share a circle. Either diagonal would do, so neither is kept.
const COCIRCULAR = Math.PI - 1e-4;

/** The angle at `apex` in its triangle with i and j. */
function angle(points: Float64Array, apex: number, i: number, j: number): number {
  const a = squaredDistance(points, apex, points, i);
  const b = squaredDistance(points, apex, points, j);
  const cosine = (a + b - squaredDistance(points, i, points, j)) / (2 * Math.sqrt(a) * Math.sqrt(b));
  return Math.acos(Math.max(-1, Math.min(1, cosine || 0)));
}

/** The order of planar points along their line, or undefined if they lie on none. */
function orderAlongLine(flat: Float64Array): Int32Array | undefined {
  const count = flat.length / 2;
  const spans = [0, 1].map((axis) => range(flat, axis, 2)).map(([low, high]) => high - low);
  const main = spans[0] >= spans[1] * (1 - 1e-6) ? 0 : 1;
  const along = Float64Array.from({ length: count }, (_, i) => flat[2 * i + main]);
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
  const line = orderAlongLine(flat);
  if (line) {
    for (let i = 1; i < line.length; i++) ends.push(sites[line[i - 1]], sites[line[i]]);
    return;
  }
  const { triangles, halfedges } = triangulate(flat);
  const corner = (e: number, step: number) => sites[triangles[e - (e % 3) + ((e + step) % 3)]];
  for (let e = 0; e < triangles.length; e++) {
    if (halfedges[e] > e) continue;
    const i = corner(e, 0);
    const j = corner(e, 1);
    const near = angle(points, corner(e, 2), i, j);
    const far = halfedges[e] < 0 ? 0 : angle(points, corner(halfedges[e], 2), i, j);
    if (Math.max(near, far) < WIDEST_ANGLE && near + far < COCIRCULAR) ends.push(i, j);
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

/** The triangulation skips a site within rounding of another. Each such stray joins its nearest site. */
function joinStrays(points: Float64Array, ends: number[]): void {
  const count = points.length / 3;
  const sets = components(ends, count);
  for (let i = count - 1; i > 0; i--) {
    if (sets.find(i) !== i) continue;
    let nearest = i - 1;
    for (const step of [-1, 1]) {
      for (let j = i + step; j >= 0 && j < count; j += step) {
        const least = distance(points, i, nearest);
        if (Math.abs(points[3 * j] - points[3 * i]) >= least) break;
        if (distance(points, i, j) < least && sets.find(j) < i) nearest = j;
      }
    }
    sets.join(i, nearest);
    ends.push(i, nearest);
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
