import type { Warning } from '../base/types';
import { list, show } from '../base/wording';
import type { Outlier } from './outliers';
import { normalizeWeights } from './standardize';

/** What a method does with gross outliers. Only the refined fit has a choice; the others give their published estimates. */
export type Resistance = 'resist' | 'keep' | 'none';

/** A resisted row pulls like one that is off by so many spreads: next to nothing, yet it still fixes a term that only it has. */
const RESISTED_PULL = 0.1;
/** Even a kept row has no more leverage than one this far out. More would set the covariate's scale, and hide every border. */
const MOST_LEVERAGE = 20;

export function resistOutliers(
  weights: Float64Array,
  outliers: Outlier[],
  resistance: Resistance,
  responseColumn: number,
) {
  if (resistance === 'none' || outliers.length === 0) return weights;
  const reduced = weights.slice();
  for (const { row, column, size } of outliers) {
    const pull = resistance === 'resist' ? RESISTED_PULL : column === responseColumn ? Infinity : MOST_LEVERAGE;
    reduced[row] *= Math.min(1, pull / size) ** 2;
  }
  return normalizeWeights(reduced);
}

const ADVICE: Record<Resistance, string> = {
  resist: "They were given almost no weight. Check them; if they are right, set outliers to 'keep'.",
  keep: "They were kept, and may distort the fit. Check them, or set outliers to 'resist'.",
  none: 'This method fits them as they are, and they may distort it. Check them, or use the default method, which resists them.',
};

/** `names` is by working column. */
export function outlierWarnings(
  outliers: Outlier[],
  resistance: Resistance,
  names: string[],
  inputRow: Int32Array,
): Warning[] {
  const parts = names.flatMap((name, j) => {
    const rows = outliers.flatMap(({ row, column }) => (column === j ? [inputRow[row]] : [])).sort((a, b) => a - b);
    return rows.length > 0 ? [`${show(name)} in row${rows.length > 1 ? 's' : ''} ${list(rows, 10)}`] : [];
  });
  if (parts.length === 0) return [];
  return [
    {
      code: 'OUTLIERS',
      message: `Some values lie far from all their like: ${parts.join('; ')}, counting from 0. ${ADVICE[resistance]}`,
    },
  ];
}
