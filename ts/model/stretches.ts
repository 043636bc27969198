// Borders that close no cluster: where they run, and how sure they are.
import DisjointSets from 'mnemonist/static-disjoint-set';
import type { Segments, Term } from '../base/types';
import { distance, embed, fitFrame } from '../geometry/frame';
import { type Extent, extentOf } from './extent';
import type { FitRecord } from './record';

/** Support from which a border is called sure, and from which it is mentioned: more often true than not. */
export const SURE = 0.8;
export const LIKELY = 0.5;
/** Fewer pairs than this hardly go round one odd location, which has four to six neighbours. */
export const LEAST_PAIRS = 5;

/** Likely segments that follow on from one another. */
export interface Stretch extends Extent {
  /** Of neighbouring locations. */
  pairs: number;
  surePairs: number;
  /** Means over the pairs. The jump has no sign, since a stretch has no first side. */
  support: number;
  jump: number;
}

export type TimedStretch = Stretch & { time: number };

/** The rows whose `borderSupport` is sure or, if none is, likely. */
export interface Vicinity extends Extent {
  rows: number;
  sure: boolean;
}

/**
 * Groups pairs of rows whose middles lie no farther apart than their two lengths. A shared location would not do: along
 * a straight border on a grid, no two pairs have one.
 */
function chained({ space, x, y }: FitRecord, ends: number[]): number[][] {
  const fitted = (values: Float64Array) => values.filter((value) => !Number.isNaN(value));
  // Only a section needs all the rows, for its axes' ranges.
  const [across, up] = [x, y].map((values) => Float64Array.from(ends, (row) => values[row]));
  const frame = space === 'section' ? fitFrame(space, fitted(x), fitted(y), true) : fitFrame(space, across, up, true);
  const points = embed(frame, across, up);
  const lengths = Array.from({ length: ends.length / 2 }, (_, e) => distance(points, 2 * e, 2 * e + 1));
  const middles = Float64Array.from({ length: 3 * lengths.length }, (_, at) => {
    const first = 2 * at - (at % 3);
    return (points[first] + points[first + 3]) / 2;
  });
  const left = (e: number) => middles[3 * e] - lengths[e];
  const order = [...lengths.keys()].sort((a, b) => left(a) - left(b));
  const sets = new DisjointSets(lengths.length);
  order.forEach((e, rank) => {
    for (let next = rank + 1; next < order.length && left(order[next]) <= middles[3 * e] + lengths[e]; next++) {
      if (distance(middles, e, order[next]) < lengths[e] + lengths[order[next]]) sets.union(e, order[next]);
    }
  });
  return sets.compile();
}

/** Of some of a term's segments, the surest first. */
function stretchesAmong(record: FitRecord, { from, to, support, jump }: Segments, chosen: number[]): Stretch[] {
  if (chosen.length < LEAST_PAIRS) return [];
  const endsOf = (members: number[]) => members.flatMap((e) => [from[e], to[e]]);
  return chained(record, endsOf(chosen))
    .filter((group) => group.length >= LEAST_PAIRS)
    .map((group) => {
      const members = group.map((at) => chosen[at]);
      const meanOf = (valueOf: (e: number) => number) => members.reduce((sum, e) => sum + valueOf(e), 0) / group.length;
      return {
        pairs: members.length,
        surePairs: members.filter((e) => support[e] >= SURE).length,
        support: meanOf((e) => support[e]),
        jump: meanOf((e) => Math.abs(jump[e])),
        ...extentOf(record, endsOf(members)),
      };
    })
    .sort((a, b) => b.surePairs - a.surePairs || b.pairs - a.pairs);
}

const likelyOf = ({ support }: Segments) => [...support.keys()].filter((e) => support[e] >= LIKELY);

/** The lasting ones that part no two clusters. */
export function stretchesOf(record: FitRecord, { segments, clusters }: Term): Stretch[] | undefined {
  if (!segments || !clusters) return undefined;
  const { from, to, time } = segments;
  const open = likelyOf(segments).filter((e) => Number.isNaN(time[e]) && clusters[from[e]] === clusters[to[e]]);
  return stretchesAmong(record, segments, open);
}

export const isSure = ({ surePairs }: Stretch) => surePairs >= LEAST_PAIRS;

/** In order of time: the surest stretch that belongs to each time, if that has a sure one. */
export function timedStretchesOf(record: FitRecord, { segments }: Term): TimedStretch[] | undefined {
  if (!segments || !record.axis) return undefined;
  const likely = likelyOf(segments);
  return [...record.axis.firsts].flatMap((time) => {
    const own = likely.filter((e) => segments.time[e] === time);
    const sure = stretchesAmong(record, segments, own).find(isSure);
    return sure ? [{ time, ...sure }] : [];
  });
}

export function vicinityOf(record: FitRecord, { borderSupport, clusterCount }: Term): Vicinity | undefined {
  if (!borderSupport || clusterCount !== 1) return undefined;
  const sure = borderSupport.some((share) => share >= SURE);
  const rows: number[] = [];
  borderSupport.forEach((share, row) => share >= (sure ? SURE : LIKELY) && rows.push(row));
  return rows.length > 0 ? { rows: rows.length, sure, ...extentOf(record, rows) } : undefined;
}
