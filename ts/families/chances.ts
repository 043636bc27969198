// Where an observed row lies among what its prediction allows, for its quantile residual (Dunn and Smyth, 1996).
import { jStat } from 'jstat';
import { amountLaws } from './amounts';
import type { Law } from './family';
import { chanceUpTo, matched, NORMAL_SHAPE, type UncertainRows } from './interval';

/** Its multiples fill 0 to 1 evenly. They stand in for random numbers, so that a fit needs no seed for them. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Six standard deviations. The sums of chances are not exact beyond that. */
const LEAST_CHANCE = 1e-9;

function amountChances({ positive, mean, shape }: ReturnType<typeof amountLaws>[number], amount: number) {
  if (amount <= 0) return [0, 1 - positive];
  const ratio = (amount * positive) / mean;
  const share =
    shape > NORMAL_SHAPE ? jStat.normal.cdf(ratio, 1, Math.sqrt(1 / shape)) : jStat.lowRegGamma(shape, shape * ratio);
  const below = 1 - positive + positive * share;
  return [below, below];
}

/**
 * They are standard normal if the model is right. A count's, or a zero's, is spread over the chance of that value.
 * `spanOf` gives the least and the most that a row's count may stand for.
 */
export function quantileResiduals(
  { family, power }: Law,
  overdispersion: number,
  rows: UncertainRows,
  spanOf: (row: number) => number[],
): Float64Array {
  const chances = power
    ? amountLaws(power, 1 + overdispersion, rows).map((law, r) => amountChances(law, spanOf(r)[0]))
    : matched(family, overdispersion, rows).map((law, r) => {
        const [least, most] = spanOf(r).map(Math.round);
        return [chanceUpTo(law, least - 1), chanceUpTo(law, most)];
      });
  return Float64Array.from(chances, ([below, upTo], r) => {
    const chance = below + (((r + 1) * GOLDEN) % 1) * (upTo - below);
    return jStat.normal.inv(Math.min(Math.max(chance, LEAST_CHANCE), 1 - LEAST_CHANCE), 0, 1);
  });
}
