import { embed, fitFrame } from './frame';
import { spanningTree } from './graph';
import { neighborGraph } from './neighbors';
import { findSites } from './sites';

/** The tree that a fit on the plane uses, as pairs of rows. Rows that share a location are chained together. */
export function planarTree(x: Float64Array, y: Float64Array): Int32Array {
  const sites = findSites(x, y);
  const { order, rowStart } = sites;
  const frame = fitFrame('plane', sites.x, sites.y, true);
  const tree = spanningTree(neighborGraph(frame, embed(frame, sites.x, sites.y)), sites.x.length, 1);
  const ends = Array.from(tree, (site) => order[rowStart[site]]);
  for (let s = 0; s < sites.x.length; s++) {
    for (let i = rowStart[s] + 1; i < rowStart[s + 1]; i++) ends.push(order[i - 1], order[i]);
  }
  return Int32Array.from(ends);
}
