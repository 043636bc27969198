import { ScvcError } from '../errors';
import { list, show, suggestion } from '../wording';

const fold = (name: string) => name.normalize('NFC').trim().toLowerCase();

/** The column that a name means: itself, or the only one that differs just in letter case or outer spaces. */
export function findColumn(name: string, names: readonly string[]): string | undefined {
  if (names.includes(name)) return name;
  const matches = names.filter((other) => fold(other) === fold(name));
  if (matches.length > 1) {
    throw new ScvcError('UNKNOWN_COLUMN', `Column ${show(name)} could be any of ${list(matches.map(show))}.`);
  }
  return matches[0];
}

export function unknownColumn(name: string, names: readonly string[], option: string): ScvcError {
  const present = names.length ? `The columns are ${list(names.map(show), 15)}.` : 'The table has no columns.';
  return new ScvcError(
    'UNKNOWN_COLUMN',
    `There is no column ${show(name)} (named in ${option}).${suggestion(name, names)} ${present}`,
  );
}
