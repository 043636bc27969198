import { count } from '../../base/figures';
import { CellStore } from './cell-store';
import type { RawTable } from './dataset';
import { distinctNames } from './header';
import type { Row } from '../decoding/records';
import type { Source } from '../source/source';

/** Gathers rows of text into the columns that a header names. */
export class RowStore {
  /** The columns up to the last that has a name. */
  readonly named: number;
  private readonly stores: CellStore[];
  /** Whether each column has a name or any cell. Trailing delimiters make columns that have neither. */
  private readonly used: boolean[];
  private rows = 0;

  constructor(
    private readonly header: Row,
    private readonly source: Source,
  ) {
    this.stores = header.cells.map(() => new CellStore());
    this.used = header.cells.map(Boolean);
    this.named = this.used.lastIndexOf(true) + 1;
  }

  add({ cells, line }: Row): void {
    const { stores, used, source } = this;
    if (cells.length < this.named || cells.findLastIndex(Boolean) >= stores.length) {
      const hint =
        cells.length < this.named
          ? 'A cell is missing, or the file is cut short.'
          : 'A name is missing, or a cell with the delimiter in it needs quotation marks.';
      throw source.invalid(
        `line ${line} has ${count(cells.length, 'cell')}, but the header on line ${this.header.line} has ` +
          `${count(this.named, 'name')}. ${hint}`,
      );
    }
    source.checkTable(++this.rows, this.named);
    source.addText(cells.reduce((sum, cell) => sum + cell.length, 0));
    for (let column = 0; column < Math.min(stores.length, cells.length); column++) {
      if (!cells[column]) continue;
      stores[column].padTo(this.rows - 1);
      stores[column].push(cells[column]);
      used[column] = true;
    }
  }

  finish(units: string[] = []): RawTable {
    const { source, rows } = this;
    if (!rows) throw source.invalid(`there is no data below the header on line ${this.header.line}.`);
    const columns = distinctNames(this.header.cells, source)
      .map((name, column) => ({ name, cells: this.stores[column], unit: units[column] }))
      .filter((_, column) => this.used[column]);
    source.checkTable(rows, columns.length);
    for (const { cells } of columns) cells.padTo(rows);
    return { columns, rows };
  }
}
