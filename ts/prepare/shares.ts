// Shares without trials are fitted as successes out of as many trials as their noise suggests.
import { TRIALS_OF_A_SHARE } from '../families/interval';
import type { Rows } from './prepared';

/**
 * The trials set the least noise, and overdispersion adds the rest. Neighbours differ by more than noise, so the least
 * is this part of what they show. With no least noise, a field of short range would pass through every share.
 */
const SURELY_NOISE = 0.5;

/** 1 / φ, where a share's variance is at least φ p (1 − p). `means` are those of constant coefficients. */
export function trialsOfShares(shares: Float64Array, means: Float64Array, { rowStart, pairs, weights }: Rows): number {
  const sites = rowStart.length - 1;
  const [own, ownRows] = [0, 1].map(() => new Float64Array(sites));
  for (let r = 0, site = 0; r < shares.length; r++) {
    if (r === rowStart[site + 1]) site++;
    if (weights[r] === 0) continue;
    own[site] += shares[r] - means[r];
    ownRows[site]++;
  }
  const [around, rowsAround] = [own.slice(), ownRows.slice()];
  pairs.forEach((site, end) => {
    around[site] += own[pairs[end ^ 1]];
    rowsAround[site] += ownRows[pairs[end ^ 1]];
  });

  let [squares, variances] = [0, 0];
  for (let r = 0, site = 0; r < shares.length; r++) {
    if (r === rowStart[site + 1]) site++;
    const others = rowsAround[site] - 1;
    if (weights[r] === 0 || others === 0) continue;
    const expected = Math.min(1, Math.max(0, means[r] + (around[site] - shares[r] + means[r]) / others));
    squares += (weights[r] * (shares[r] - expected) ** 2) / (1 + 1 / others);
    variances += expected * (1 - expected);
  }
  // One trial can show no overdispersion.
  return Math.max(2, Math.min(TRIALS_OF_A_SHARE, Math.round(variances / (SURELY_NOISE * squares)) || 0));
}
