// Angles as people write them: 83°27'52.2"W, N 32°45.58', -83°27′52″ or 83.46°W.

const LONGEST = 40;
const PART = '(\\d{1,3}(?:[.,]\\d+)?)';
/** Word processors bend the marks, and keyboards that lack a degree sign have an ordinal's. */
const DEGREES = '\\s*(?:[°º˚]|deg|d(?=\\s*\\d))\\s*';
const MINUTES = "\\s*['′’‘´m]\\s*";
const SECONDS = `\\s*(?:["″”“s]|['′’´]{2})`;
const MARKED = new RegExp(`^${PART}${DEGREES}(?:${PART}(?:${MINUTES}(?:${PART}(?:${SECONDS})?)?)?)?$`);
const UNMARKED = new RegExp(`^${PART}(?:(?:\\s+|:)${PART}(?:(?:\\s+|:)${PART})?)?$`);
const DASHED = new RegExp(`^${PART}-${PART}(?:-${PART})?$`);
/** A small s after a digit is for seconds. */
const SIDED = /^(?:([NSEW])\s*)?([+−-]?)(\d.*?)\s*([NSEWnew]|(?<!\d)s)?$/;

/**
 * An angle in degrees, negative to the south and west; or else undefined. `60 W` and `12:30:15` may be a power and a
 * time, so without a degree sign a cell is read only where an angle is `expected`.
 */
export function toDegrees(cell: string, expected: boolean): number | undefined {
  const sided = cell.length <= LONGEST ? SIDED.exec(cell) : null;
  if (!sided || (sided[1] && sided[4])) return undefined;
  const [, before, sign, body, after] = sided;
  const side = (before ?? after ?? '').toUpperCase();
  const match = MARKED.exec(body) ?? (expected ? (UNMARKED.exec(body) ?? (side ? DASHED.exec(body) : null)) : null);
  if (!match) return undefined;
  const parts = match.slice(1).flatMap((part) => (part ? Number(part.replace(',', '.')) : []));
  // A bare number is for the reader of numbers, which knows the decimal mark.
  if (!side && body === match[1]) return undefined;
  const [degrees, minutes = 0, seconds = 0] = parts;
  const size = degrees + minutes / 60 + seconds / 3600;
  const negative = sign === '-' || sign === '−';
  // Rounding can give 60 minutes or seconds.
  const wellFormed = parts.slice(0, -1).every(Number.isInteger) && minutes <= 60 && seconds <= 60;
  if (!wellFormed || size > (/[NS]/.test(side) ? 90 : 360) || (negative && /[NE]/.test(side))) return undefined;
  return negative || /[SW]/.test(side) ? -size : size;
}
