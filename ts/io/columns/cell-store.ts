const SEPARATOR = '\0';
// A block closes at either size. They are small, as ten thousand columns may each hold an open one.
const BLOCK_CELLS = 256;
const BLOCK_CHARACTERS = 4096;
/** The characters to handle between turns of the event loop. */
const TURN = 1 << 15;

const textOf = ({ buffer, byteOffset, length }: Uint8Array) => Buffer.from(buffer, byteOffset, length).toString();

/** A store as it passes between processes. */
export interface PackedCells {
  packed: Uint8Array[];
  length: number;
}

/**
 * One column's cells as text. Each block of rows is joined and kept outside the heap, because millions of small
 * strings take several times the memory and make the garbage collector stall the event loop.
 */
export class CellStore {
  length: number;
  private readonly packed: Uint8Array[];
  private open: string[] = [];
  private characters = 0;

  constructor({ packed, length }: PackedCells = { packed: [], length: 0 }) {
    this.packed = packed;
    this.length = length;
  }

  /** The cell must hold no NUL. */
  push(cell: string): void {
    this.length++;
    this.characters += cell.length;
    if (this.open.push(cell) >= BLOCK_CELLS || this.characters >= BLOCK_CHARACTERS) this.pack();
  }

  /** Adds a run of empty cells in one step, which keeps a sparse table cheap. */
  padTo(length: number): void {
    while (this.length < length) {
      const more = Math.min(length - this.length, BLOCK_CHARACTERS) - 1;
      this.length += more;
      this.push(SEPARATOR.repeat(more));
    }
  }

  append(other: CellStore): void {
    this.pack();
    for (const block of other.pack().packed) this.packed.push(block);
    this.length += other.length;
  }

  pack(): PackedCells {
    if (this.open.length) this.packed.push(Buffer.from(this.open.join(SEPARATOR)));
    [this.open, this.characters] = [[], 0];
    return { packed: this.packed, length: this.length };
  }

  /** Each block's text, with turns of the event loop between them. */
  private async *texts(): AsyncGenerator<string> {
    let handled = 0;
    for (const block of this.pack().packed) {
      yield textOf(block);
      if ((handled += block.length + 1) < TURN) continue;
      handled = 0;
      await new Promise(setImmediate);
    }
    await new Promise(setImmediate);
  }

  /** Every cell, in one step. */
  toArray(): string[] {
    return this.pack().packed.flatMap((block) => textOf(block).split(SEPARATOR));
  }

  async *blocks(): AsyncGenerator<string[]> {
    for await (const text of this.texts()) yield text.split(SEPARATOR);
  }

  /** Visits the cells that are not empty, and says whether it got through: `visit` stops it by returning false. */
  async everyFilled(visit: (cell: string, row: number) => unknown): Promise<boolean> {
    let row = 0;
    for await (const text of this.texts()) {
      for (let start = 0; start <= text.length; start++, row++) {
        if (start === text.length || text.charCodeAt(start) === 0) continue;
        const next = text.indexOf(SEPARATOR, start);
        const end = next < 0 ? text.length : next;
        if (visit(text.slice(start, end), row) === false) return false;
        start = end;
      }
    }
    return true;
  }
}
