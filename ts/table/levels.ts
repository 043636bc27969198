// Dummy coding of categorical columns.
import { ScvcError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { list, show } from '../base/wording';

export interface Covariate {
  name: string;
  global: boolean;
  /** If categorical. The first is the reference; each other one is a term. */
  levels?: string[];
  /** If centred: the mean of the fitted rows, which is taken from every value. */
  center?: number;
  /** If it is an expression: the columns in it. */
  columns?: string[];
}

export function tooManyTerms(count: number, limit: 'terms' | 'varyingTerms', advice = ''): ScvcError {
  const what = limit === 'terms' ? 'terms' : 'varying terms';
  return new ScvcError('LIMIT_EXCEEDED', `The model has ${count} ${what}, but the limit is ${LIMITS[limit]}.${advice}`);
}

/** In numerical order if all are numbers. */
export function inLevelOrder(levels: string[]): string[] {
  const sorted = levels.toSorted();
  return sorted.some((level) => isNaN(Number(level))) ? sorted : sorted.sort((a, b) => Number(a) - Number(b));
}

/** The levels that occur. */
export function distinctLevels(name: string, seen: string[], codes: Float64Array): string[] {
  const levels = [...new Set(codes)].map((code) => seen[code]);
  if (levels.length === 1) {
    throw new ScvcError('COLLINEAR', `Column ${show(name)} is constant: its only level is ${show(levels[0])}.`);
  }
  return inLevelOrder(levels);
}

/** Those of an earlier fit stay first, so that each term keeps its meaning. */
function afterKnown({ name, levels: known = [] }: Covariate, found: string[]): string[] {
  const positions = positionsAmong(known, found);
  if (known.length > 0 && !positions.includes(0)) {
    const problem = `no row has ${show(known[0])}, with which the other levels are compared`;
    throw new ScvcError('INVALID_VALUE', `Column ${show(name)}: ${problem}. Fit the rows afresh.`);
  }
  return [...known.filter((_, at) => positions.includes(at)), ...found.filter((_, at) => positions[at] < 0)];
}

export function learnLevels(covariate: Covariate, seen: string[], codes: Float64Array): void {
  const levels = afterKnown(covariate, distinctLevels(covariate.name, seen, codes));
  if (levels.length > LIMITS.terms) {
    throw tooManyTerms(levels.length, 'terms', ` Column ${show(covariate.name)} has that many levels.`);
  }
  covariate.levels = levels;
}

/** Where each of some levels stands among the known ones, or −1. One file's '1.0' or '01' is another's 1, and 's10' its 'S10'. */
export function positionsAmong(levels: string[], seen: string[]): number[] {
  const byText = new Map(levels.map((level, position) => [level, position]));
  const loosely = (level: string) =>
    Number.isNaN(Number(level)) ? level.normalize('NFC').toLowerCase() : Number(level);
  const alike = new Map<number | string, number>();
  for (const [position, key] of levels.map(loosely).entries()) alike.set(key, alike.has(key) ? -1 : position);
  return seen.map((level) => byText.get(level) ?? alike.get(loosely(level)) ?? -1);
}

/** The rows whose level the fit did not see. */
export function unseenIn(column: string, levels: string[], seen: string[], codes: Float64Array) {
  const position = positionsAmong(levels, seen);
  const rows: number[] = [];
  for (let row = 0; row < codes.length; row++) if (position[codes[row]] < 0) rows.push(row);
  return { column, rows, levels: seen.filter((_, code) => position[code] < 0) };
}

export function* dummies({ name, levels = [] }: Covariate, seen: string[], codes: Float64Array, rows: Int32Array) {
  const position = positionsAmong(levels, seen);
  const unseen = codes.findIndex((code) => position[code] < 0);
  if (unseen >= 0) {
    throw new ScvcError(
      'UNKNOWN_LEVEL',
      `Column ${show(name)}, row ${rows[unseen]}: the level ${show(seen[codes[unseen]])} was not in the fitted data, ` +
        `which had ${list(levels.map(show), 10)}. To pass over such rows, set missing to 'drop'.`,
    );
  }
  const columns: Float64Array[] = [];
  for (let level = 1; level < levels.length; level++) {
    columns.push(codes.map((code) => Number(position[code] === level)));
    yield;
  }
  return columns;
}
