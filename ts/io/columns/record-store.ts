import type { DecimalMark } from '../../table/numbers';
import type { RawColumn } from './dataset';
import type { Source } from '../source/source';
import { TypedColumn } from './typed-cells';

interface Gathered {
  cells: TypedColumn;
  /** Whether its values are all strings. It is absent while they are all null. */
  isText?: boolean;
}

/** Gathers JSON objects into a column for each key. */
export class RecordStore {
  rows = 0;
  private readonly columns = new Map<string, Gathered>();

  /** `bytes` is the size of the JSON, and `mark` the decimal mark of its strings. */
  constructor(
    private readonly bytes: number,
    private readonly source: Source,
    private readonly mark?: DecimalMark,
  ) {}

  private open(name: string): Gathered {
    const column = { cells: new TypedColumn(0, this.source, this.mark) };
    const { size } = this.columns.set(name, column);
    this.source.checkLimit('columns', size);
    this.source.checkLimit('sparseCells', this.rows * size - this.bytes);
    return column;
  }

  add(record: Record<string, unknown>): void {
    const { columns, source } = this;
    for (const name of Object.keys(record)) {
      const value = record[name];
      const column = columns.get(name) ?? this.open(name);
      column.cells.padTo(this.rows);
      column.cells.push(value);
      if (value !== null && column.isText !== false) column.isText = typeof value === 'string';
    }
    source.checkLimit('sparseCells', ++this.rows * columns.size - this.bytes);
    source.checkTable(this.rows, columns.size);
  }

  /** A column of mixed types, such as numbers and "NA", is typed as one of CSV is. */
  finish(): RawColumn[] {
    return Array.from(this.columns, ([name, { cells, isText }]) => {
      cells.padTo(this.rows);
      return { ...cells.named(name), kind: isText ? 'text' : undefined };
    });
  }
}
