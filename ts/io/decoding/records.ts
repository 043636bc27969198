import { type ParseResult, Parser } from 'papaparse';
import { LIMITS } from '../../base/limits';
import type { Source } from '../source/source';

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
function splitAtSpaces(line: string): string[] | undefined {
  const cells: string[] = [];
  const comment = /^[ \t]*#[ \t]/.test(line);
  for (const [, quoted, bare] of line.matchAll(SPACED_CELL)) {
    if (bare?.startsWith('"')) return comment ? [line] : undefined;
    if (cells.push(bare ?? quoted.replace(/[\\"]"/g, '"')) > LIMITS.columns + 1) break;
  }
  // The mark before a commented header is no column.
  return comment && cells.length > 1 ? [`# ${cells[1]}`, ...cells.slice(2)] : cells;
}

/** What is read between turns of the event loop. */
const PIECE_BYTES = 1 << 16;
/** On the heap, for each character of a line that is nothing but delimiters. */
const CELL_BYTES = 16;
const [LF, CR] = [10, 13];

/** Where the line that holds a byte ends, past its ending. */
function lineEnd(text: Buffer, at: number): number {
  while (at < text.length && text[at] !== LF && !(text[at] === CR && text[at + 1] !== LF)) at++;
  return Math.min(at + 1, text.length);
}

/**
 * Papa Parse knows one line ending a file, and takes a quotation mark after a space for part of the cell. So outside
 * quoted cells a lone CR becomes a line feed, and the spaces that people type before such a cell go.
 */
function regularised(text: string, delimiter: string): string {
  if (!/[ \t]"|\r(?!\n)/.test(text)) return text;
  const mark = `\\u{${delimiter.codePointAt(0)?.toString(16)}}`;
  const quotedCell = `(?<=^|[\\r\\n${mark}])(?:(?!${mark})[ \\t])*("[^"]*(?:""[^"]*)*"?)`;
  return text.replace(new RegExp(`${quotedCell}|\\r(?!\\n)`, 'gu'), (_, cell?: string) => cell ?? '\n');
}

interface Records {
  records: string[][];
  /** What follows them: a record whose quoted cell is still open. */
  rest: string;
  /** The first record whose quotation marks do not enclose a whole cell. */
  malformed?: number;
}

/** Cuts whole lines, the last with its ending too, into records. */
export function splitRecords(lines: string, delimiter: string): Records {
  if (delimiter === SPACES) {
    const records = lines.split(/\r\n?|\n/).map((line) => splitAtSpaces(line.trimEnd()));
    const malformed = records.indexOf(undefined);
    return {
      records: records.slice(0, -1).map((cells) => cells ?? []),
      rest: '',
      malformed: malformed < 0 ? undefined : malformed,
    };
  }
  const text = regularised(lines, delimiter);
  // Its fast mode is the slower one in V8.
  const parser = new Parser({ delimiter, newline: '\n', fastMode: false });
  const { data, errors, meta } = parser.parse(text, 0, true) as ParseResult<string[]>;
  return { records: data, rest: text.slice(meta.cursor), malformed: errors.at(0)?.row };
}

/** Trims a record's cells, and returns how many lines it took. */
function trimCells(cells: string[]): number {
  let lines = 1;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (cell.includes('\n')) lines += cell.split('\n').length - 1;
    cells[at] = cell.trim();
  }
  return lines;
}

/** The rows of UTF-8 text, a batch at a time. Rows with nothing in them are left out. */
export async function* readRows(text: Buffer, delimiter: string, source: Source, firstLine = 1): AsyncGenerator<Row[]> {
  const declared = DECLARATION.test(text.toString('utf8', 0, 16));
  let [start, line] = declared ? [lineEnd(text, 0), firstLine + 1] : [0, firstLine];
  let open = '';
  while (start < text.length) {
    // An open record is parsed again with the next piece, so the pieces grow with it.
    const end = lineEnd(text, start + Math.max(PIECE_BYTES, open.length));
    source.checkRecord(open.length + end - start);
    source.checkRoom(CELL_BYTES * (open.length + end - start));
    const fresh = text.toString('utf8', start, end).replaceAll('\0', '');
    const { records, rest, malformed } = splitRecords(open + fresh + (end < text.length ? '' : '\n'), delimiter);
    const batch: Row[] = [];
    for (const cells of records.slice(0, malformed)) {
      source.checkLimit('columns', cells.length);
      const lines = trimCells(cells);
      if (cells.some(Boolean)) batch.push({ cells, line });
      line += lines;
    }
    if (malformed !== undefined)
      throw source.invalid(`the quotation marks on line ${line} do not enclose a whole cell.`);
    [start, open] = [end, rest];
    yield batch;
    await new Promise(setImmediate);
  }
  if (open) throw source.invalid(`a quotation mark on line ${line} is never closed. The file may be cut short.`);
}
