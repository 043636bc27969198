import { LIMITS } from '../limits';
import * as is from '../options/checks';
import { openTable } from '../table/source';
import type { SimulateOptions, Study } from './types';

const CHECKS = {
  study: is.that<Study>("1, 2 or 'smooth'", (value) => value === 1 || value === 2 || value === 'smooth'),
  pattern: is.oneOf('mst-equal', 'mst-unequal', 'no-gap'),
  correlation: is.oneOf('weak', 'strong'),
  n: is.integer(1, LIMITS.rows),
  noise: is.nonNegative,
  seed: is.integer(0, 2 ** 32 - 1),
  locations: openTable,
} satisfies Record<keyof SimulateOptions, is.Check<unknown>>;

/** Checks the options and fills in the defaults that do not depend on `locations`. */
export function readOptions(input: unknown) {
  const given = is.checkAll(CHECKS, input);
  const { study = 2, correlation = 'weak', seed = 1, n, locations } = given;
  const { pattern = study === 'smooth' ? 'mst-unequal' : 'mst-equal' } = given;
  // The paper says 0.1 throughout, but its MST-unequal tables come from a script that uses 0.3.
  const { noise = pattern === 'mst-unequal' && study !== 'smooth' ? 0.3 : 0.1 } = given;
  return { study, pattern, correlation, noise, seed, n, locations };
}
