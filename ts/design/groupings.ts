// Columns of many levels, each of which has an effect: zones and groups.
import { ScvcError } from '../base/errors';
import { count } from '../base/figures';
import { LIMITS } from '../base/limits';
import { show } from '../base/wording';
import { distinctLevels, positionsAmong } from '../table/levels';

export interface Grouping {
  name: string;
  levels: string[];
}

export interface Groupings {
  zones?: Grouping;
  groups?: Grouping[];
}

/** The zones come first. */
export const groupingsOf = ({ zones, groups = [] }: Groupings): Grouping[] => (zones ? [zones, ...groups] : groups);

export function learnGrouping(grouping: Grouping, seen: string[], codes: Float64Array): void {
  grouping.levels = distinctLevels(grouping.name, seen, codes);
  if (grouping.levels.length < codes.length || codes.length === 0) return;
  throw new ScvcError(
    'COLLINEAR',
    `Column ${show(grouping.name)} has another level in every row, so its effects cannot be told from the noise.`,
  );
}

export function checkGroupings({ zones, groups = [] }: Groupings, varyingTerms: number): void {
  const zoned = (zones?.levels.length ?? 0) * varyingTerms;
  if (zones && zoned > LIMITS.zoneEffects) {
    throw new ScvcError(
      'LIMIT_EXCEEDED',
      `Column ${show(zones.name)} has ${count(zones.levels.length, 'zone')} for each of ${count(varyingTerms, 'varying term')}, ` +
        `but the limit is ${LIMITS.zoneEffects} in all. Use larger zones, or list some terms in 'global'.`,
    );
  }
  const levels = groups.reduce((sum, group) => sum + group.levels.length, 0);
  if (levels <= LIMITS.groupLevels) return;
  throw new ScvcError(
    'LIMIT_EXCEEDED',
    `The groups have ${count(levels, 'level')}, but the limit is ${LIMITS.groupLevels}. If they are areas, use 'zones'.`,
  );
}

/** Each row's place among the levels. Those that the fit did not see follow its own. */
export function levelCodes({ levels }: Grouping, seen: string[], codes: Float64Array): Float64Array {
  const positions = positionsAmong(levels, seen);
  const unseen = seen.filter((_, code) => positions[code] < 0).sort();
  const later = new Map(unseen.map((level, rank) => [level, levels.length + rank]));
  return codes.map((code) => later.get(seen[code]) ?? positions[code]);
}

/** A level that is surely none of these, being longer. */
export const unseenLevel = ({ levels }: Grouping): string =>
  'x'.repeat(1 + levels.reduce((longest, level) => Math.max(longest, level.length), 0));
