const MISSING = new Set(['', 'na', 'n/a', '#n/a', 'nan', 'null']);
const NOT_FINITE = /^[+-]?inf(inity)?$/i;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Whether a cell stands for no value. Infinity counts, as no fit can use it. */
export function isMissing(cell: unknown): boolean {
  if (typeof cell === 'number') return !Number.isFinite(cell);
  if (typeof cell !== 'string') return cell === null || cell === undefined;
  const text = cell.trim();
  return MISSING.has(text.toLowerCase()) || NOT_FINITE.test(text);
}

/** A cell's number: NaN when it is missing, undefined when it is something else. */
export function toNumber(cell: unknown): number | undefined {
  let value: number;
  if (typeof cell === 'number') value = cell;
  else if (typeof cell === 'boolean' || typeof cell === 'bigint') value = Number(cell);
  else if (typeof cell === 'string' && DECIMAL.test(cell.trim())) value = Number(cell);
  else return isMissing(cell) ? NaN : undefined;
  return Number.isFinite(value) ? value : NaN;
}
