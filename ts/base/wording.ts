import { distance } from 'fastest-levenshtein';
import { inspect } from 'node:util';

/** A value as it should appear in a message: quoted, on one line, and short. */
export function show(value: unknown): string {
  const text = inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
  return text.length > 120 ? `${text.slice(0, 117)}...` : text;
}

/** The first few items, and how many more there are. */
export function list(items: readonly (string | number)[], most = 5): string {
  const head = items.slice(0, most).join(', ');
  return items.length > most ? `${head} and ${items.length - most} more` : head;
}

/** " Did you mean 'x'?" when a candidate is close to the name, otherwise nothing. */
export function suggestion(name: string, candidates: readonly string[]): string {
  const wanted = name.slice(0, 100).toLowerCase();
  let best = '';
  let least = Math.max(2, wanted.length / 2.5) + 0.5;
  for (const candidate of candidates) {
    const lower = candidate.slice(0, 100).toLowerCase();
    const abbreviated = wanted.length >= 3 && lower.startsWith(wanted);
    const edits = Math.min(distance(wanted, lower), abbreviated ? 2 : Infinity);
    if (edits < least && edits < wanted.length) [best, least] = [candidate, edits];
  }
  return best ? ` Did you mean ${show(best)}?` : '';
}

export const rowList = (rows: number[]): string =>
  `${rows.length === 1 ? 'row' : 'rows'} ${list(rows)}, counting from 0`;
