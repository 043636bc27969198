// Where two clusters meet.
import type { Term } from '../base/types';
import { canonicalLongitude, range } from '../geometry/frame';
import { GAPS_IN_REACH } from '../prepare/prepared';
import { type Extent, extentOf } from './extent';
import type { FitRecord } from './record';

/** Of a border whose every pair is wider than the usual gaps, as at a strait, the pairs count that are at most this much longer than its shortest. */
const NEARLY_SHORTEST = 1.25;

export interface Meeting extends Extent {
  clusters: readonly [number, number];
  /** Of neighbouring locations, which the extent holds. */
  pairs: number;
  /** The mean of their directions from the first cluster to the second. It is short where the border turns. */
  across: [number, number];
}

/** Gives the step from one row to another, in the unit of the record's `reach`. */
function stepper({ space, x, y }: FitRecord): (from: number, to: number) => [number, number] {
  const [width, height] = [range(x), range(y)].map(([low, high]) => (space === 'section' && high - low) || 1);
  return (from, to) => {
    const east =
      space === 'lonlat'
        ? canonicalLongitude(x[to] - x[from], 0) * Math.cos(((y[from] + y[to]) * Math.PI) / 360)
        : x[to] - x[from];
    return [east / width, (y[to] - y[from]) / height];
  };
}

/** One number for two clusters, in either order. */
const pairOf = (a: number, b: number) => (Math.max(a, b) * (Math.max(a, b) + 1)) / 2 + Math.min(a, b);

/** By segment: whether it leaps a void, as from Biscay to the Mediterranean, where its two clusters come closer elsewhere. */
export function leapsOf(record: FitRecord, { segments, clusters }: Term): boolean[] {
  if (!segments) return [];
  const stepOf = stepper(record);
  const { from, to } = segments;
  const lengths = Array.from(from, (row, e) => Math.hypot(...stepOf(row, to[e])));
  const sides = from.map((row, e) => (clusters ? pairOf(clusters[row], clusters[to[e]]) : 0));
  const shortest = new Map<number, number>();
  lengths.forEach((length, e) => shortest.set(sides[e], Math.min(length, shortest.get(sides[e]) ?? length)));
  return lengths.map((length, e) => {
    const least = shortest.get(sides[e])!;
    return length > (GAPS_IN_REACH * least > record.reach ? NEARLY_SHORTEST * least : record.reach);
  });
}

/** One for each border that has segments. */
export function meetingsOf(record: FitRecord, term: Term): Meeting[] | undefined {
  const { segments, clusters, borders } = term;
  if (!segments || !clusters || !borders?.length) return undefined;
  const [stepOf, leaps] = [stepper(record), leapsOf(record, term)];
  const byBorder = new Map(borders.map((border) => [pairOf(...border.clusters), [] as [number, number][]]));
  segments.from.forEach((from, e) => {
    const to = segments.to[e];
    if (!leaps[e]) byBorder.get(pairOf(clusters[from], clusters[to]))?.push([from, to]);
  });
  return borders.flatMap((border) => {
    const pairs = byBorder
      .get(pairOf(...border.clusters))!
      .map(([from, to]): [number, number] => (clusters[from] === border.clusters[0] ? [from, to] : [to, from]));
    const steps = pairs.map((pair) => stepOf(...pair));
    const meanAlong = (axis: number) =>
      steps.reduce((sum, step) => sum + (step[axis] / Math.hypot(...step) || 0), 0) / steps.length;
    const across: Meeting['across'] = [meanAlong(0), meanAlong(1)];
    const extent = extentOf(record, pairs.flat());
    return pairs.length > 0 ? [{ clusters: border.clusters, pairs: pairs.length, across, ...extent }] : [];
  });
}
