// Cuts lines into cells where quotation marks may enclose delimiters and line breaks. The tests hold it to csv-parse,
// which builds an Error for each record of another length than the first, and so crawls after a title or blank lines.
import { LIMITS } from '../../base/limits';

const QUOTE = '"';

export class QuotedLines {
  private cells: string[] = [];
  /** What has been read of a cell whose closing mark is still to come. */
  private open?: string;
  /** The characters of the record that is unfinished. */
  pending = 0;

  constructor(private readonly delimiter: string) {}

  /** Takes a line with its ending, and returns the record that it completes. A misplaced mark is a SyntaxError. */
  split(line: string): string[] | undefined {
    const { delimiter } = this;
    if (this.open === undefined && !line.includes(QUOTE)) return line.split(delimiter, LIMITS.columns + 1);
    // One cell too many is enough to refuse a line.
    for (let at = 0; at <= line.length && this.cells.length <= LIMITS.columns;) {
      if (this.open === undefined) {
        const end = this.cellEnd(line, at);
        const cell = line.slice(at, end);
        if (!cell.trimStart().startsWith(QUOTE)) {
          this.cells.push(cell);
          at = end + 1;
          continue;
        }
        this.open = '';
        at += cell.indexOf(QUOTE) + 1;
      }
      let close = line.indexOf(QUOTE, at);
      for (; close >= 0 && line[close + 1] === QUOTE; close = line.indexOf(QUOTE, at)) {
        this.open += line.slice(at, close + 1);
        at = close + 2;
      }
      if (close < 0) {
        this.open += line.slice(at);
        this.pending += line.length;
        return undefined;
      }
      const end = this.cellEnd(line, close);
      this.finishCell(this.open + line.slice(at, close), line.slice(close + 1, end));
      at = end + 1;
    }
    const record = this.cells;
    [this.cells, this.pending] = [[], 0];
    return record;
  }

  private cellEnd(line: string, from: number): number {
    const end = line.indexOf(this.delimiter, from);
    return end < 0 ? line.length : end;
  }

  /** Marks that text follows at once, as in `"A"frame`, were part of the cell. */
  private finishCell(quoted: string, after: string): void {
    const bare = !after.trim();
    if (!bare && /^\s/.test(after)) throw new SyntaxError();
    this.cells.push(bare ? quoted : QUOTE + quoted + QUOTE + after);
    this.open = undefined;
  }
}
