import { StringDecoder } from 'node:string_decoder';
import { LIMITS } from '../../base/limits';
import { pieces, type Source } from '../source/source';
import { QuotedLines } from './quoted-lines';

/** One row of a delimited file, with the line that it starts on. */
export interface Row {
  cells: string[];
  line: number;
}

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';
/** Excel's way to name the delimiter. */
export const DECLARATION = /^"?sep=([^\r\n])"?(?=[\r\n])/i;

/** The value that occurs most often, the larger on a tie, and how often. */
export function commonest(values: readonly number[]): { value: number; times: number } {
  const times = new Map<number, number>();
  for (const value of values) times.set(value, (times.get(value) ?? 0) + 1);
  const [best = [0, 0]] = [...times].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { value: best[0], times: best[1] };
}

/** A quoted cell ends at a mark before a space. R escapes the marks within it as `\"`, and others double them. */
const SPACED_CELL = /[ \t]*(?:"(.*?)(?<!\\)"(?=[ \t]|$)|([^ \t]+))/gsy;

/** Undefined if a quotation mark is never closed. */
export function splitAtSpaces(line: string): string[] | undefined {
  const cells: string[] = [];
  const comment = /^[ \t]*#[ \t]/.test(line);
  for (const [, quoted, bare] of line.matchAll(SPACED_CELL)) {
    if (bare?.startsWith('"')) return comment ? [line] : undefined;
    if (cells.push(bare ?? quoted.replace(/[\\"]"/g, '"')) > LIMITS.columns + 1) break;
  }
  // The mark before a commented header is no column.
  return comment && cells.length > 1 ? [`# ${cells[1]}`, ...cells.slice(2)] : cells;
}

/** A line with its ending. A final CR may be half of a CRLF, so it waits for the next piece. */
const WHOLE_LINE = /[^\r\n]*(?:\r\n|\n|\r(?!$))/gy;

/** The lines, with their endings, a batch at a time. */
async function* readLines(text: Buffer, source: Source): AsyncGenerator<string[]> {
  const decoder = new StringDecoder();
  let rest = '';
  for await (const piece of pieces(text)) {
    const fresh = decoder.write(piece);
    source.checkRecord(rest.length);
    rest += fresh;
    if (!/[\r\n]/.test(fresh)) continue;
    const lines = rest.match(WHOLE_LINE) ?? [];
    rest = rest.slice(lines.reduce((length: number, line: string) => length + line.length, 0));
    yield lines;
  }
  yield rest.split(/(?<=\r)/);
}

/** The rows of UTF-8 text, a batch at a time. Rows with nothing in them are left out. */
export async function* readRows(text: Buffer, delimiter: string, source: Source, firstLine = 1): AsyncGenerator<Row[]> {
  const declared = DECLARATION.test(text.toString('utf8', 0, 16));
  const quoted = new QuotedLines(delimiter);
  const clean = text.includes(0) ? (cell: string) => cell.replaceAll('\0', '').trim() : (cell: string) => cell.trim();
  let [line, next] = [firstLine, firstLine];
  const unclosed = () => source.invalid(`a quotation mark on line ${line} is never closed. The file may be cut short.`);
  const recordOf = (content: string) => {
    if (delimiter === SPACES) {
      const cells = splitAtSpaces(content.trimEnd());
      if (!cells) throw unclosed();
      return cells;
    }
    try {
      return quoted.split(content);
    } catch (error) {
      throw source.invalid(`the quotation marks on line ${line} do not enclose a whole cell.`, error);
    }
  };
  for await (const lines of readLines(text, source)) {
    const batch: Row[] = [];
    for (const content of lines) {
      if (!quoted.pending) line = next;
      next++;
      const record = quoted.pending || content.trim() ? recordOf(content) : undefined;
      if (!record) continue;
      source.checkLimit('columns', record.length);
      const cells = record.map(clean);
      if (cells.some(Boolean) && !(declared && line === firstLine)) batch.push({ cells, line });
    }
    source.checkRecord(quoted.pending);
    yield batch;
  }
  if (quoted.pending) throw unclosed();
}
