// Numbers as people write them: with either decimal mark, and with thousands grouped.
import { toNumber } from './cells';

export type DecimalMark = '.' | ',';

const GAP = /[ \u00a0\u202f'’]/g;
const styled = (mark: string, group: string) =>
  new RegExp(
    `^[+−-]?(?:(?:\\d+|[1-9]\\d{0,2}(?:${group}\\d{3})+|[1-9]\\d{0,2}(?:${GAP.source}\\d{3})+)(?:${mark}\\d*)?|${mark}\\d+)(?:e[+−-]?\\d+)?$`,
    'i',
  );
const PATTERNS = { '.': styled('\\.', ','), ',': styled(',', '\\.') };

/** More than the digits of any double, and a bound on the patterns' work. */
const LONGEST = 400;

export const isWrittenWith = (mark: DecimalMark, cell: string): boolean =>
  cell.length <= LONGEST && PATTERNS[mark].test(cell);

export const looksNumeric = (cell: string): boolean => isWrittenWith('.', cell) || isWrittenWith(',', cell);

/** Whether it has more digits than a double holds. A database may write a 64-bit one with decimals. */
export const isLongInteger = (cell: string): boolean =>
  cell.length > 15 && /^-?(\d+|\d{16,20}\.0+)$/.test(cell) && !Number.isSafeInteger(Number(cell));

/** A number in the given style, written plainly. Anything else is returned as it is. */
export function plainNumber(cell: string, mark: DecimalMark): string {
  if ((mark === '.' && /^[\d.e+-]*$/i.test(cell)) || !isWrittenWith(mark, cell)) return cell;
  const ungrouped = cell.replace(GAP, '').replaceAll(mark === '.' ? ',' : '.', '');
  return ungrouped.replace(',', '.').replaceAll('−', '-');
}

/** A plain number, or else one with a decimal comma. NaN when it is missing, undefined when it is something else. */
export const numberInEitherStyle = (cell: string) => toNumber(cell) ?? toNumber(plainNumber(cell, ','));
