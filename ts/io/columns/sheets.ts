import { ScvcError } from '../../base/errors';
import { columnsMeant } from '../../table/names';
import { list, show, suggestion } from '../../base/wording';
import type { Source } from '../source/source';

/**
 * The place of the sheet, layer or file that option `sheet` names. By default it is one of `likely`, the places of
 * those that hold a table: the first whose `headings` have the most of the wanted columns.
 */
export function chooseSheet(
  names: string[],
  noun: string,
  source: Source,
  likely: number[],
  headings: (place: number) => string[],
): number {
  const { sheet, wanted = [] } = source.options;
  const all = list(names.map(show), 15);
  if (sheet === undefined) {
    const found = likely.map((place) => {
      const own = wanted.length && likely.length > 1 ? headings(place) : [];
      return wanted.filter((name) => columnsMeant(name, own).length > 0).length;
    });
    const first = likely[found.indexOf(Math.max(...found))] ?? 0;
    if (likely.length > 1) {
      source.warn(
        'SKIPPED_SHEETS',
        `${noun} ${show(names[first])} was read, out of ${all}. Option 'sheet' picks another.`,
      );
    }
    return first;
  }
  const named = names.findIndex((name) => name.toLowerCase() === String(sheet).toLowerCase());
  const place = named < 0 ? Number(sheet) - 1 : named;
  if (place in names) return place;
  const missing = `${source.label} has no ${noun} ${show(sheet)}.${suggestion(String(sheet), names)}`;
  throw new ScvcError('INVALID_OPTION', `Option 'sheet': ${missing} The ${noun}s are ${all}.`);
}
