// Which of a raster's layers holds a time, or another coordinate's value.
import { range } from '../../geometry/frame';
import { type Calendar, calendarNamed, DAY_SECONDS, isoText, yearsIn } from './times';

/** The selected layers along a dimension other than the map's two. */
export interface Layers {
  dimension: string;
  role?: string;
  /** Each one's place in the file. */
  indices: Int32Array;
  /** For times, in seconds of their calendar. */
  values: Float64Array;
  /** Two for each, where the file gives them. */
  bounds?: Float64Array;
  calendar?: string;
  /** Whether it is a usual year, and no particular one. */
  cyclic?: boolean;
}

/** The least and the most days from one stamp to the next, for a year, a month and a day. Stamps may wander a little. */
const SPACINGS = [
  [359, 367],
  [27, 32],
  [0.9, 1.1],
];

export const calendarOf = ({ calendar = '' }: Pick<Layers, 'calendar'>) => calendarNamed(calendar) as Calendar;

/** The first parts of a time's date: its year, month and day. */
export const dateKey = (seconds: number, calendar: Calendar, parts: number, from = 0): string =>
  Number.isFinite(seconds) ? String(calendar.date(Math.floor(seconds / DAY_SECONDS)).slice(from, parts)) : '';

/** A number of years as a calendar's seconds. A date keeps its month and day, or the last that the month has there. */
export function secondsAt(years: number, isDate: boolean, calendar: Calendar): number {
  if (!(Math.abs(years) < 10_000)) return NaN;
  const counted = isDate || !yearsIn(calendar) ? calendarOf({ calendar: 'proleptic_gregorian' }) : calendar;
  const [start, end] = [0, 1].map((later) => counted.count([Math.floor(years) + later, 1, 1]));
  const seconds = Math.round(DAY_SECONDS * (start + (years - Math.floor(years)) * (end - start)));
  const days = Math.floor(seconds / DAY_SECONDS);
  const [year, month, day] = counted.date(days);
  const last = calendar.count(month === 12 ? [year + 1, 1, 1] : [year, month + 1, 1]) - 1;
  return seconds + DAY_SECONDS * (Math.min(calendar.count([year, month, day]), last) - days);
}

export function spanOfLayers(layers: Layers): string {
  const ends = range(layers.values).map((end) =>
    layers.calendar === undefined ? end : isoText(end, calendarOf(layers)),
  );
  return [...new Set(ends)].join(' to ');
}

const leastGap = (sorted: Float64Array) =>
  sorted.reduce((least, value, i) => (i ? Math.min(least, value - sorted[i - 1]) : least), Infinity);

/** 1, 2 or 3 if there is a layer a year, a month or a day: the parts of a date that tell them apart. Else 0. */
export function periodOf(seconds: Float64Array, calendar: Calendar): number {
  const days = leastGap(seconds.toSorted()) / DAY_SECONDS;
  const parts = 1 + SPACINGS.findIndex(([least, most]) => days >= least && days <= most);
  return parts && new Set(Array.from(seconds, (each) => dateKey(each, calendar, parts))).size === seconds.length
    ? parts
    : 0;
}

/** The last place among ascending values whose value is at most this one, or -1. */
export function lastUpTo(sorted: ArrayLike<number>, value: number): number {
  let [from, to] = [-1, sorted.length - 1];
  while (from < to) {
    const middle = (from + to + 1) >> 1;
    if (sorted[middle] <= value) from = middle;
    else to = middle - 1;
  }
  return from;
}

/** The low and the high edge of each cell around ascending centres: halfway to the next, and no further than `reach`. */
export const edgesAround = (centers: Float64Array, reach = Infinity, lone = 0): Float64Array[] =>
  [-1, 1].map((side) =>
    centers.map((center, i) => {
      const gap = Math.abs((centers[i + side] ?? centers[i - side] ?? center + lone) - center);
      return center + side * Math.min(gap / 2, reach);
    }),
  );

/** The file's own edges for the cells in this order, if each has two that differ. */
export function edgesGiven(bounds: Float64Array | undefined, order: ArrayLike<number>): Float64Array[] | undefined {
  const edges =
    bounds && [Math.min, Math.max].map((end) => Float64Array.from(order, (k) => end(bounds[2 * k], bounds[2 * k + 1])));
  return edges?.[0].every((low, i) => low < edges[1][i]) ? edges : undefined;
}

/** Returns the place among the layers of the one that holds a value, or -1. */
export function layerFinder(layers: Layers): (value: number) => number {
  const { values, bounds, cyclic } = layers;
  const order = Array.from(values.keys())
    .filter((k) => !Number.isNaN(values[k]))
    .sort((a, b) => values[a] - values[b]);
  const sorted = Float64Array.from(order, (k) => values[k]);
  const isTime = layers.calendar !== undefined;
  const given = cyclic ? undefined : edgesGiven(bounds, order);
  const parts = isTime && !given ? periodOf(sorted, calendarOf(layers)) : 0;
  if (parts) {
    const keyOf = (seconds: number) =>
      dateKey(seconds, calendarOf(layers), parts, Number(Boolean(cyclic) && parts > 1));
    const places = new Map(order.map((k) => [keyOf(values[k]), k]));
    return (value) => places.get(keyOf(value)) ?? -1;
  }
  // Levels may be spaced in any way, but a long step between times is a gap in the record.
  const usual = sorted.map((value, i) => (i ? value - sorted[i - 1] : 0)).sort()[(sorted.length + 1) >> 1];
  const [lows, highs] = given ?? edgesAround(sorted, isTime ? 0.75 * usual : Infinity);
  return (value) => {
    const at = lastUpTo(lows, value);
    // A period of time ends just before its upper bound.
    return value < highs[at] || (value === highs[at] && !(given && isTime)) ? order[at] : -1;
  };
}
