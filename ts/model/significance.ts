import { jStat } from 'jstat';
import { argsort } from '../geometry/order';
import type { Term } from '../base/types';
import type { FitRecord } from './record';

/** Past this many degrees of freedom Student's t is as good as normal, and its algorithm loses digits. */
const MOST_DEGREES = 1e6;

/** Both tails of Student's t at once, from t². One minus the distribution would round small values to 0. */
export const twoSidedTail = (square: number, degrees = MOST_DEGREES): number =>
  jStat.ibeta(degrees / (degrees + square), degrees / 2, 0.5);

/** Of a gain in score over a variance of 0. That is the end of its range, so half of the gain's distribution lies at 0. */
export const chanceOfGain = (gain: number): number => (gain > 0 ? twoSidedTail(gain) / 2 : 1);

/** Tests of "this coefficient is zero", by row. NaN where a row has no estimate, or no error to judge it by. */
export interface Significance {
  t: Float64Array;
  /** Two-sided, and adjusted for the false discovery rate over the term's rows. */
  p: Float64Array;
}

/** Benjamini and Hochberg's step-up rule: the i-th least of m becomes the least m p₍ⱼ₎ / j over j ≥ i. */
export function adjustForFalseDiscoveries(p: Float64Array): Float64Array {
  const tested = Int32Array.from(p.keys()).filter((row) => !Number.isNaN(p[row]));
  const order = argsort(Float64Array.from(tested, (row) => p[row]));
  const adjusted = new Float64Array(p.length).fill(NaN);
  let least = 1;
  for (let rank = order.length; rank > 0; rank--) {
    const row = tested[order[rank - 1]];
    adjusted[row] = least = Math.min(least, (p[row] * order.length) / rank);
  }
  return adjusted;
}

export function significanceOf(
  { coefficients, standardErrors }: Pick<Term, 'coefficients' | 'standardErrors'>,
  fit: Pick<FitRecord, 'rows' | 'measures' | 'ols' | 'settings' | 'counting'>,
): Significance | undefined {
  if (!standardErrors) return undefined;
  // Fields can take up nearly every row, but their variances are estimated from all rows, as in kriging.
  const { df } = fit.settings.fields ? fit.ols : fit.measures;
  // Counts have no σ to estimate.
  const degrees = fit.counting ? MOST_DEGREES : Math.min(MOST_DEGREES, Math.max(1, fit.rows - df));
  const t = coefficients.map((value, row) => (standardErrors[row] > 0 ? value / standardErrors[row] : NaN));
  const p = t.map((value) => (Number.isNaN(value) ? NaN : twoSidedTail(value * value, degrees)));
  return { t, p: adjustForFalseDiscoveries(p) };
}
