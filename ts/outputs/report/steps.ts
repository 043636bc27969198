// A fit's rows by step of the third axis, for the report's control.
import { axisValue } from '../../summary/course';
import type { FitRecord } from '../../model/record';
import type { Places } from '../regions/places';

export interface Steps {
  name: string;
  labels: string[];
  starts: number[];
  /** By visit, in the order of the steps: its place, and its rows. */
  sites: number[];
  rows: number[][];
}

/** A step is a level of the fit: one time, or a run of them where there are many. */
export function stepsOf({ axis }: FitRecord, places: Places): Steps | undefined {
  if (!axis) return undefined;
  const byLevel = Array.from(axis.firsts, () => new Map<number, number[]>());
  places.rows.forEach((rows, place) => {
    for (const row of rows) {
      const visits = byLevel[axis.ofRow[row]];
      if (!visits.get(place)?.push(row)) visits.set(place, [row]);
    }
  });
  const starts = [0];
  for (const visits of byLevel) starts.push(starts[starts.length - 1] + visits.size);
  return {
    name: axis.name,
    labels: Array.from(axis.firsts, (first, level) =>
      [...new Set([first, axis.lasts[level]])].map((value) => axisValue(axis, value)).join(' to '),
    ),
    starts,
    sites: byLevel.flatMap((visits) => [...visits.keys()]),
    rows: byLevel.flatMap((visits) => [...visits.values()]),
  };
}
