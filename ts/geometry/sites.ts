import { argsort, gather } from './order';

/** The distinct locations, in an order that does not depend on that of the rows. */
export interface Sites {
  x: Float64Array;
  y: Float64Array;
  /** Site s holds the rows order[rowStart[s]] to order[rowStart[s + 1] - 1]. */
  order: Int32Array;
  rowStart: Int32Array;
}

/** Sorted by x and then y. `tieBreakers` order the rows within a site, so that even rounding is the same after a shuffle. */
export function findSites(x: Float64Array, y: Float64Array, tieBreakers: Float64Array[] = []): Sites {
  const order = argsort(x, y, ...tieBreakers);
  const [xs, ys] = [gather(x, order), gather(y, order)];
  const rowStart = new Int32Array(order.length + 1);
  let count = 0;
  for (let i = 0; i < order.length; i++)
    if (i === 0 || xs[i] !== xs[i - 1] || ys[i] !== ys[i - 1]) rowStart[count++] = i;
  rowStart[count] = order.length;
  const firstRows = rowStart.subarray(0, count);
  return { x: gather(xs, firstRows), y: gather(ys, firstRows), order, rowStart: rowStart.slice(0, count + 1) };
}

/** In spacings of the sites, on a square map. Most of a site's neighbours are then in its own strip. */
const STRIP_WIDTH = 16;

/**
 * The same sites along a curve that fills the map: up one strip after another. Neighbours then lie together in memory. It goes
 * by ranks alone, so no change of unit changes it.
 */
export function inStrips({ x, y, order, rowStart }: Sites): Sites {
  const length = Math.ceil(STRIP_WIDTH * Math.sqrt(x.length));
  const next = Int32Array.from({ length: Math.ceil(x.length / length) }, (_, strip) => strip * length);
  const sites = new Int32Array(x.length);
  for (const site of argsort(y)) sites[next[Math.floor(site / length)]++] = site;
  const laid = { x: gather(x, sites), y: gather(y, sites), order: order.slice(), rowStart: rowStart.slice() };
  for (let i = 0, at = 0; i < sites.length; i++) {
    for (let r = rowStart[sites[i]]; r < rowStart[sites[i] + 1]; r++) laid.order[at++] = order[r];
    laid.rowStart[i + 1] = at;
  }
  return laid;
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
