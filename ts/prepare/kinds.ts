// Rows of one kind: those that share a time, a level or a covariate's value.
import { quantile } from '../base/quantile';

/** A kind stands apart if its usual residual is so many times that of all rows. */
const APART = 3;

/** The middle value, and of two middle ones that nearer to 0. */
function middleOf(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  const [low, high] = [sorted[(values.length - 1) >> 1], sorted[values.length >> 1]];
  return Math.abs(low) < Math.abs(high) ? low : high;
}

export interface Kinds {
  /** By row. */
  values: ArrayLike<number>;
  /** Whether a level has a coefficient of its own, which fits even a single row. */
  fixed: boolean;
}

/**
 * Those of some wild rows that are like the rest of their kind, which as a whole stands apart: a day on which every station
 * read high, or the few houses on the waterfront. The fit has an effect for that. `within` is in the kind's own spreads.
 */
export function likeTheirKind(
  wild: number[],
  residuals: Float64Array,
  usable: Uint8Array,
  all: Kinds[],
  within: number,
) {
  const explained = new Set<number>();
  if (wild.length === 0) return explained;
  const usual = quantile(residuals.filter((_, row) => usable[row]).map(Math.abs), 0.5);
  for (const { values, fixed } of all) {
    const members = new Map(wild.map((row): [number, number[]] => [values[row], []]));
    residuals.forEach((residual, row) => usable[row] && members.get(values[row])?.push(residual));
    const apart = new Map<number, { center: number; spread: number }>();
    for (const [value, own] of members) {
      if ((own.length < 2 && !fixed) || middleOf(own.map(Math.abs)) < APART * usual) continue;
      const center = middleOf(own);
      // Half of all normal values lie within 0.67 standard deviations.
      apart.set(value, {
        center,
        spread: Math.max(usual, middleOf(own.map((each) => Math.abs(each - center)))) / 0.67,
      });
    }
    for (const row of wild) {
      const kind = apart.get(values[row]);
      if (kind && Math.abs(residuals[row] - kind.center) < within * kind.spread) explained.add(row);
    }
  }
  return explained;
}
