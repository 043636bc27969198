/**
 * Points as a k-d tree in which node i has children 2i + 1 and 2i + 2. Each level covers the whole region and doubles
 * the density, so the levels run from coarse to fine, and the points before any node are a k-d tree themselves.
 */
export class CoarseToFine {
  /** The input row at each node. */
  readonly rows: Int32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  private nearest = new Int32Array();
  private squaredDistances = new Float64Array();

  constructor(x: Float64Array, y: Float64Array) {
    const rows = new Int32Array(x.length);
    const place = (node: number, members: Int32Array, axis: Float64Array, other: Float64Array): void => {
      if (members.length === 0) return;
      const middle = leftSubtreeSize(members.length);
      select(members, middle, axis);
      rows[node] = members[middle];
      place(2 * node + 1, members.subarray(0, middle), other, axis);
      place(2 * node + 2, members.subarray(middle + 1), other, axis);
    };
    place(0, Int32Array.from(x.keys()), x, y);

    this.rows = rows;
    this.x = x.map((_, node) => x[rows[node]]);
    this.y = y.map((_, node) => y[rows[node]]);
  }

  /** Calls `meet` on each node with the nearest of those before it: `neighbors(size of its level)` at most. */
  walk(neighbors: (levelSize: number) => number, meet: (node: number, nearest: Int32Array) => void): void {
    const n = this.rows.length;
    for (let size = 1; size <= n; size *= 2) {
      this.nearest = new Int32Array(neighbors(size));
      this.squaredDistances = new Float64Array(this.nearest.length);
      for (let node = size - 1; node < Math.min(2 * size - 1, n); node++) {
        this.squaredDistances.fill(Infinity);
        this.search(0, node, true);
        meet(node, this.nearest.subarray(0, node));
      }
    }
  }

  private search(node: number, target: number, splitsX: boolean): void {
    if (node >= target) return;
    const { nearest, squaredDistances } = this;
    const last = nearest.length - 1;
    const dx = this.x[target] - this.x[node];
    const dy = this.y[target] - this.y[node];
    const offset = splitsX ? dx : dy;
    this.search(2 * node + (offset < 0 ? 1 : 2), target, !splitsX);
    if (offset * offset >= squaredDistances[last]) return;

    const squared = dx * dx + dy * dy;
    if (squared < squaredDistances[last]) {
      let slot = last;
      for (; slot > 0 && squaredDistances[slot - 1] > squared; slot--) {
        squaredDistances[slot] = squaredDistances[slot - 1];
        nearest[slot] = nearest[slot - 1];
      }
      squaredDistances[slot] = squared;
      nearest[slot] = node;
    }
    this.search(2 * node + (offset < 0 ? 2 : 1), target, !splitsX);
  }
}

/** In a binary tree of this size whose last level fills from the left. */
function leftSubtreeSize(size: number): number {
  const lastLevel = 1 << (31 - Math.clz32(size));
  return Math.min(lastLevel - 1, size - (lastLevel >> 1));
}

/** Hoare's selection: puts the member of that rank by key in its place, with none greater before it and none less after. */
function select(members: Int32Array, rank: number, keys: Float64Array): void {
  for (let low = 0, high = members.length - 1; low < high;) {
    const pivot = keys[members[rank]];
    let i = low;
    let j = high;
    while (i <= j) {
      while (keys[members[i]] < pivot) i++;
      while (keys[members[j]] > pivot) j--;
      if (i > j) break;
      const swapped = members[i];
      members[i++] = members[j];
      members[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}
