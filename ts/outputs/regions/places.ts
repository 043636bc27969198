// How a fit's locations lie on a flat map.
import { range, unbroken } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';

/** Near a pole a degree of longitude has almost no length, and the map would be a sliver. */
const SHORTEST_DEGREE = 0.1;

/** The distinct locations of some rows. */
export interface Places {
  /** The rows at each. */
  rows: number[][];
  /** Longitudes may continue past 180°. */
  x: Float64Array;
  y: Float64Array;
  /** The length of a unit of `x` in units of `y`. Absent where the two cannot be compared. */
  aspect?: number;
}

export const fittedRows = ({ x }: FitRecord): number[] => [...x.keys()].filter((row) => !Number.isNaN(x[row]));

export function placesOf({ space, x: given, y }: FitRecord, chosen: number[]): Places {
  const x = space === 'lonlat' ? unbroken(given) : given;
  const rows: number[][] = [];
  for (const row of chosen.toSorted((a, b) => x[a] - x[b] || y[a] - y[b])) {
    const last = rows.at(-1);
    if (last && x[last[0]] === x[row] && y[last[0]] === y[row]) last.push(row);
    else rows.push([row]);
  }
  const [low, high] = range(y);
  const degreeOfLongitude = Math.max(SHORTEST_DEGREE, Math.cos((((low + high) / 2) * Math.PI) / 180));
  return {
    rows,
    x: Float64Array.from(rows, ([row]) => x[row]),
    y: Float64Array.from(rows, ([row]) => y[row]),
    aspect: space === 'section' ? undefined : space === 'lonlat' ? degreeOfLongitude : 1,
  };
}
