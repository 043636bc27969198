import { adjacencyOf } from '../geometry/adjacency';
import { regress } from './collinearity';
import type { Prepared } from './prepared';

const SAMPLES = 200;
/** A covariate that hardly changes within a neighbourhood is left out of its regression. */
const LOCALLY_DETERMINED = 1e-8;

type Data = Pick<Prepared, 'weighted' | 'weights' | 'rowStart' | 'points' | 'graph'>;

/**
 * The noise's standard deviation: the median over small neighbourhoods, each with a regression and a plane of its own.
 * The residuals of one smooth fit would count the jumps as noise.
 */
export function localNoise({ weighted, weights, rowStart, points, graph }: Data): number {
  const siteCount = rowStart.length - 1;
  const width = weighted.length / weights.length;
  const size = width + 2;
  const { start, neighbor } = adjacencyOf(graph.pairs, siteCount);
  const samples = Math.min(siteCount, SAMPLES, Math.ceil(2e6 / size ** 3));
  const variances: number[] = [];
  const room = Array.from({ length: size }, () => new Float64Array(4 * size));
  const ones = new Float64Array(4 * size).fill(1);
  for (let sample = 0; sample < samples; sample++) {
    const center = Math.floor(((sample + 0.5) * siteCount) / samples);
    const reached = new Set([center]);
    let count = 0;
    for (const site of reached) {
      for (let r = rowStart[site]; r < rowStart[site + 1] && count < ones.length; r++) {
        if (weights[r] === 0) continue;
        for (let axis = 0; axis < 2; axis++)
          room[axis][count] = Math.sqrt(weights[r]) * (points[3 * site + axis] - points[3 * center + axis]);
        for (let j = 0; j < width; j++) room[j + 2][count] = weighted[r * width + j];
        count++;
      }
      if (count >= size + 8) break;
      for (let a = start[site]; a < start[site + 1]; a++) reached.add(neighbor[a]);
    }
    const design = room.map((column) => column.subarray(0, count));
    const response = design.pop()!;
    const { kept, squares } = regress(design, response, ones.subarray(0, count), LOCALLY_DETERMINED);
    if (count > kept.length) variances.push(squares / (count - kept.length));
  }
  return Math.sqrt(variances.sort((a, b) => a - b)[variances.length >> 1] ?? 0);
}
