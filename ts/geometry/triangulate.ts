import Delaunator from 'delaunator';

/** Delaunay triangles of the points (x₀, y₀, x₁, y₁, …), and each half-edge's twin (-1 on the hull). */
export function triangulate(points: Float64Array): { triangles: Uint32Array; halfedges: Int32Array } {
  const { triangles, halfedges } = new Delaunator(points);
  return { triangles, halfedges };
}
