// What statistics offices and laboratories write among numbers: marks for no value, flags, and bounds.
import { isMissing } from './cells';

/** Far longer than any of them. The bound keeps the patterns quick on prose. */
const LONGEST = 48;

/** Eurostat's, in the order in which it joins them: break, confidential, ..., estimated, ..., provisional, revised. */
const FLAG_LETTERS = '(?=[a-z])(?!in$)b?c?d?e?f?i?n?p?r?s?u?z?';
const MARK = new RegExp(
  `^(${[
    // Stata's and SAS's dots, with their lettered kinds; dashes; Eurostat's colon, with its flags.
    '[.…·]+|\\.[a-zA-Z_]|[-–—−]+|:( ?@?[a-zA-Z]{1,3})?|\\*+|\\?|/',
    // The US Census Bureau's (X), (D) and (NA), and the [x], [c] and [z] of British statistics.
    '\\([A-Za-z]\\)|\\(NA\\)|\\[[A-Za-z]\\]',
    // A spreadsheet's errors, in any language, and its cell that is too narrow.
    '#[¡¿]?[\\p{Lu}/0_]+[!?]|#N/?[A-Z]|###+',
    // Those of pandas, Python and databases, and "not available".
    '<NA>|None|\\\\N|[nN]\\.[aA]\\.?',
  ].join('|')})$`,
  'u',
);

/** Whether a cell stands for no value when it lies among numbers. In a category it may be a level. */
export const isMark = (cell: string): boolean => cell.length <= LONGEST && MARK.test(cell);

/** These also mark a suppressed value, but are as likely a code, so they count only where a number is asked for. */
const isLetterMark = (cell: string): boolean => /^[NxX]$/.test(cell);

const FLAGGED = new RegExp(
  `^(.*[\\d%])(?:\\s+(${FLAG_LETTERS}|[EPR])|\\s*(\\[(?:[a-zA-Z]|note \\d+)\\]|\\([a-zA-Z]\\)|[*†‡]+)|(?<=[.,]\\d+)([Eepr]))$`,
);

/** The value and the flag of a cell such as `5.09 p`, `5.09 [r]` or `5.09*`. */
export function splitFlag(cell: string): { value: string; flag: string } | undefined {
  const match = cell.length <= LONGEST ? FLAGGED.exec(cell) : null;
  return match ? { value: match[1], flag: match[2] ?? match[3] ?? match[4] } : undefined;
}

/** A flag that is also a unit, such as seconds or days. */
export const couldBeUnit = (flag: string): boolean => /^[cdfns]$/.test(flag);

const BOUND = /^(?:[<>]=?|[≤≥]|(?:less|more) than |under |over )\s*[^\s\d]{0,3}\d|^\p{Sc}?\d[\d.,\s]*[%\p{Sc}]?[+-]$/iu;
const BELOW_DETECTION = /^(<\s*[a-z]{2,4}|n\.?d\.?|b[dq]l|bl[dq]|lo[dq]|\[low\])$/i;

/** Whether a cell says only that the value lies beyond a limit: `<5.5`, `250,000+`, `<LOD`. */
export const isBound = (cell: string): boolean =>
  cell.length <= LONGEST && (BOUND.test(cell) || BELOW_DETECTION.test(cell));

/** Whether a cell has no value, where a number is asked for. */
export const isAbsent = (cell: unknown): boolean =>
  isMissing(cell) || (typeof cell === 'string' && (isMark(cell.trim()) || isLetterMark(cell.trim())));
