import type { Rows } from './prepared';

/** By row: the count and the mean of the other rows' values, at its site and the neighbouring ones. Rows of no weight are left out. */
export function meansAround(
  values: Float64Array,
  { rowStart, pairs, weights }: Pick<Rows, 'rowStart' | 'pairs' | 'weights'>,
) {
  const sites = rowStart.length - 1;
  const [own, ownRows] = [0, 1].map(() => new Float64Array(sites));
  for (let r = 0, site = 0; r < values.length; r++) {
    if (r === rowStart[site + 1]) site++;
    if (weights[r] === 0) continue;
    own[site] += values[r];
    ownRows[site]++;
  }
  const [around, rowsAround] = [own.slice(), ownRows.slice()];
  pairs.forEach((site, end) => {
    around[site] += own[pairs[end ^ 1]];
    rowsAround[site] += ownRows[pairs[end ^ 1]];
  });

  const [means, counts] = [0, 1].map(() => new Float64Array(values.length));
  for (let r = 0, site = 0; r < values.length; r++) {
    if (r === rowStart[site + 1]) site++;
    if (weights[r] === 0 || rowsAround[site] === 1) continue;
    counts[r] = rowsAround[site] - 1;
    means[r] = (around[site] - values[r]) / counts[r];
  }
  return { means, counts };
}
