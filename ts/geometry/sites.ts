import { argsort, gather } from './order';

/** The distinct locations, sorted by x and then y, so that nothing depends on the order of the rows. */
export interface Sites {
  x: Float64Array;
  y: Float64Array;
  /** Site s holds the rows order[rowStart[s]] to order[rowStart[s + 1] - 1]. */
  order: Int32Array;
  rowStart: Int32Array;
}

/** `tieBreakers` order the rows within a site, so that even rounding is the same after a shuffle. */
export function findSites(x: Float64Array, y: Float64Array, tieBreakers: Float64Array[] = []): Sites {
  const order = argsort(x, y, ...tieBreakers);
  const starts: number[] = [];
  for (let i = 0; i < order.length; i++) {
    if (i === 0 || x[order[i]] !== x[order[i - 1]] || y[order[i]] !== y[order[i - 1]]) starts.push(i);
  }
  const firstRows = Int32Array.from(starts, (start) => order[start]);
  starts.push(order.length);
  return { x: gather(x, firstRows), y: gather(y, firstRows), order, rowStart: Int32Array.from(starts) };
}

/** Like `rowStart`, for the runs of a site's rows that share a time. */
export function visitsOf(rowStart: Int32Array, times: Float64Array): Int32Array {
  const starts: number[] = [];
  for (let site = 0; site + 1 < rowStart.length; site++) {
    for (let r = rowStart[site]; r < rowStart[site + 1]; r++)
      if (r === rowStart[site] || times[r] !== times[r - 1]) starts.push(r);
  }
  starts.push(times.length);
  return Int32Array.from(starts);
}
