import { count } from '../layout';
import { CellStore } from './cell-store';
import { typeColumns, type Dataset, type NumberStyle } from './dataset';
import { distinctNames, findHeader, startsAsComment, type Header } from './header';
import { looksNumeric, type DecimalMark } from './numbers';
import { readRows, type Row } from './records';
import type { Source } from './source';

/** Rows enough to see past any preamble. */
const LOOKAHEAD = 1000;
const TOTAL = /^(grand )?(totals?|sum):?$/i;

/** Gathers the rows below a header, and leaves out those that are not data. */
class Body {
  private readonly stores: CellStore[];
  /** Whether each column has a name or any cell. Trailing delimiters make columns that have neither. */
  private readonly used: boolean[];
  private readonly named: number;
  /** Notes and totals are data, or errors, only if more data follows them. */
  private held: Row[] = [];
  private rows = 0;

  constructor(
    private readonly header: Header,
    private readonly source: Source,
  ) {
    this.stores = header.names.map(() => new CellStore());
    this.used = header.names.map(Boolean);
    this.named = this.used.lastIndexOf(true) + 1;
  }

  add(row: Row): void {
    if (startsAsComment(row) && (this.header.numeric[0] === 0 || !this.hasNumbers(row))) return;
    if (this.isFooter(row)) {
      this.held.push(row);
      return;
    }
    if (this.held.length) for (const earlier of this.held.splice(0)) this.keep(earlier);
    this.keep(row);
  }

  private hasNumbers({ cells }: Row): boolean {
    return this.header.numeric.some((column) => looksNumeric(cells[column] ?? ''));
  }

  private isFooter({ cells }: Row): boolean {
    if (TOTAL.test(cells[0] || cells[1])) return true;
    // A lone cell of several words is a note; a lone identifier or number is a row with missing values.
    const alone = this.named > 2 && cells.findLastIndex(Boolean) === 0;
    return alone && this.header.numeric.length > 0 && cells[0].includes(' ') && /\p{L}/u.test(cells[0]);
  }

  private keep({ cells, line }: Row): void {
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
    source.checkLimit('rows', ++this.rows);
    for (let column = 0; column < stores.length; column++) {
      stores[column].push(cells[column] ?? '');
      if (cells[column]) used[column] = true;
    }
  }

  async finish(style: NumberStyle): Promise<Dataset> {
    const { source, rows } = this;
    if (!rows) throw source.invalid(`there is no data below the header on line ${this.header.line}.`);
    if (this.held.length) {
      source.warn('SKIPPED_LINES', `line ${this.held[0].line} was taken as the start of totals or notes, and skipped.`);
    }
    const names = distinctNames(this.header.names, source);
    const stores = new Map(
      names.map((name, column) => [name, this.stores[column]] as const).filter((_, column) => this.used[column]),
    );
    return { columns: await typeColumns(stores, source, style), rows };
  }
}

function startBody(top: Row[], source: Source): Body {
  const header = findHeader(top, source);
  const body = new Body(header, source);
  for (const row of top.slice(header.next)) body.add(row);
  return body;
}

export async function readDelimited(text: Buffer, delimiter: string, source: Source, mark?: DecimalMark) {
  const top: Row[] = [];
  let uncommented = 0;
  let body: Body | undefined;
  for await (const batch of readRows(text, delimiter, source)) {
    for (const row of batch) {
      if (body) {
        body.add(row);
        continue;
      }
      top.push(row);
      if (!startsAsComment(row)) uncommented++;
      if (uncommented === LOOKAHEAD || top.length === 20 * LOOKAHEAD) body = startBody(top, source);
    }
  }
  return (body ?? startBody(top, source)).finish({ mark, pointIsDecimal: delimiter === ',' });
}
