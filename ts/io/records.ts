import { StringDecoder } from 'node:string_decoder';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseSync } from 'csv-parse/sync';
import { ScvcError } from '../errors';
import { LIMITS } from '../limits';
import { pieces, type Source } from './source';

/** One row of a delimited file, with the line that it starts on. */
export interface Row {
  cells: string[];
  line: number;
}

// In order of preference: a comma can also be a decimal mark, so it loses a tie.
const DELIMITERS = ['\t', ';', '|', ','];
const DECLARATION = /^"?sep=([^\r\n])"?(?=[\r\n])/i;

const LENIENT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
};

/** The value that occurs most often, the larger on a tie, and how often. */
export function commonest(values: readonly number[]): { value: number; times: number } {
  const times = new Map<number, number>();
  for (const value of values) times.set(value, (times.get(value) ?? 0) + 1);
  const [best = [0, 0]] = [...times].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { value: best[0], times: best[1] };
}

/** The delimiter that Excel's `sep=` line declares, or else the one that cuts most lines into equally many cells. */
export function detectDelimiter(text: Buffer): string {
  const head = text.subarray(0, 1 << 18);
  const declared = DECLARATION.exec(head.toString('utf8', 0, 16));
  if (declared) return declared[1];
  const sample = {
    comment: '#',
    comment_no_infix: true,
    skip_empty_lines: true,
    skip_records_with_error: true,
    to: 60,
  };
  let [best, most] = [',', 0];
  for (const delimiter of DELIMITERS.filter((candidate) => head.includes(candidate))) {
    const widths = parseSync(head, { ...LENIENT, ...sample, delimiter }).map((cells) => cells.length);
    const { times } = commonest(widths.filter((width) => width > 1));
    if (times > most) [best, most] = [delimiter, times];
  }
  return best;
}

/** Text without quotation marks needs only splitting, which is several times faster than parsing. */
async function* splitRecords(text: Buffer, delimiter: string): AsyncGenerator<string[][]> {
  const decoder = new StringDecoder();
  let rest = '';
  for await (const piece of pieces(text)) {
    const fresh = decoder.write(piece);
    rest += fresh;
    if (!/[\r\n]/.test(fresh)) continue;
    // A final CR may be half of a CRLF, so it waits for the next piece.
    const lines = rest.split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield lines.map((line) => line.split(delimiter, LIMITS.columns + 1));
  }
  yield rest.split('\r').map((line) => line.split(delimiter, LIMITS.columns + 1));
}

async function* parseRecords(text: Buffer, delimiter: string): AsyncGenerator<string[][]> {
  const batch: string[][] = [];
  const parser = parse({ ...LENIENT, delimiter }).on('data', (cells: string[]) => batch.push(cells));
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
  if (failure) throw failure;
}

/** The rows of UTF-8 text, a batch at a time. Rows with nothing in them are left out. */
export async function* readRows(text: Buffer, delimiter: string, source: Source): AsyncGenerator<Row[]> {
  const declared = DECLARATION.test(text.toString('utf8', 0, 16));
  const quoted = text.includes('"');
  const clean = text.includes(0) ? (cell: string) => cell.replaceAll('\0', '').trim() : (cell: string) => cell.trim();
  let line = 1;
  try {
    for await (const records of (quoted ? parseRecords : splitRecords)(text, delimiter)) {
      const batch: Row[] = [];
      for (const record of records) {
        source.checkLimit('columns', record.length);
        const cells = record.map(clean);
        if (cells.some(Boolean) && !(declared && line === 1)) batch.push({ cells, line });
        line++;
        if (quoted) for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
      }
      yield batch;
    }
  } catch (error) {
    if (error instanceof ScvcError) throw error;
    if (!(error instanceof CsvError)) throw source.invalid(`line ${line} is too long.`, error);
    throw error.code === 'CSV_QUOTE_NOT_CLOSED'
      ? source.invalid(`a quotation mark on line ${line} is never closed. The file may be cut short.`, error)
      : source.invalid(`the quotation marks on line ${line} do not enclose a whole cell.`, error);
  }
}
