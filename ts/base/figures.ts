// Numbers and sentences as plain text.

/** A number to a few significant digits, without cutting into its whole part. A dash stands for none. */
export function figure(value: number | undefined, digits = 4): string {
  if (value === undefined || !Number.isFinite(value)) return '-';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e10)) return Number(value.toPrecision(digits)).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export const fixed = (value: number | undefined, decimals: number): string =>
  value !== undefined && Math.abs(value) < 1e15 ? value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '') : figure(value);

/** Digits enough to tell two numbers apart: projected coordinates share their leading ones. */
export function digitsApart(from: number, to: number): number {
  const shared = Math.floor(Math.log10(Math.max(Math.abs(from), Math.abs(to)) / Math.abs(to - from)));
  return from === to ? 4 : Math.min(8, Math.max(4, shared + 2));
}

/** "a to b". */
export const interval = (from: number, to: number): string =>
  [...new Set([from, to])].map((end) => figure(end, digitsApart(from, to))).join(' to ');

export const percent = (share: number) => `${Math.round(100 * share)}%`;

export const count = (value: number, noun: string): string =>
  `${value.toLocaleString('en-US')} ${noun}${value === 1 ? '' : 's'}`;

/** Text from a file, without the control characters that would break a line or drive a terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** A sentence as lines that fit a terminal. */
export const wrap = (text: string): string[] => text.match(/\S.{0,98}(?=\s|$)|\S+/g) ?? [];

/** The p-value under which a sentence calls something clear. */
export const SIGNIFICANT = 0.05;
const LEAST_P_SHOWN = 0.001;

export const chance = (p: number) => (p < LEAST_P_SHOWN ? `< ${LEAST_P_SHOWN}` : figure(p, 2));
export const pStatement = (p: number) => `p ${p < LEAST_P_SHOWN ? '' : '= '}${chance(p)}`;
