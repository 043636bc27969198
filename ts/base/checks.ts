import { ScvcError } from './errors';
import { list, show, suggestion } from './wording';

/** Returns the option's value in its checked form, or throws. */
export type Check<T> = (value: unknown, option: string) => T;

export function invalid(option: string, expected: string, value: unknown, advice = ''): ScvcError {
  return new ScvcError('INVALID_OPTION', `Option '${option}': expected ${expected}, but got ${show(value)}.${advice}`);
}

export function that<T>(expected: string, holds: (value: unknown) => boolean): Check<T> {
  return (value, option) => {
    if (!holds(value)) throw invalid(option, expected, value);
    return value as T;
  };
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

const isName = (value: unknown) => typeof value === 'string' && value !== '';

export const name = that<string>('a column name', isName);
export const flag = that<boolean>('true or false', (value) => typeof value === 'boolean');

export const number = (expected: string, holds: (value: number) => boolean) =>
  that<number>(expected, (value) => Number.isFinite(value) && holds(value as number));

export const positive = number('a positive number', (value) => value > 0);
export const nonNegative = number('a number of at least 0', (value) => value >= 0);

export const integer = (least: number, most = 2 ** 31 - 1) =>
  number(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );

export const names: Check<string[]> = (value, option) => {
  if (!Array.isArray(value) || !Array.from(value).every(isName))
    throw invalid(option, 'an array of column names', value);
  return [...(value as string[])];
};

export const cells: Check<(number | string)[]> = (value, option) => {
  if (!Array.isArray(value) || !Array.from(value).every((cell) => Number.isFinite(cell) || typeof cell === 'string'))
    throw invalid(option, 'an array of finite numbers or text', value);
  return [...(value as (number | string)[])];
};

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return (value, option) => {
    if (choices.includes(value as T)) return value as T;
    const advice = typeof value === 'string' ? suggestion(value, choices) : '';
    throw invalid(option, `one of ${list(choices.map(show), 10)}`, value, advice);
  };
}

export type Checked<Checks> = { [Option in keyof Checks]?: Checks[Option] extends Check<infer T> ? T : never };

/** Checks every option that is present and not undefined. */
export function checkAll<Checks extends Record<string, Check<unknown>>>(
  checks: Checks,
  given: unknown,
): Checked<Checks> {
  if (!isRecord(given)) throw new ScvcError('INVALID_OPTION', `Expected an object of options, but got ${show(given)}.`);
  const checked: Record<string, unknown> = {};
  for (const [option, value] of Object.entries(given)) {
    if (!Object.hasOwn(checks, option)) {
      throw new ScvcError(
        'UNKNOWN_OPTION',
        `Unknown option ${show(option)}.${suggestion(option, Object.keys(checks))}`,
      );
    }
    if (value !== undefined) checked[option] = checks[option](value, option);
  }
  return checked as Checked<Checks>;
}
