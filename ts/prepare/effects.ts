// The effects' columns for the rows of a fit.
import { ScvcError } from '../base/errors';
import type { Steps } from '../base/steps';
import { show } from '../base/wording';
import type { Grouping } from '../design/groupings';
import { type AxisPlan, distinctValues } from './axis';
import { curveOf } from './curves';
import { blocksOf, type EffectPlan, effectRows, levelEntries, timedEntries } from './effect-columns';
import { emptyLevels } from './empty-levels';
import type { Prepared } from './prepared';
import { moments } from './standardize';
import { type Layout, touchingZones } from './touching';

/** Of one covariate's values, for each to have a shock. */
export const MOST_SHOCKS = 200;

type Rows = Pick<Prepared, 'values' | 'weights' | 'rowStart' | 'inputRow' | 'terms' | 'globals' | 'labels' | 'glm'> &
  Layout;

export function columnOf({ values, weights }: Pick<Rows, 'values' | 'weights'>, column: number): Float64Array {
  const width = values.length / weights.length;
  return weights.map((_, r) => values[r * width + column]);
}

function zonesBySite({ name, levels }: Grouping, codes: Float64Array, { rowStart, inputRow }: Rows): Int32Array {
  return rowStart.subarray(0, -1).map((first, site) => {
    for (let r = first + 1; r < rowStart[site + 1]; r++) {
      if (codes[r] === codes[first]) continue;
      throw new ScvcError(
        'INVALID_VALUE',
        `Column ${show(name)}: rows ${inputRow[first]} and ${inputRow[r]} share a location, but lie in the zones ` +
          `${show(levels[codes[first]])} and ${show(levels[codes[r]])}. If the column is not of areas, list it in 'groups'.`,
      );
    }
    return codes[first];
  });
}

/** By level, and last for the unseen ones: its place in the order in which the sorted rows meet them. */
export function ranksOf(codes: ArrayLike<number>, levels: number): Int32Array {
  const ranks = new Int32Array(levels + 1).fill(-1);
  let next = 0;
  for (let r = 0; r < codes.length; r++) if (ranks[codes[r]] < 0) ranks[codes[r]] = next++;
  return ranks.map((rank) => (rank < 0 ? next++ : rank));
}

/** `bends` and `shocks` are working columns. */
export function* effectsOf(
  data: Rows,
  { bends, shocks, axis }: { bends: number[]; shocks: number[]; axis?: AxisPlan },
): Steps<Prepared['effects']> {
  const { values, weights, labels } = data;
  const { codes, zones, groupings } = labels;
  if (codes.length + bends.length + shocks.length === 0 && !axis) return undefined;
  const names = [...data.terms, ...data.globals];
  const plan: EffectPlan = {
    centers: Float64Array.from(zones ? data.terms : [], (_, k) =>
      k === 0 ? 0 : moments(columnOf(data, k), weights).mean,
    ),
    ranks: groupings.map(({ levels }, g) => ranksOf(codes[g], levels.length)),
    shocks: [],
    curves: [],
    ...(axis && { axis }),
  };
  for (const column of shocks) {
    const distinct = distinctValues(columnOf(data, column));
    if (distinct.length > MOST_SHOCKS) {
      const problem = `has ${distinct.length} values, but 'shocks' takes at most ${MOST_SHOCKS}`;
      throw new ScvcError(
        'LIMIT_EXCEEDED',
        `Column ${show(names[column])} ${problem}. If it is a time, name it in 'time'.`,
      );
    }
    plan.shocks.push({ column, values: distinct });
    yield;
  }
  for (const column of bends) {
    const curve = curveOf(column, columnOf(data, column), weights);
    if (!curve)
      throw new ScvcError('COLLINEAR', `Column ${show(names[column])} has only two values, and a curve needs three.`);
    plan.curves.push(curve);
    yield;
  }

  const zoneOf = zones && zonesBySite(zones, codes[0], data).map((zone) => plan.ranks[0][zone]);
  const adjoining = labels.adjoining?.map((zone) => plan.ranks[0][zone]);
  const touching = zoneOf ? touchingZones(zoneOf, zones.levels.length, data, adjoining) : new Int32Array(0);
  const width = names.length + 1;
  const rows = yield* effectRows(plan, weights.length, (r) => values.subarray(r * width, (r + 1) * width), labels);
  const blockOf = blocksOf(plan);
  const { glm } = data;
  // They have a block of their own, which is the last.
  const apart = blockOf[blockOf.length - 1] + 1;
  for (const entry of glm ? levelEntries(plan) : [])
    for (const column of emptyLevels(glm!, rows, entry)) blockOf[column] = apart;
  const design = { ...rows, blockOf, centers: plan.centers, touching };
  return { plan, design: { ...design, ...(axis && { timed: timedEntries(plan) }) } };
}
