// Times and groups in which nothing was seen.
import type { GlmResponse } from '../families/glm-response';
import type { EffectRows } from '../native/operations';

/** Of an empty level, were it like the poorest of the others. */
const UNLIKELY = 1e-3;

/**
 * The columns, at one entry of each row, of the levels that are emptier than chance allows: all zeros, or all successes.
 * Such a level's effect has no bound. Among the others it would make their variance huge, and with it every forecast.
 */
export function emptyLevels(
  { family, rates, weights }: GlmResponse,
  { columns, perRow }: EffectRows,
  entry: number,
): number[] {
  return (family === 'binomial' ? [0, 1] : [0]).flatMap((end) => {
    const levels = new Map<number, { rows: number; atEnd: number }>();
    for (let r = 0; r < rates.length; r++) {
      if (weights[r] === 0) continue;
      const column = columns[r * perRow + entry];
      const level = levels.get(column) ?? levels.set(column, { rows: 0, atEnd: 0 }).get(column)!;
      level.rows++;
      level.atEnd += Number(rates[r] === end);
    }
    const others = [...levels.values()].filter(({ rows, atEnd }) => atEnd < rows);
    const poorest = Math.max(...others.map(({ rows, atEnd }) => (atEnd + 0.5) / (rows + 1)));
    const isEmpty = ({ rows, atEnd }: (typeof others)[number]) => atEnd === rows && poorest ** rows < UNLIKELY;
    // It takes a few others to tell what is usual.
    return others.length < 2 ? [] : [...levels].flatMap(([column, level]) => (isEmpty(level) ? [column] : []));
  });
}
