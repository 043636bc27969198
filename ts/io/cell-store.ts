const BLOCK = 4096;
const SEPARATOR = '\0';

/**
 * One column's cells as text. Each block of rows is joined into a single string, because millions of small strings
 * take several times the memory and make the garbage collector stall the event loop.
 */
export class CellStore {
  private readonly packed: string[] = [];
  private open: string[] = [];

  get length(): number {
    return this.packed.length * BLOCK + this.open.length;
  }

  /** The cell must hold no NUL. */
  push(cell: string): void {
    if (this.open.push(cell) < BLOCK) return;
    this.packed.push(this.open.join(SEPARATOR));
    this.open = [];
  }

  padTo(length: number): void {
    while (this.length < length) this.push('');
  }

  /** The cells in order, with a turn of the event loop between blocks. */
  async *blocks(): AsyncGenerator<string[]> {
    for (const block of this.packed) {
      yield block.split(SEPARATOR);
      await new Promise(setImmediate);
    }
    yield this.open;
  }
}
