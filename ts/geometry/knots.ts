import { runNow } from '../native/addon';
import { extent, range, squaredDistance, TIE } from './frame';

/** The paper's rule, capped by the distinct sites. */
export function defaultKnotCount(siteCount: number): number {
  return Math.min(siteCount, Math.max(20, Math.min(Math.floor(siteCount / 4), 40)));
}

/** Space-filling sites: the one nearest the middle, then always the farthest from those chosen. */
export function farthestPointKnots(points: Float64Array, count: number): Float64Array {
  const tie = TIE * extent(points);
  const middle = Float64Array.from([0, 1, 2], (axis) => range(points, axis, 3).reduce((a, b) => a + b) / 2);
  const gaps = new Float64Array(points.length / 3).map((_, i) => Math.sqrt(squaredDistance(points, i, middle, 0)));
  const least = range(gaps)[0] + tie;
  const sites = runNow('farthest', { points, first: gaps.findIndex((gap) => gap <= least), count, tie });
  return new Float64Array(3 * count).map((_, at) => points[3 * sites[Math.floor(at / 3)] + (at % 3)]);
}
