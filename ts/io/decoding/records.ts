import { StringDecoder } from 'node:string_decoder';
import { CsvError, parse, type Options } from 'csv-parse';
import { ScvcError } from '../../errors';
import { LIMITS } from '../../limits';
import { pieces, type Source } from '../limits/source';

/** One row of a delimited file, with the line that it starts on. */
export interface Row {
  cells: string[];
  line: number;
}

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';
/** Excel's way to name the delimiter. */
export const DECLARATION = /^"?sep=([^\r\n])"?(?=[\r\n])/i;

const NO_CELLS: string[] = [];

export const lenient = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  // One cell too many is enough to refuse a line, so the last takes the rest.
  ignore_last_delimiters: LIMITS.columns + 1,
});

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

/** Text that has a record on each line needs only splitting, which is several times faster than parsing. */
async function* splitRecords(
  text: Buffer,
  delimiter: string,
  source: Source,
): AsyncGenerator<(string[] | undefined)[]> {
  const split = delimiter === SPACES ? splitAtSpaces : (line: string) => line.split(delimiter, LIMITS.columns + 1);
  const cellsOf = (line: string) => (line ? split(line) : NO_CELLS);
  const decoder = new StringDecoder();
  let rest = '';
  for await (const piece of pieces(text)) {
    const fresh = decoder.write(piece);
    source.checkRecord(rest.length);
    rest += fresh;
    if (!/[\r\n]/.test(fresh)) continue;
    // A final CR may be half of a CRLF, so it waits for the next piece.
    const lines = rest.includes('\r') ? rest.split(/\r\n|\n|\r(?!$)/) : rest.split('\n');
    rest = lines.pop() ?? '';
    yield lines.map(cellsOf);
  }
  yield rest.split('\r').map(cellsOf);
}

async function* parseRecords(text: Buffer, delimiter: string, source: Source): AsyncGenerator<string[][]> {
  const batch: string[][] = [];
  const parser = parse({ ...lenient(delimiter), max_record_size: source.longestRecord }).on('data', (cells: string[]) =>
    batch.push(cells),
  );
  // Settles with the failure, if there is one.
  const ended = new Promise<Error | undefined>((resolve) => parser.on('end', resolve).on('error', resolve));
  for await (const piece of pieces(text, 1 << 14)) {
    if (parser.destroyed) break;
    parser.write(piece);
    yield batch.splice(0);
  }
  parser.end();
  const failure = await ended;
  yield batch;
  if (failure instanceof CsvError && failure.code === 'CSV_MAX_RECORD_SIZE')
    source.checkRecord(source.longestRecord + 1);
  if (failure) throw failure;
}

/** The rows of UTF-8 text, a batch at a time. Rows with nothing in them are left out. */
export async function* readRows(text: Buffer, delimiter: string, source: Source, firstLine = 1): AsyncGenerator<Row[]> {
  const declared = DECLARATION.test(text.toString('utf8', 0, 16));
  const quoted = delimiter !== SPACES && text.includes('"');
  const clean = text.includes(0) ? (cell: string) => cell.replaceAll('\0', '').trim() : (cell: string) => cell.trim();
  let line = firstLine;
  const unclosed = (cause?: unknown) =>
    source.invalid(`a quotation mark on line ${line} is never closed. The file may be cut short.`, cause);
  try {
    for await (const records of (quoted ? parseRecords : splitRecords)(text, delimiter, source)) {
      const batch: Row[] = [];
      for (const record of records) {
        if (record === NO_CELLS) {
          line++;
          continue;
        }
        if (!record) throw unclosed();
        source.checkLimit('columns', record.length);
        const cells = record.map(clean);
        if (cells.some(Boolean) && !(declared && line === firstLine)) batch.push({ cells, line });
        line++;
        if (quoted) for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
      }
      yield batch;
    }
  } catch (error) {
    if (error instanceof ScvcError) throw error;
    if (!(error instanceof CsvError)) throw source.invalid(`line ${line} is too long.`, error);
    throw error.code === 'CSV_QUOTE_NOT_CLOSED'
      ? unclosed(error)
      : source.invalid(`the quotation marks on line ${line} do not enclose a whole cell.`, error);
  }
}
