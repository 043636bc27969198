// The third axis: its working coordinate, and the effects that all rows at one time or depth share.
import { ScvcError } from '../base/errors';
import { show } from '../base/wording';
import type { Axis } from '../design/design';

/** Of the trend. The levels and the changing fields follow whatever is finer. */
const INTERVALS = 12;
/** More distinct times share levels, in runs. That bounds the work, however many there are. */
const MOST_LEVELS = 128;
/** Of a cycle. They span the months. */
const HARMONICS = 6;

/** In the user's unit. */
export interface AxisPlan {
  /** From the first value to the last, with as many distinct values between each two. */
  knots: Float64Array;
  /** Their working coordinates, from 0 to 1. Time keeps its proportions; depth's knots are evenly spaced. */
  places: Float64Array;
  /** The first and last value of each level. */
  firsts: Float64Array;
  lasts: Float64Array;
  /** Of the rows: the mean of each ramp, and of the working coordinate. */
  rampMeans: Float64Array;
  mean: number;
  /** Whether the trend has a straight part. A covariate that is the axis itself holds that already. */
  drifts: boolean;
  /** Whether the level goes round with a period of 1, which for dates is the year. */
  cycle?: true;
}

/** The last place in a sorted array whose value is at most this one, or else 0. */
export function placeAmong(sorted: Float64Array, value: number): number {
  let [low, high] = [0, sorted.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Straight between the knots, and on beyond them. */
export function workingTime({ knots, places }: Pick<AxisPlan, 'knots' | 'places'>, value: number): number {
  const j = Math.min(placeAmong(knots, value), knots.length - 2);
  const share = (value - knots[j]) / (knots[j + 1] - knots[j]);
  return share === 1
    ? places[j + 1]
    : Math.min(share < 1 ? places[j + 1] : Infinity, places[j] + share * (places[j + 1] - places[j]));
}

/** A step of Brownian motion, between two knots: its variance is its width. */
const ramp = (places: Float64Array, j: number, time: number) =>
  Math.min(Math.max(time - places[j], 0), places[j + 1] - places[j]) / Math.sqrt(places[j + 1] - places[j]);

/** Whether a column is the axis but for its unit and origin. */
function follows(column: Float64Array, values: Float64Array, knots: Float64Array): boolean {
  const [first, last] = [knots[0], knots[knots.length - 1]];
  const [start, end] = [first, last].map((value) => column[values.indexOf(value)]);
  const gapAt = (r: number) => (column[r] - start) / (end - start) - (values[r] - first) / (last - first);
  return values.every((_, r) => Math.abs(gapAt(r)) < 1e-3);
}

export const distinctValues = (values: Float64Array): Float64Array =>
  values.toSorted().filter((value, i, sorted) => i === 0 || value > sorted[i - 1]);

export function axisOf({ name, kind, cycle }: Axis, values: Float64Array, covariates: Float64Array[]): AxisPlan {
  const distinct = distinctValues(values);
  const steps = distinct.length - 1;
  if (steps === 0) {
    throw new ScvcError('COLLINEAR', `Column ${show(name)} has only one value, so it is no axis. Leave out '${kind}'.`);
  }
  const span = distinct[steps] - distinct[0];
  if (!(span < Infinity))
    throw new ScvcError('NUMERICAL_FAILURE', `Column ${show(name)} is too large to work with. Rescale it.`);
  const size = Math.min(INTERVALS, steps);
  const knots = Float64Array.from({ length: size + 1 }, (_, j) => distinct[Math.round((j * steps) / size)]);
  const places = knots.map((knot, j) =>
    kind === 'depth' ? Math.round((j * steps) / size) / steps : (knot - knots[0]) / span,
  );
  const levels = Math.min(MOST_LEVELS, distinct.length);
  const startOf = (level: number) => Math.floor((level * distinct.length) / levels);
  const times = values.map((value) => workingTime({ knots, places }, value));
  const meanOf = (valueOf: (time: number) => number) =>
    times.reduce((sum, time) => sum + valueOf(time), 0) / times.length;
  return {
    knots,
    places,
    firsts: Float64Array.from({ length: levels }, (_, level) => distinct[startOf(level)]),
    lasts: Float64Array.from({ length: levels }, (_, level) => distinct[startOf(level + 1) - 1]),
    rampMeans: Float64Array.from({ length: size }, (_, j) => meanOf((time) => ramp(places, j, time))),
    mean: meanOf((time) => time),
    drifts: !covariates.some((column) => follows(column, values, knots)),
    ...(cycle && { cycle }),
  };
}

/** The columns of each block: the levels, with one for any unseen time; the ramps, with one beyond them; the drift; the cycle. */
export const axisBlocks = ({ firsts, knots, drifts, cycle }: AxisPlan): number[] => [
  firsts.length + 1,
  knots.length,
  ...(drifts ? [1] : []),
  ...(cycle ? [2 * HARMONICS] : []),
];

/** A row's entries: one level, and every other column. */
export const axisEntries = (axis: AxisPlan): number =>
  axisBlocks(axis)
    .slice(1)
    .reduce((sum, size) => sum + size, 1);

/** A cycle's functions. The higher harmonics are smaller, so that their one variance makes it smooth. */
export const harmonicsAt = (value: number): number[] =>
  Array.from({ length: 2 * HARMONICS }, (_, j) => {
    const order = 1 + (j >> 1);
    return (j % 2 ? Math.sin : Math.cos)(2 * Math.PI * order * (value - Math.floor(value))) / order ** 2;
  });

/** Calls `add` with each entry's column, among the axis's own, and its value; and for an unseen time, which level it would be. */
export function addAxisEntries(
  axis: AxisPlan,
  value: number,
  add: (column: number, entry: number, unseen?: number) => void,
): void {
  const { places, firsts, lasts, rampMeans } = axis;
  const level = placeAmong(firsts, value);
  const time = workingTime(axis, value);
  if (value >= firsts[level] && value <= lasts[level]) add(level, 1);
  else add(firsts.length, 1, Math.round(time * MOST_LEVELS));
  let column = firsts.length + 1;
  for (let j = 0; j < rampMeans.length; j++) add(column++, ramp(places, j, time) - rampMeans[j]);
  // No row has this one, so it keeps its prior variance: the walk goes on, and intervals widen with the distance.
  add(column++, Math.sqrt(Math.max(0, -time, time - 1)));
  if (axis.drifts) add(column++, time - axis.mean);
  if (axis.cycle) for (const entry of harmonicsAt(value)) add(column++, entry);
}

/** Whether a value lies outside the fitted ones by more than half of a level's usual step. */
export function isBeyond(axis: AxisPlan, value: number): boolean {
  const time = workingTime(axis, value);
  return Math.max(-time, time - 1) > 0.5 / (axis.firsts.length - 1);
}

/** The user's units in one working unit, between the middle two knots. For time that is the same everywhere. */
export function middleScale({ knots, places }: AxisPlan): number {
  const j = (knots.length - 2) >> 1;
  return (knots[j + 1] - knots[j]) / (places[j + 1] - places[j]);
}
