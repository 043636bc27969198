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
  for (let sample = 0; sample < samples; sample++) {
    const center = Math.floor(((sample + 0.5) * siteCount) / samples);
    const reached = new Set([center]);
    const columns = Array.from({ length: size }, (): number[] => []);
    for (const site of reached) {
      for (let r = rowStart[site]; r < rowStart[site + 1] && columns[0].length < 4 * size; r++) {
        if (weights[r] === 0) continue;
        for (const axis of [0, 1])
          columns[axis].push(Math.sqrt(weights[r]) * (points[3 * site + axis] - points[3 * center + axis]));
        for (let j = 0; j < width; j++) columns[j + 2].push(weighted[r * width + j]);
      }
      if (columns[0].length >= size + 8) break;
      for (let a = start[site]; a < start[site + 1]; a++) reached.add(neighbor[a]);
    }
    const design = columns.map((column) => new Float64Array(column));
    const response = design.pop()!;
    const { kept, squares } = regress(design, response, response.slice().fill(1), LOCALLY_DETERMINED);
    if (response.length > kept.length) variances.push(squares / (response.length - kept.length));
  }
  return Math.sqrt(variances.sort((a, b) => a - b)[variances.length >> 1] ?? 0);
}
