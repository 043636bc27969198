// Dummy coding of categorical columns.
import { ScvcError } from '../errors';
import { LIMITS } from '../limits';
import { list, show } from '../wording';

export interface Covariate {
  name: string;
  global: boolean;
  /** If categorical. The first is the reference; each other one is a term. */
  levels?: string[];
  /** If centred: the mean of the fitted rows, which is taken from every value. */
  center?: number;
}

export function tooManyTerms(count: number, limit: 'terms' | 'varyingTerms', advice = ''): ScvcError {
  const what = limit === 'terms' ? 'terms' : 'varying terms';
  return new ScvcError('LIMIT_EXCEEDED', `The model has ${count} ${what}, but the limit is ${LIMITS[limit]}.${advice}`);
}

/** Sets a covariate's levels to those that occur, in numerical order if all are numbers. */
export function learnLevels(covariate: Covariate, seen: string[], codes: Float64Array): void {
  const levels = [...new Set(codes)].map((code) => seen[code]);
  if (levels.length > LIMITS.terms) {
    throw tooManyTerms(levels.length, 'terms', ` Column ${show(covariate.name)} has that many levels.`);
  }
  if (levels.length === 1) {
    throw new ScvcError(
      'COLLINEAR',
      `Column ${show(covariate.name)} is constant: its only level is ${show(levels[0])}.`,
    );
  }
  levels.sort();
  covariate.levels = levels.some((level) => isNaN(Number(level)))
    ? levels
    : levels.sort((a, b) => Number(a) - Number(b));
}

export function* dummies({ name, levels = [] }: Covariate, seen: string[], codes: Float64Array, rows: Int32Array) {
  // One file's '1.0' or '01' is another's 1.
  const sameNumber = (level: string) => {
    const same = levels.filter((known) => Number(known) === Number(level));
    return same.length === 1 ? levels.indexOf(same[0]) : -1;
  };
  const position = seen.map((level) => (levels.includes(level) ? levels.indexOf(level) : sameNumber(level)));
  const unseen = codes.findIndex((code) => position[code] < 0);
  if (unseen >= 0) {
    throw new ScvcError(
      'UNKNOWN_LEVEL',
      `Column ${show(name)}, row ${rows[unseen]}: the level ${show(seen[codes[unseen]])} was not in the fitted data, ` +
        `which had ${list(levels.map(show), 10)}.`,
    );
  }
  const columns: Float64Array[] = [];
  for (let level = 1; level < levels.length; level++) {
    columns.push(codes.map((code) => Number(position[code] === level)));
    yield;
  }
  return columns;
}
