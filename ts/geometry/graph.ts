import DisjointSets from 'mnemonist/static-disjoint-set';
import type { Graph } from '../native/operations';
import { distance, range, TIE } from './frame';
import { argsort } from './order';

export type { Graph };

/** Drops loops, and repeats but for the shortest. A length that is absent or NaN is the straight distance. */
export function makeGraph(points: Float64Array, ends: ArrayLike<number>, given?: ArrayLike<number>): Graph {
  const keys = new Float64Array(ends.length / 2);
  const measured = new Float64Array(keys.length);
  for (let e = 0; e < keys.length; e++) {
    const i = ends[2 * e];
    const j = ends[2 * e + 1];
    keys[e] = Math.min(i, j) * points.length + Math.max(i, j);
    measured[e] = given && given[e] >= 0 ? given[e] : distance(points, i, j);
  }
  const pairs = new Int32Array(ends.length);
  const lengths = new Float64Array(keys.length);
  let count = 0;
  let previous = -1;
  for (const e of argsort(keys, measured)) {
    if (keys[e] === previous || ends[2 * e] === ends[2 * e + 1]) continue;
    previous = keys[e];
    pairs[2 * count] = Math.min(ends[2 * e], ends[2 * e + 1]);
    pairs[2 * count + 1] = Math.max(ends[2 * e], ends[2 * e + 1]);
    lengths[count++] = measured[e];
  }
  return { pairs: pairs.slice(0, 2 * count), lengths: lengths.slice(0, count) };
}

/** Kruskal's minimum spanning forest, as pairs. Among lengths that tie, the edge of the lower sites goes first. */
export function spanningTree({ pairs, lengths }: Graph, siteCount: number, scale = range(lengths)[1]): Int32Array {
  const order = argsort(lengths);
  for (let start = 0, end = 0; start < order.length; start = end) {
    const limit = lengths[order[start]] + Math.min(TIE * scale, 1e-4 * lengths[order[start]]);
    while (end < order.length && lengths[order[end]] <= limit) end++;
    if (end - start > 1) order.subarray(start, end).sort();
  }
  const sets = new DisjointSets(siteCount);
  const tree = new Int32Array(2 * Math.max(0, siteCount - 1));
  let size = 0;
  for (const e of order) {
    const before = sets.dimension;
    if (sets.union(pairs[2 * e], pairs[2 * e + 1]).dimension === before) continue;
    tree[size++] = pairs[2 * e];
    tree[size++] = pairs[2 * e + 1];
  }
  return tree.slice(0, size);
}

/** No two distances on a square grid are in this ratio, so rounding never decides. */
const VOID_RATIO = 3.31;

/**
 * Drops each edge that leaps a void: one whose ends are also joined by a path of much shorter steps. The graph stays as
 * connected as it was, and an island keeps its shortest links.
 */
export function withoutVoids({ pairs, lengths }: Graph, siteCount: number): Graph {
  const order = argsort(lengths);
  const sets = new DisjointSets(siteCount);
  const leaps = new Uint8Array(lengths.length);
  let shorter = 0;
  for (const e of order) {
    for (; VOID_RATIO * lengths[order[shorter]] < lengths[e]; shorter++) {
      sets.union(pairs[2 * order[shorter]], pairs[2 * order[shorter] + 1]);
    }
    leaps[e] = Number(sets.connected(pairs[2 * e], pairs[2 * e + 1]));
  }
  return { pairs: pairs.filter((_, end) => !leaps[end >> 1]), lengths: lengths.filter((_, e) => !leaps[e]) };
}

export function components(pairs: ArrayLike<number>, siteCount: number): DisjointSets {
  const sets = new DisjointSets(siteCount);
  for (let e = 0; e < pairs.length; e += 2) sets.union(pairs[e], pairs[e + 1]);
  return sets;
}
