// Shares without trials are fitted as successes out of as many trials as their noise suggests.
import { TRIALS_OF_A_SHARE } from '../families/interval';
import { meansAround } from './around';
import type { Rows } from './prepared';

/**
 * The trials set the least noise, and overdispersion adds the rest. Neighbours differ by more than noise, so the least
 * is this part of what they show. With no least noise, a field of short range would pass through every share.
 */
const SURELY_NOISE = 0.5;

/** 1 / φ, where a share's variance is at least φ p (1 − p). `means` are those of constant coefficients. */
export function trialsOfShares(shares: Float64Array, means: Float64Array, rows: Rows): number {
  const around = meansAround(
    shares.map((share, r) => share - means[r]),
    rows,
  );
  let [squares, variances] = [0, 0];
  for (const [r, others] of around.counts.entries()) {
    if (others === 0) continue;
    const expected = Math.min(1, Math.max(0, means[r] + around.means[r]));
    squares += (rows.weights[r] * (shares[r] - expected) ** 2) / (1 + 1 / others);
    variances += expected * (1 - expected);
  }
  // One trial can show no overdispersion.
  return Math.max(2, Math.min(TRIALS_OF_A_SHARE, Math.round(variances / (SURELY_NOISE * squares)) || 0));
}
