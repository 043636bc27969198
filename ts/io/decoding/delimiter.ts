// Finds what separates the cells of a text file. Papa Parse's own guess takes a decimal comma for the delimiter
// once a title stands above the header, and knows nothing of columns between spaces.
import { looksNumeric } from '../../table/numbers';
import { commonest, DECLARATION, SPACES, splitRecords } from './records';

// In order of preference: a comma can also be a decimal mark, so it loses a tie.
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_BYTES = 1 << 18;
const SAMPLE_ROWS = 60;

const isNumber = (cell: string) => looksNumeric(cell) && !cell.endsWith(',');

const sampleOf = (lines: string[], delimiter: string): string[][] =>
  splitRecords(`${lines.join('\n')}\n`, delimiter)
    .records.slice(0, SAMPLE_ROWS)
    .map((cells) => cells.map((cell) => cell.trim()));

/** How well a way of cutting lines explains them. */
function judge(rows: string[][]) {
  const { value: width, times } = commonest(rows.map((cells) => cells.length).filter((length) => length > 1));
  const numbers = rows.reduce((sum, cells) => sum + (cells.length === width ? cells.filter(isNumber).length : 0), 0);
  // R leaves the column of row names out of the header.
  const fits = (cells: string[]) => cells.length > 1 && (cells.length === width || cells.length === width - 1);
  const headed = rows.some((cells) => fits(cells) && cells.filter(isNumber).length < cells.length / 2);
  return { width, times, numbers, headed, rows: rows.length };
}

/**
 * The delimiter that Excel's `sep=` line declares, or else the one that cuts most lines into equally many cells.
 * Spaces also occur inside cells, so they are the last resort.
 */
export function detectDelimiter(text: Buffer): string {
  const head = text.subarray(0, SAMPLE_BYTES);
  const declared = DECLARATION.exec(head.toString('utf8', 0, 16));
  if (declared) return declared[1];
  const lines = head.toString().match(/^[ \t]*[^#\s].*/gm) ?? [];
  let [chosen, best] = [',', judge([])];
  for (const delimiter of DELIMITERS.filter((candidate) => head.includes(candidate))) {
    const verdict = judge(sampleOf(lines, delimiter));
    if (verdict.times > best.times) [chosen, best] = [delimiter, verdict];
  }
  const settled = best.headed && 2 * best.times > best.rows;
  if (settled && chosen !== '\t') return chosen;

  const spaced = judge(sampleOf(lines.slice(0, SAMPLE_ROWS), SPACES));
  // Columns that were aligned by hand have tabs on some lines and spaces on others.
  if (settled && (spaced.width !== best.width || spaced.times <= best.times)) return chosen;
  const allNumbers = spaced.numbers === spaced.width * spaced.times;
  const explained = (spaced.headed || allNumbers) && 2 * spaced.times >= spaced.rows;
  return explained && spaced.numbers > best.numbers ? SPACES : chosen;
}
