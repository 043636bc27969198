import type { RawColumn } from './dataset';
import type { Source } from '../source/source';
import { CellStore } from './cell-store';
import { cellText } from './typed-cells';

/** Gathers JSON objects into a column for each key. */
export class RecordStore {
  rows = 0;
  private readonly stores = new Map<string, CellStore>();
  /** Whether a key's values are all strings. It is absent while they are all null. */
  private readonly isText = new Map<string, boolean>();

  /** `bytes` is the size of the JSON. */
  constructor(
    private readonly bytes: number,
    private readonly source: Source,
  ) {}

  add(record: Record<string, unknown>): void {
    const { stores, isText, source } = this;
    for (const [name, value] of Object.entries(record)) {
      const store = stores.get(name) ?? new CellStore();
      source.checkLimit('columns', stores.set(name, store).size);
      source.checkLimit('sparseCells', this.rows * stores.size - this.bytes);
      store.padTo(this.rows);
      store.push(cellText(value));
      if (value !== null && isText.get(name) !== false) isText.set(name, typeof value === 'string');
    }
    source.checkLimit('sparseCells', ++this.rows * stores.size - this.bytes);
    source.checkTable(this.rows, stores.size);
  }

  finish(): RawColumn[] {
    for (const store of this.stores.values()) store.padTo(this.rows);
    return Array.from(this.stores, ([name, cells]) => ({
      name,
      cells,
      kind: this.isText.get(name) ? 'text' : undefined,
    }));
  }
}
