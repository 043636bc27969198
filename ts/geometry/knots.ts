import type { Steps } from '../base/steps';
import { extent, range, squaredDistance, TIE } from './frame';

const { sqrt } = Math;

/** The paper's rule, capped by the distinct sites. */
export function defaultKnotCount(siteCount: number): number {
  return Math.min(siteCount, Math.max(20, Math.min(Math.floor(siteCount / 4), 40)));
}

/** Space-filling sites: the one nearest the middle, then always the farthest from those chosen. */
export function* farthestPointKnots(points: Float64Array, count: number): Steps<Float64Array> {
  const tie = TIE * extent(points);
  const middle = Float64Array.from([0, 1, 2], (axis) => range(points, axis, 3).reduce((a, b) => a + b) / 2);
  const gaps = new Float64Array(points.length / 3);
  for (let i = 0; i < gaps.length; i++) gaps[i] = -sqrt(squaredDistance(points, i, middle, 0));

  const knots = new Float64Array(3 * count);
  for (let k = 0; k < count; k++) {
    const widest = range(gaps)[1] - tie;
    let chosen = 0;
    while (gaps[chosen] < widest) chosen++;
    knots.set(points.subarray(3 * chosen, 3 * chosen + 3), 3 * k);
    for (let i = 0; i < gaps.length; i++) {
      const gap = sqrt(squaredDistance(points, i, knots, k));
      if (k === 0 || gap < gaps[i]) gaps[i] = gap;
    }
    if (k % 8 === 7) yield;
  }
  return knots;
}
