// A column's cells as the levels of a category.
import { pauseAfter, type Steps } from '../base/steps';
import { isMissing, toNumber } from './cells';
import type { FillValues } from './fill-values';
import { isMark } from './marks';
import { badCell, type Cells } from './source';

/** Namibia and North America, and R's missing value. */
const NA = 'NA';

/** Whether it is a country's code in ISO 3166, or a continent's. Of those, only Oceania's is not also a country's. */
const isPlaceCode = (level: string) =>
  /^[A-Z]{2}$/.test(level) &&
  (level === 'OC' || new Intl.DisplayNames('en', { type: 'region', fallback: 'none' }).of(level) !== undefined);

/** Tells which of a column's distinct cells are levels, though they read as "missing". */
export type WordRule = (word: string, others: string[]) => boolean;

/** For a fit. A format that declares text has a null of its own, so there every word is a level. */
export const wordsAsLevels =
  ({ column, textMark }: Cells, fills: FillValues): WordRule =>
  (word, others) => {
    if (textMark) return true;
    if (word !== NA || !others.length || !others.every(isPlaceCode)) return false;
    fills.cautions.push({ kind: 'naAsLevel', column });
    return true;
  };

/** A categorical column: its distinct levels, and each row's index among them, or NaN. */
export function* codesOf(
  source: Cells,
  fills: FillValues,
  isLevel: WordRule = () => false,
): Steps<{ levels: string[]; codes: Float64Array }> {
  const index = new Map<string, number>();
  const codes = new Float64Array(source.cells.length).fill(NaN);
  for (let row = 0; row < codes.length; row++) {
    if (pauseAfter(row)) yield;
    const cell = source.cells[row];
    if ((typeof cell === 'string' ? !cell.trim() : isMissing(cell)) || fills.isDeclared(cell)) continue;
    if (!['string', 'number', 'boolean', 'bigint'].includes(typeof cell))
      throw badCell(source, row, 'text or a number');
    const level = String(cell).trim();
    if (!index.has(level)) index.set(level, index.size);
    codes[row] = index.get(level) as number;
  }
  const seen = [...index.keys()];
  const others = seen.filter((level) => !isMissing(level) && !isMark(level));
  const amongNumbers = others.length > 0 && others.every((level) => toNumber(level) !== undefined);
  const looksMissing = (level: string) => isMissing(level) || (amongNumbers && isMark(level));
  const levels = seen.filter((level) => !looksMissing(level) || isLevel(level, others));
  if (levels.length === seen.length) return { levels, codes };
  const kept = new Map(levels.map((level, code) => [level, code]));
  return { levels, codes: codes.map((code) => kept.get(seen[code]) ?? NaN) };
}
