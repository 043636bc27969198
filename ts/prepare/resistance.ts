import type { Caution } from '../base/cautions';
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

/** `names` is by working column. */
export function outlierCautions(
  outliers: Outlier[],
  resistance: Resistance,
  names: string[],
  inputRow: Int32Array,
): Caution[] {
  const columns = names.flatMap((name, j) => {
    const rows = outliers.flatMap(({ row, column }) => (column === j ? [inputRow[row]] : [])).sort((a, b) => a - b);
    return rows.length > 0 ? [{ name, rows }] : [];
  });
  return columns.length > 0 ? [{ kind: 'outliers', columns, resistance }] : [];
}
