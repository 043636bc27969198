// A term's fronts and its steepness, for the page.
import type { Term } from '../../base/types';
import { isAbrupt, steepnessOf } from '../../model/fronts';
import type { FitRecord } from '../../model/record';
import { LIKELY } from '../../model/stretches';
import type { TermDescription } from '../../summary/describe';
import { hasBorder } from '../../summary/fronts';
import { wordsOf } from './labels';
import { pack, packMeans } from './packing';
import type { Layer } from './payload';

/** Those that the summary counts. `sites` and `visits` are the rows of each. */
export function frontsOf(
  record: FitRecord,
  term: Term,
  described: TermDescription,
  [sites, visits]: [number[][], number[][]?],
): Pick<Layer, 'fronts' | 'steepness'> {
  const all = (described.fronts && term.fronts) ?? [];
  const told = all.filter((front) => front.support >= LIKELY && !(isAbrupt(front) && hasBorder(described)));
  const size = told.length > 0 && steepnessOf(term);
  if (!size) return {};
  const { title, heading, key } = wordsOf(term.name, record);
  const [per, unit] = record.space === 'lonlat' ? ['a km', ' km'] : ['for a unit of the coordinates', ''];
  return {
    fronts: {
      unit,
      lines: told.map(({ x, y, gradient, width, support, time }) => ({
        x: pack([...x], 8),
        y: pack([...y], 8),
        gradient: pack([...gradient]),
        width: pack([...width]),
        support,
        step: record.axis?.firsts.indexOf(time) ?? -1,
      })),
    },
    steepness: {
      name: term.name,
      words: {
        heading,
        title: `${title}: steepness`,
        key: `change ${per}`,
        value: 'steepness',
        meaning: `How fast ${key} changes over the map. A front is much steeper than both of its sides.`,
      },
      values: packMeans(sites, size),
      visits: visits && { values: packMeans(visits, size) },
    },
  };
}
