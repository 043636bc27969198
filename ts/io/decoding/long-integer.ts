// Whole numbers too long for a double, such as the cell identifiers of H3 and S2, on their way through JSON.
import { isRecord } from '../../base/checks';
import { isLongInteger } from '../../table/numbers';

export class LongInteger {
  constructor(readonly digits: string) {}

  /** Plain `JSON.stringify` keeps the digits too, as a string. */
  toJSON(): string {
    return this.digits;
  }
}

export const jsonNumber = (text: string): number | LongInteger =>
  isLongInteger(text) ? new LongInteger(text.replace(/^(-?)0+/, '$1')) : Number(text);

/** `JSON.stringify`, with long integers as numbers. */
export function stringify(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') return JSON.stringify(value) ?? 'null';
  if (value instanceof LongInteger) return value.digits;
  if (Array.isArray(value)) return `[${value.map(stringify).join()}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${stringify(member)}`);
  return `{${members.join()}}`;
}
