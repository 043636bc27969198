// Zones, groups and curves as the sparse columns of cpp/effect_design.h.
import type { EffectRows } from '../native/operations';
import { pauseAfter, type Steps } from '../scheduling/cooperate';
import type { Encoding } from '../table/design';
import { type Curve, curveFunction } from './curves';

/** Their blocks come in this order. */
export interface EffectLayout {
  /** If there are zones, each varying term's mean; 0 for the intercept. */
  centers: Float64Array;
  /** For the zones, if any, and for each group: its levels, and one more for those unseen. */
  levels: number[];
  curves: Curve[];
}

/** The columns that each grouping takes for one level. */
const widthsOf = ({ centers, levels }: EffectLayout) => levels.map((_, g) => (g === 0 && centers.length) || 1);

export function blocksOf(layout: EffectLayout): Int32Array {
  const blockOf: number[] = [];
  let block = 0;
  widthsOf(layout).forEach((width, g) => {
    for (let column = 0; column < width * layout.levels[g]; column++) blockOf.push(block + (column % width));
    block += width;
  });
  layout.curves.forEach(({ levels }, c) => levels.forEach(() => blockOf.push(block + c)));
  return Int32Array.from(blockOf);
}

/** `rowAt` gives a working row, and `codes` each grouping's level by row. */
export function* effectRows(
  layout: EffectLayout,
  count: number,
  rowAt: (row: number) => Float64Array,
  codes: Float64Array[],
): Steps<EffectRows> {
  const { centers, levels, curves } = layout;
  const widths = widthsOf(layout);
  const perRow = [...widths, ...curves.map((curve) => curve.levels.length)].reduce((sum, width) => sum + width, 0);
  const columns = new Int32Array(count * perRow);
  const values = new Float64Array(count * perRow);
  for (let r = 0, at = 0; r < count; r++) {
    const row = rowAt(r);
    let first = 0;
    for (const [g, width] of widths.entries()) {
      for (let k = 0; k < width; k++, at++) {
        columns[at] = first + codes[g][r] * width + k;
        values[at] = k === 0 ? 1 : row[k] - centers[k];
      }
      first += width * levels[g];
    }
    for (const curve of curves) {
      for (let j = 0; j < curve.levels.length; j++, at++) {
        columns[at] = first++;
        values[at] = curveFunction(curve, j, row[curve.column]);
      }
    }
    if (pauseAfter(r)) yield;
  }
  return { perRow, columns, values };
}

/** A rough bound. A row meets its neighbours' levels too, and any two levels of groups may meet. */
export function effectBytes({ zones, groups = [], curves = [] }: Encoding, rows: number, terms: number): number {
  const levels = groups.reduce((sum, group) => sum + group.levels.length, 0);
  const perRow = (zones ? 600 * terms : 0) + 2500 * groups.length + 2000 * curves.length;
  return rows * perRow + 30_000 * terms * (zones?.levels.length ?? 0) + 60 * levels ** 2;
}
