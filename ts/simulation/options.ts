import { ScvcError } from '../errors';
import { LIMITS } from '../limits';
import { show, suggestion } from '../wording';
import type { SimulateOptions } from './types';

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const oneOf = (...choices: unknown[]): Rule => [`one of ${choices.map(show).join(', ')}`, (v) => choices.includes(v)];
const wholeNumber = (least: number, most: number): Rule => [
  `a whole number from ${least} to ${most}`,
  (v) => typeof v === 'number' && Number.isInteger(v) && v >= least && v <= most,
];

const RULES: Record<keyof SimulateOptions, Rule> = {
  study: oneOf(1, 2, 'smooth'),
  pattern: oneOf('mst-equal', 'mst-unequal', 'no-gap'),
  correlation: oneOf('weak', 'strong'),
  n: wholeNumber(1, LIMITS.rows),
  noise: ['a finite number, 0 or more', (v) => typeof v === 'number' && v >= 0 && v < Infinity],
  seed: wholeNumber(0, 2 ** 32 - 1),
  locations: ['a table', (v) => typeof v === 'object' && v !== null],
};

/** Checks the options and fills in the defaults that do not depend on `locations`. */
export function readOptions(options: SimulateOptions) {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ScvcError('INVALID_OPTION', `Options of simulate: expected an object, but got ${show(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new ScvcError('UNKNOWN_OPTION', `Unknown option ${show(name)}.${suggestion(name, Object.keys(RULES))}`);
    }
    const [expected, accepts] = RULES[name as keyof SimulateOptions];
    if (value !== undefined && !accepts(value)) {
      throw new ScvcError('INVALID_OPTION', `Option ${name}: expected ${expected}, but got ${show(value)}.`);
    }
  }
  const { study = 2, correlation = 'weak', seed = 1, n, locations } = options;
  const { pattern = study === 'smooth' ? 'mst-unequal' : 'mst-equal' } = options;
  // The paper says 0.1 throughout, but its MST-unequal tables come from a script that uses 0.3.
  const { noise = pattern === 'mst-unequal' && study !== 'smooth' ? 0.3 : 0.1 } = options;
  return { study, pattern, correlation, noise, seed, n, locations };
}
