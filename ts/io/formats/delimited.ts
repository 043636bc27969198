// A table as people lay it out, with titles, comments and totals around it.
import { looksNumeric } from '../../table/numbers';
import type { RawTable } from '../columns/dataset';
import { findHeader, startsAsComment, type Header } from '../columns/header';
import type { Row } from '../decoding/records';
import { nameRowNames, type TextStyle } from '../columns/row-names';
import { RowStore } from '../columns/row-store';
import type { Source } from '../source/source';

/** Rows enough to see past any preamble, and the cells at which a wide table has shown enough. */
const LOOKAHEAD = 1000;
const LOOKAHEAD_CELLS = 500_000;
/** WHP-Exchange's closing line counts too, for a file that has lost its first. */
const TOTAL = /^(grand )?(totals?|sum):?$|^END_DATA$/i;
/** A lone cell after this many empty lines is a slip, not a row. */
const STRAY_GAP = 10;
/** More rows than this are not notes, whatever they look like. */
const MOST_NOTES = 100;
/** Text of this many words is a sentence, and no row's name. */
const SENTENCE_WORDS = 5;

/** Gathers the rows below a header, and leaves out those that are not data. */
class Body {
  private readonly store: RowStore;
  /** Notes and totals are data, or errors, only if more data follows them. */
  private readonly held: Row[] = [];
  private lastKept = Infinity;

  constructor(
    private readonly header: Header,
    private readonly source: Source,
  ) {
    this.store = new RowStore({ cells: header.names, line: header.line }, source);
  }

  add(row: Row): void {
    if (startsAsComment(row) && (this.header.numeric[0] === 0 || !this.hasNumbers(row))) return;
    if (this.lastKept === Infinity && this.isNotice(row)) {
      this.source.warn('SKIPPED_LINES', `line ${row.line} was taken as a notice, and skipped.`);
      return;
    }
    if (this.held.length < MOST_NOTES && this.isFooter(row)) {
      this.held.push(row);
      return;
    }
    if (this.held.length) for (const earlier of this.held.splice(0)) this.store.add(earlier);
    this.store.add(row);
    this.lastKept = row.line;
  }

  private hasNumbers({ cells }: Row): boolean {
    return this.header.numeric.some((column) => looksNumeric(cells[column] ?? ''));
  }

  /** Between the header and the data. Its commas may have cut it up, and a spreadsheet may have padded it. */
  private isNotice(row: Row): boolean {
    const { named } = this.store;
    const filled = row.cells.filter(Boolean);
    if (!this.header.numeric.length || filled.length >= named || filled.some(looksNumeric)) return false;
    const short = row.cells.length < named;
    return (
      (short && filled.length === 1) ||
      ((short || filled.length === 1) && filled.join(' ').split(/\s+/).length >= SENTENCE_WORDS)
    );
  }

  private isFooter({ cells, line }: Row): boolean {
    if (TOTAL.test(cells[0] || cells[1])) return true;
    const { named } = this.store;
    const at = cells.findIndex(Boolean);
    if (at >= named) return true;
    if (named < 2 || cells.findLastIndex(Boolean) !== at) return false;
    if (line - this.lastKept > STRAY_GAP) return true;
    // A lone cell of several words is a note; a lone identifier or number is a row with missing values.
    return named > 2 && at === 0 && this.header.numeric.length > 0 && cells[0].includes(' ') && /\p{L}/u.test(cells[0]);
  }

  finish(): RawTable {
    const table = this.store.finish(this.header.units);
    if (this.held.length) {
      const { line } = this.held[0];
      this.source.warn('SKIPPED_LINES', `line ${line} was taken as the start of totals or notes, and skipped.`);
    }
    return table;
  }
}

/** `style` is that of a text file, which R may have written. */
export async function gatherTable(batches: AsyncIterable<Row[]> | Iterable<Row[]>, source: Source, style?: TextStyle) {
  const top: Row[] = [];
  const startBody = () => {
    if (style) nameRowNames(top, style, source);
    const header = findHeader(top, source);
    const body = new Body(header, source);
    for (const row of top.splice(0).slice(header.next)) body.add(row);
    return body;
  };
  let [uncommented, cells] = [0, 0];
  let body: Body | undefined;
  for await (const batch of batches) {
    for (const row of batch) {
      if (body) {
        body.add(row);
        continue;
      }
      top.push(row);
      cells += row.cells.length;
      if (!startsAsComment(row)) uncommented++;
      if (uncommented === LOOKAHEAD || top.length === 20 * LOOKAHEAD || cells > LOOKAHEAD_CELLS) body = startBody();
    }
  }
  return (body ?? startBody()).finish();
}
