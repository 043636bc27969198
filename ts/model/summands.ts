// How rows enter totals.
import type { Steps } from '../base/steps';
import type { Total } from '../base/types';
import { codesOf, wordsAsLevels } from '../table/categories';
import { completeRows, numbersOf } from '../table/columns';
import { FillValues } from '../table/fill-values';
import { inLevelOrder } from '../table/levels';
import type { Cells } from '../table/source';
import type { ModelState } from './state';

/** By input row: what it is multiplied by, and its group, which is −1 if it lacks either. */
export interface Summands {
  factors: Float64Array;
  groupOf: Int32Array;
  groups: Total['group'][];
}

export function* summandsOf(
  { encoding: { coordinates, missingValues } }: ModelState,
  { weights, by }: Partial<Record<'weights' | 'by', Cells>>,
  rows: number,
  missing: 'error' | 'drop',
): Steps<Summands> {
  const fills = new FillValues({ coordinates, missingValues }, false);
  const factors = weights ? yield* numbersOf(weights, weights.column, fills) : new Float64Array(rows).fill(1);
  const { levels, codes } = by
    ? yield* codesOf(by, fills, wordsAsLevels(by, fills))
    : { levels: [], codes: new Float64Array(rows) };
  const sorted = inLevelOrder(levels);
  const places = new Map(sorted.map((level, place) => [level, place]));
  const groups: Summands['groups'] = by ? [...sorted] : [null];
  const groupOf = new Int32Array(rows).fill(-1);
  // A column that was not given lacks nothing, and so is never named.
  for (const row of yield* completeRows([weights, by] as Cells[], [factors, codes], missing)) {
    groupOf[row] = places.get(levels[codes[row]]) ?? 0;
    const cell = by?.cells[row];
    if (typeof cell === 'number') groups[groupOf[row]] = cell;
  }
  return { factors, groupOf, groups };
}
