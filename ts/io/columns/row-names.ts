// R's write.table starts each row with its name, and gives that column no place in the header.
import { looksNumeric } from '../../table/numbers';
import { startsAsComment } from './header';
import type { Row } from '../decoding/records';
import type { Source } from '../source/source';

/** What a text file shows of its writer. */
export interface TextStyle {
  delimiter: string;
  /** Whether its first two lines start with a quotation mark, as R's do unless told otherwise. */
  quoted: boolean;
}

export const styleOf = (text: Buffer, delimiter: string): TextStyle => ({
  delimiter,
  quoted: /^".*[\r\n]+"/.test(text.toString('latin1', 0, 1 << 16)),
});

/** Gives the header an empty first name, if every row below it starts with a name of its own. */
export function nameRowNames(top: Row[], { delimiter, quoted }: TextStyle, source: Source): void {
  const rows = top.filter((row) => !startsAsComment(row));
  const full = rows.at(-1)?.cells.length ?? 0;
  const at = rows.findLastIndex(({ cells }) => cells.length !== full);
  const [header, body] = [rows[at], rows.slice(at + 1)];
  if (at < 0 || header.cells.length !== full - 1 || body.length < 2) return;
  // Every line may end in a delimiter.
  const width = header.cells.findLastIndex(Boolean) + 2;
  if (width < 3) return;
  const allWords = (cells: string[]) => cells.every((cell) => cell && !looksNumeric(cell));
  const headed = allWords(header.cells.slice(0, width - 1)) && !allWords(body[0].cells.slice(0, width));
  const names = body.map(({ cells }) => cells[0]);
  const distinct = names.every(Boolean) && new Set(names).size === names.length;
  // Rows that all end in an empty cell just have a trailing delimiter, and a short title may stand over a full header.
  if (!headed || !distinct || !body.some(({ cells }) => cells[width - 1])) return;

  const counting = names.every((name, row) => /^\d+$/.test(name) && (!row || Number(name) > Number(names[row - 1])));
  // An unquoted comma in every row's number would look the same.
  if (delimiter === ',' && !quoted && !counting && names.some(looksNumeric)) return;
  header.cells.unshift('');
  // Otherwise the header may just lack its last name.
  if (quoted) return;
  const taken = "so each row's first cell was taken as its name, as R writes them, and is in 'column_1'";
  source.warn('RENAMED_COLUMN', `the header on line ${header.line} is one name short, ${taken}.`);
}
