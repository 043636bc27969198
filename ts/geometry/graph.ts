import DisjointSets from 'mnemonist/static-disjoint-set';
import type { Graph } from '../native/operations';
import { distance, range, TIE } from './frame';
import { argsort, gather } from './order';

export type { Graph };

export function lengthsOf(points: Float64Array, pairs: Int32Array): Float64Array {
  const lengths = new Float64Array(pairs.length / 2);
  for (let e = 0; e < lengths.length; e++) lengths[e] = distance(points, pairs[2 * e], pairs[2 * e + 1]);
  return lengths;
}

function pairsOf(pairs: ArrayLike<number>, edges: Int32Array): Int32Array {
  const ends = new Int32Array(2 * edges.length);
  for (let end = 0; end < ends.length; end++) ends[end] = pairs[2 * edges[end >> 1] + (end & 1)];
  return ends;
}

function edgesWhere({ length }: Float64Array, holds: (edge: number) => boolean): Int32Array {
  const edges = new Int32Array(length);
  let count = 0;
  for (let e = 0; e < length; e++) if (holds(e)) edges[count++] = e;
  return edges.subarray(0, count);
}

/** The edges in the order of one of their sites. Ties keep their order. */
function bySite(edges: Int32Array, sites: Int32Array, siteCount: number): Int32Array {
  const start = new Int32Array(siteCount + 1);
  for (let e = 0; e < sites.length; e++) start[sites[e] + 1]++;
  for (let site = 0; site < siteCount; site++) start[site + 1] += start[site];
  const sorted = new Int32Array(edges.length);
  for (let at = 0; at < edges.length; at++) sorted[start[sites[edges[at]]]++] = edges[at];
  return sorted;
}

/** Drops loops, and repeats but for the shortest. A length that is absent or NaN is the straight distance. */
export function makeGraph(points: Float64Array, ends: ArrayLike<number>, given?: ArrayLike<number>): Graph {
  const [edges, lower, higher] = [0, 1, 2].map(() => new Int32Array(ends.length / 2));
  for (let e = 0; e < edges.length; e++) {
    edges[e] = e;
    lower[e] = Math.min(ends[2 * e], ends[2 * e + 1]);
    higher[e] = Math.max(ends[2 * e], ends[2 * e + 1]);
  }
  const order = bySite(bySite(edges, higher, points.length / 3), lower, points.length / 3);
  const sorted = pairsOf(ends, order);
  const pairs = new Int32Array(ends.length);
  const lengths = new Float64Array(order.length);
  let count = 0;
  for (let at = 0; at < order.length; at++) {
    const i = Math.min(sorted[2 * at], sorted[2 * at + 1]);
    const j = Math.max(sorted[2 * at], sorted[2 * at + 1]);
    if (i === j) continue;
    if (count === 0 || pairs[2 * count - 2] !== i || pairs[2 * count - 1] !== j) {
      pairs[2 * count] = i;
      pairs[2 * count + 1] = j;
      lengths[count++] = Infinity;
    }
    const length = given && given[order[at]] >= 0 ? given[order[at]] : distance(points, i, j);
    lengths[count - 1] = Math.min(lengths[count - 1], length);
  }
  return { pairs: pairs.slice(0, 2 * count), lengths: lengths.slice(0, count) };
}

/** Kruskal's minimum spanning forest, as pairs, the shortest first. Among lengths that tie, the lower sites go first. */
export function spanningTree({ pairs, lengths }: Graph, siteCount: number, scale = range(lengths)[1]): Int32Array {
  const order = argsort(lengths);
  const sorted = gather(lengths, order);
  for (let start = 0, end = 0; start < order.length; start = end) {
    const limit = sorted[start] + Math.min(TIE * scale, 1e-4 * sorted[start]);
    while (sorted[end] <= limit) end++;
    if (end - start > 1) order.subarray(start, end).sort();
  }
  const ends = pairsOf(pairs, order);
  const sets = new DisjointSets(siteCount);
  let size = 0;
  for (let end = 0; end < ends.length && sets.dimension > 1; end += 2) {
    const before = sets.dimension;
    if (sets.union(ends[end], ends[end + 1]).dimension === before) continue;
    ends[size++] = ends[end];
    ends[size++] = ends[end + 1];
  }
  return ends.slice(0, size);
}

/** No two distances on a square grid are in this ratio, so rounding never decides. */
const VOID_RATIO = 3.31;

/**
 * Drops each edge that leaps a void: one whose ends are also joined by a path of much shorter steps, as the graph's spanning
 * `tree` then has. The graph stays as connected as it was, and an island keeps its shortest links.
 */
export function withoutVoids({ pairs, lengths }: Graph, tree: Int32Array, points: Float64Array): Graph {
  const steps = lengthsOf(points, tree);
  const leastStep = new Float64Array(points.length / 3);
  for (let end = tree.length - 1; end >= 0; end--) leastStep[tree[end]] = steps[end >> 1];
  const long = edgesWhere(
    lengths,
    (e) => lengths[e] > VOID_RATIO * Math.max(leastStep[pairs[2 * e]], leastStep[pairs[2 * e + 1]]),
  );
  const sets = new DisjointSets(leastStep.length);
  const leaps = new Uint8Array(lengths.length);
  let shorter = 0;
  for (const at of argsort(gather(lengths, long))) {
    const e = long[at];
    for (; VOID_RATIO * steps[shorter] < lengths[e]; shorter++) sets.union(tree[2 * shorter], tree[2 * shorter + 1]);
    leaps[e] = Number(sets.connected(pairs[2 * e], pairs[2 * e + 1]));
  }
  const kept = edgesWhere(lengths, (e) => !leaps[e]);
  return { pairs: pairsOf(pairs, kept), lengths: gather(lengths, kept) };
}

export function components(pairs: ArrayLike<number>, siteCount: number): DisjointSets {
  const sets = new DisjointSets(siteCount);
  for (let e = 0; e < pairs.length; e += 2) sets.union(pairs[e], pairs[e + 1]);
  return sets;
}
