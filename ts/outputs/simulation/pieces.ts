import DisjointSets from 'mnemonist/static-disjoint-set';

/** The parts of a tree that remain when every edge between two regions is cut. */
export interface Pieces {
  /** For each row, the row that stands for its piece. */
  readonly leaders: Int32Array;
  /** Each piece's size, by its leader. */
  readonly sizes: Map<number, number>;
}

/** `tree` holds flat pairs of rows. */
export function cutTree(tree: Int32Array, regions: Int32Array): Pieces {
  const sets = new DisjointSets(regions.length);
  for (let end = 0; end < tree.length; end += 2) {
    if (regions[tree[end]] === regions[tree[end + 1]]) sets.union(tree[end], tree[end + 1]);
  }
  const leaders = regions.slice();
  for (const rows of sets.compile()) for (const row of rows) leaders[row] = rows[0];
  const sizes = new Map<number, number>();
  for (const row of leaders) sizes.set(row, (sizes.get(row) ?? 0) + 1);
  return { leaders, sizes };
}

/** Chooses the pieces that stay in their region, by their leaders. */
export type Keep = (pieces: Pieces, regions: Int32Array) => number[];

export const largestOfEachRegion: Keep = ({ sizes }, regions) => {
  const smallestFirst = [...sizes].sort((a, b) => a[1] - b[1]);
  return [...new Map(smallestFirst.map(([leader]) => [regions[leader], leader])).values()];
};

export const threeRowsOrMore: Keep = ({ sizes }) =>
  [...sizes].filter(([, size]) => size >= 3).map(([leader]) => leader);

/** The regions once every piece that is not kept has joined the region of a piece that the tree links it to. */
export function absorbPieces(tree: Int32Array, regions: Int32Array, keep: Keep): Int32Array {
  const pieces = cutTree(tree, regions);
  const adjacent = new Map([...pieces.sizes.keys()].map((leader) => [leader, [] as number[]]));
  for (let end = 0; end < tree.length; end++) {
    const from = pieces.leaders[tree[end]];
    const to = pieces.leaders[tree[end ^ 1]];
    if (from !== to) adjacent.get(from)?.push(to);
  }
  // A Map visits what is added while it is read, so this spreads outwards from the kept pieces.
  const settled = new Map(keep(pieces, regions).map((leader) => [leader, regions[leader]]));
  for (const [leader, region] of settled) {
    for (const next of adjacent.get(leader) ?? []) if (!settled.has(next)) settled.set(next, region);
  }
  return regions.map((region, row) => settled.get(pieces.leaders[row]) ?? region);
}
