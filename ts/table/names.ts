import { ScvcError } from '../base/errors';
import { list, show, suggestion } from '../base/wording';
import { namesIn } from './expressions';

export const LONGITUDE = /longitud|(^|[^a-z]|^intpt)(lon|lng|long)($|[^a-z])/i;
export const LATITUDE = /latitud|(^|[^a-z]|^intpt)lat($|[^a-z])/i;
export const DEPTH = /depth|^dep$|pressure|(^|^ctd|[^a-z])(pre?s|press|prdm)($|[^a-z])|dbar|tiefe|profond|profund/i;
export const TIME = /(^|[^a-z])(time|date|day|month|year)($|[^a-z])/i;

export const namesDegrees = ([x, y]: readonly string[]): boolean => LONGITUDE.test(x) && LATITUDE.test(y);
export const namesAngle = (name: string): boolean => LONGITUDE.test(name) || LATITUDE.test(name);

const fold = (name: string) => name.normalize('NFC').replaceAll('\u00a0', ' ').trim().toLowerCase();

/** `Depth [m]` as `Depth`. Ocean Data View may add a role, as in `Depth [m]:PRIMARYVAR`. */
export const withoutUnit = (name: string): string => (/\](:[\w:]+)?$/.test(name) ? name.split('[', 1)[0].trim() : name);

/** The unit in a column's name, unless the name that was asked for has it too. */
export function unitIn(column: string, asked: string): string | undefined {
  return withoutUnit(column) === column || asked.includes('[') ? undefined : /\[([^\]]*)/.exec(column)?.[1];
}

/** The column that a name means: itself, or the only one that differs just in letter case, outer spaces or a unit. */
export function findColumn(name: string, names: readonly string[]): string | undefined {
  if (names.includes(name)) return name;
  const wanted = fold(name);
  const alike = names.filter((other) => fold(other) === wanted);
  const matches = alike.length ? alike : names.filter((other) => fold(withoutUnit(other)) === wanted);
  if (matches.length > 1) {
    throw new ScvcError('UNKNOWN_COLUMN', `Column ${show(name)} could be any of ${list(matches.map(show))}.`);
  }
  return matches[0];
}

/** The columns that a name could mean, by itself or as an expression. */
export function columnsMeant(name: string, names: readonly string[]): string[] {
  const wanted = [name, ...namesIn(name)].map(fold);
  return names.filter((other) => wanted.includes(fold(other)) || wanted.includes(fold(withoutUnit(other))));
}

export function unknownColumn(name: string, names: readonly string[], option: string): ScvcError {
  const present = names.length ? `The columns are ${list(names.map(show), 15)}.` : 'The table has no columns.';
  return new ScvcError(
    'UNKNOWN_COLUMN',
    `There is no column ${show(name)} (named in ${option}).${suggestion(name, names)} ${present}`,
  );
}
