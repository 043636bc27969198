// Zones, groups, curves and the third axis as the sparse columns of cpp/effect_design.h.
import { pauseAfter, type Steps } from '../base/steps';
import type { Design, Encoding } from '../design/design';
import type { EffectRows } from '../native/operations';
import { addAxisEntries, axisBlocks, axisEntries, type AxisPlan, placeAmong } from './axis';
import { type Curve, curveFunction } from './curves';

/** Their blocks come in this order. In a row, the axis's entries follow the zones'. */
export interface EffectPlan {
  /** If there are zones, each varying term's mean; 0 for the intercept. */
  centers: Float64Array;
  /**
   * For the zones, if any, and for each group: each level's place among the columns, and last that of the unseen ones. The places
   * follow the rows and not the levels' names, on which the fit's rounding and random probes would otherwise depend.
   */
  ranks: Int32Array[];
  /** Covariates whose rows share an effect for each of these working values, or else one for an unseen value. */
  shocks: { column: number; values: Float64Array }[];
  curves: Curve[];
  axis?: AxisPlan;
}

/** The columns that each grouping takes for one level. */
const widthsOf = ({ centers, ranks }: EffectPlan) => ranks.map((_, g) => (g === 0 && centers.length) || 1);

/** The columns of each block between the groupings' and the axis's. */
const covariateBlocks = ({ shocks, curves }: EffectPlan) => [
  ...shocks.map(({ values }) => values.length + 1),
  ...curves.map(({ levels }) => levels.length),
];

/** The first column of each grouping, of each covariate's shocks, of each curve, and of the axis. */
export function blockStarts(plan: EffectPlan): number[] {
  const starts = [0];
  for (const size of [...widthsOf(plan).map((width, g) => width * plan.ranks[g].length), ...covariateBlocks(plan)])
    starts.push(starts[starts.length - 1] + size);
  return starts;
}

export function blocksOf(plan: EffectPlan): Int32Array {
  const blockOf: number[] = [];
  let block = 0;
  widthsOf(plan).forEach((width, g) => {
    for (let column = 0; column < width * plan.ranks[g].length; column++) blockOf.push(block + (column % width));
    block += width;
  });
  const sizes = [...covariateBlocks(plan), ...(plan.axis ? axisBlocks(plan.axis) : [])];
  return Int32Array.from([...blockOf, ...sizes.flatMap((size, b) => Array<number>(size).fill(block + b))]);
}

/** The entries of a row that are its time's. */
export const timedEntries = ({ axis }: EffectPlan): number => (axis ? axisEntries(axis) : 0);

/** The entries of a row that are its level of time, of a group or of some shocks. */
export function levelEntries(plan: EffectPlan): number[] {
  const { centers, ranks, shocks, axis } = plan;
  const others = ranks.length - Number(centers.length > 0) + shocks.length;
  return [...(axis ? [0] : []), ...Array.from({ length: others }, (_, i) => timedEntries(plan) + i)].map(
    (entry) => centers.length + entry,
  );
}

/** What some rows have beside their working values: each grouping's level, and the third axis in the user's unit. */
export type Labelled = Pick<Design, 'codes' | 'times'>;

/** Any number but 0 that tells a value from others. */
const keyOf = (value: number) => new Int32Array(Float32Array.of(value + 0).buffer)[0] || -1;

/** `rowAt` gives a working row. The levels that the fit did not see share a column, and `onUnseen` is told a key for each. */
export function* effectRows(
  plan: EffectPlan,
  count: number,
  rowAt: (row: number) => Float64Array,
  { codes, times }: Labelled,
  onUnseen?: (entry: number, key: number) => void,
): Steps<EffectRows> {
  const { centers, ranks, shocks, curves, axis } = plan;
  const widths = widthsOf(plan);
  const starts = blockStarts(plan);
  const perRow = [...widths, ...curves.map((curve) => curve.levels.length)].reduce(
    (sum, width) => sum + width,
    shocks.length + timedEntries(plan),
  );
  const columns = new Int32Array(count * perRow);
  const values = new Float64Array(count * perRow);
  let at = 0;
  const add = (column: number, value: number, unseen?: number) => {
    if (unseen !== undefined) onUnseen?.(at, keyOf(unseen));
    columns[at] = column;
    values[at++] = value;
  };
  const addTimed: typeof add = (column, value, unseen) => add(starts[starts.length - 1] + column, value, unseen);
  const addLevel = (g: number, code: number, offset: number, value: number) => {
    const last = ranks[g].length - 1;
    add(starts[g] + ranks[g][Math.min(code, last)] * widths[g] + offset, value, code < last ? undefined : code);
  };
  for (let r = 0; r < count; r++) {
    const row = rowAt(r);
    for (let k = 0; k < centers.length; k++) addLevel(0, codes[0][r], k, k === 0 ? 1 : row[k] - centers[k]);
    if (axis && times) addAxisEntries(axis, times[r], addTimed);
    for (let g = centers.length > 0 ? 1 : 0; g < ranks.length; g++) addLevel(g, codes[g][r], 0, 1);
    for (const [s, { column, values: seen }] of shocks.entries()) {
      const level = placeAmong(seen, row[column]);
      if (seen[level] === row[column]) add(starts[ranks.length + s] + level, 1);
      else add(starts[ranks.length + s] + seen.length, 1, row[column]);
    }
    for (const [c, curve] of curves.entries()) {
      for (let j = 0; j < curve.levels.length; j++)
        add(starts[ranks.length + shocks.length + c] + j, curveFunction(curve, j, row[curve.column]));
    }
    if (pauseAfter(r)) yield;
  }
  return { perRow, columns, values };
}

/** For each row, of a curve, a covariate's shocks or a cycle. */
export const CANDIDATE_BYTES = 2000;

/** A rough bound. A row meets its neighbours' levels too, and any two levels of groups may meet. */
export function effectBytes(
  { zones, groups = [], curves = [], shocks = [], axis }: Encoding,
  rows: number,
  terms: number,
): number {
  const levels = groups.reduce((sum, group) => sum + group.levels.length, 0);
  const perRow =
    (zones ? 600 * terms : 0) +
    2500 * groups.length +
    CANDIDATE_BYTES * (curves.length + shocks.length + Number(Boolean(axis?.cycle))) +
    (axis ? 4000 : 0);
  return rows * perRow + 30_000 * terms * (zones?.levels.length ?? 0) + 60 * levels ** 2;
}
