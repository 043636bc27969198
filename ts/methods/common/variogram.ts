// How far a fit's predictions part, by the distance between the places whose coefficients they use.
import { distance } from '../../geometry/frame';
import { argsort } from '../../geometry/order';
import type { Variogram } from '../../model/state';
import type { Prepared } from '../../prepare/prepared';

const SITES = 128;
const BINS = 24;

/** For a sample of rows, what another site's coefficients would change in the prediction. It never falls with the distance. */
export function variogramOf({ points, rowStart, values, weights, terms }: Prepared, beta: Float64Array): Variogram {
  const [p, width, all] = [terms.length, values.length / weights.length, rowStart.length - 1];
  const count = Math.min(SITES, all);
  const sites = Array.from({ length: count }, (_, i) => Math.floor(((i + 0.5) * all) / count));
  const gaps = new Float64Array((count * (count - 1)) / 2);
  const changes = new Float64Array(gaps.length);
  for (let i = 0, pair = 0; i < count; i++) {
    for (let j = 0; j < i; j++, pair++) {
      const [a, b] = [sites[i], sites[j]];
      gaps[pair] = distance(points, a, b);
      for (let k = 0; k < p; k++)
        changes[pair] += values[rowStart[a] * width + k] * (beta[a * p + k] - beta[b * p + k]);
    }
  }

  const bins = Math.min(BINS, gaps.length);
  const [distances, squares, counts] = [0, 1, 2].map(() => new Float64Array(bins + 1));
  argsort(gaps).forEach((pair, rank) => {
    const bin = 1 + Math.floor((rank * bins) / gaps.length);
    distances[bin] += (gaps[pair] - distances[bin]) / ++counts[bin];
    squares[bin] += (changes[pair] ** 2 - squares[bin]) / counts[bin];
  });
  for (let bin = 1; bin <= bins; bin++) squares[bin] = Math.max(squares[bin], squares[bin - 1]);
  return { distances, squares };
}
