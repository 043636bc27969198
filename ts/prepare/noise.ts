import { adjacencyOf } from '../geometry/adjacency';
import { eliminate } from './least-squares';
import type { Prepared } from './prepared';

const SAMPLES = 200;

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
  const gram = new Float64Array(size * size);
  const row = new Float64Array(size);
  const variances: number[] = [];

  for (let sample = 0; sample < samples; sample++) {
    const center = Math.floor(((sample + 0.5) * siteCount) / samples);
    const reached = new Set([center]);
    let freedom = 0;
    gram.fill(0);
    for (const site of reached) {
      for (let r = rowStart[site]; r < rowStart[site + 1] && freedom < 4 * size; r++) {
        if (weights[r] === 0) continue;
        for (const axis of [0, 1])
          row[axis] = Math.sqrt(weights[r]) * (points[3 * site + axis] - points[3 * center + axis]);
        for (let j = 0; j < width; j++) row[j + 2] = weighted[r * width + j];
        for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) gram[i * size + j] += row[i] * row[j];
        freedom++;
      }
      if (freedom >= size + 8) break;
      for (let a = start[site]; a < start[site + 1]; a++) reached.add(neighbor[a]);
    }
    const diagonal = Array.from(row, (_, j) => gram[j * size + j]);
    for (let j = 0; j < size - 1; j++) {
      if (gram[j * size + j] <= 1e-8 * diagonal[j] || diagonal[j] < 1e-18) continue;
      eliminate(gram, size, j);
      freedom--;
    }
    if (freedom > 0) variances.push(Math.max(0, gram[size * size - 1]) / freedom);
  }
  return Math.sqrt(variances.sort((a, b) => a - b)[variances.length >> 1] ?? 0);
}
