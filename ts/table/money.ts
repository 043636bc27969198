import { looksNumeric, type DecimalMark } from './numbers';

/** Per cent and per mille; any currency symbol, as in `$`, `US$` and `€`; and the usual currencies in letters. */
const SIGN = '[%‰]|[A-Z]{0,3}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|kr\\.?|zł|Kč|Ft|円|元';
const AMOUNT = new RegExp(`^([+−-]?)(?:(${SIGN})\\s?([+−-]?[\\d.,].*)|([\\d.,].*?)\\s?(${SIGN}))$`, 'u');
/** No amount is longer, and the bound keeps the pattern quick on prose. */
const LONGEST = 48;

/** The sign and the number of a cell such as `$1,379.60`, `-12,50 €`, `7.5%` or, as accountants write a loss, `($5)`. */
export function splitMoney(cell: string): { sign: string; amount: string } | undefined {
  if (cell.length > LONGEST) return undefined;
  const bracketed = /^\((.+)\)$/.exec(cell)?.[1];
  const match = AMOUNT.exec(bracketed ?? cell);
  if (!match) return undefined;
  const amount = (bracketed ? '-' : '') + match[1] + (match[3] ?? match[4]);
  return looksNumeric(amount) ? { sign: match[2] ?? match[5], amount } : undefined;
}

export const isShare = (sign: string | undefined): boolean => sign === '%' || sign === '‰';

/** The decimal mark that goes with a sign, where all its users agree. It settles `$1,234`. */
export const markOfSign = (sign: string | undefined): DecimalMark | undefined =>
  sign !== undefined && /^((US)?\$|[£¥₹₩円元])$/u.test(sign) ? '.' : undefined;
