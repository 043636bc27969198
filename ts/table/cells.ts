const MISSING = /^\s*(?:(?:na|#?n\/a|nan|null|[+-]?inf(?:inity)?)\s*)?$/i;
const DECIMAL = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i;

const [MINUS, POINT, ZERO] = ['-', '.', '0'].map((character) => character.charCodeAt(0));
/** So many digits, and these powers of ten, are exact as doubles. Their quotient is then rounded only once. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** Longer than a program writes a double without an exponent. */
const LONGEST_BARE = 32;

/** The number in a cell such as `-12.5`, which has only digits, and perhaps a minus and a point. Else NaN. */
export function bareNumber(cell: string): number {
  const { length } = cell;
  if (!length || length > LONGEST_BARE) return NaN;
  const first = cell.charCodeAt(0) === MINUS ? 1 : 0;
  let whole = 0;
  let point = -1;
  for (let at = first; at < length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO);
    else if (code === POINT && point < 0) point = at;
    else return NaN;
  }
  const digits = length - first - (point < 0 ? 0 : 1);
  if (!digits || digits > EXACT_DIGITS) return Number(cell);
  return (first ? -whole : whole) / POWERS[point < 0 ? 0 : length - 1 - point];
}

/** Whether a cell stands for no value. Infinity counts, as no fit can use it. */
export function isMissing(cell: unknown): boolean {
  if (typeof cell === 'number') return !Number.isFinite(cell);
  return typeof cell === 'string' ? MISSING.test(cell) : cell === null || cell === undefined;
}

/** A cell's number: NaN when it is missing, undefined when it is something else. */
export function toNumber(cell: unknown): number | undefined {
  let value = typeof cell === 'string' ? bareNumber(cell) : NaN;
  if (!Number.isNaN(value)) return value;
  if (typeof cell === 'number') value = cell;
  else if (typeof cell === 'boolean' || typeof cell === 'bigint') value = Number(cell);
  else if (typeof cell === 'string' && DECIMAL.test(cell)) value = Number(cell);
  else return isMissing(cell) ? NaN : undefined;
  return Number.isFinite(value) ? value : NaN;
}
