/** Union-find. A set is named by its smallest member. */
export class DisjointSets {
  readonly #parent: Int32Array;

  constructor(size: number) {
    this.#parent = new Int32Array(size);
    for (let i = 0; i < size; i++) this.#parent[i] = i;
  }

  find(item: number): number {
    const parent = this.#parent;
    while (parent[item] !== item) item = parent[item] = parent[parent[item]];
    return item;
  }

  /** Returns whether the two were apart. */
  join(first: number, second: number): boolean {
    const a = this.find(first);
    const b = this.find(second);
    this.#parent[Math.max(a, b)] = Math.min(a, b);
    return a !== b;
  }
}
