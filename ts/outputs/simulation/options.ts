import { LIMITS } from '../../base/limits';
import * as is from '../../base/checks';
import { requireFamily } from '../../design/options';
import { openTable } from '../../table/source';
import type { CountDesign } from './responses';
import type { SimulatedFields, SimulateOptions, Smoothness, Study } from './types';

const FIELD_CHECKS = {
  'fields.intercept': is.nonNegative,
  'fields.slope': is.nonNegative,
  'fields.range': is.positive,
  'fields.smoothness': is.that<Smoothness>('0.5 or 1.5', (value) => value === 0.5 || value === 1.5),
} satisfies Record<`fields.${keyof SimulatedFields}`, is.Check<unknown>>;

const fields: is.Check<Required<SimulatedFields>> = (value, option) => {
  if (!is.isRecord(value)) throw is.invalid(option, 'an object such as { intercept: 0.3, slope: 0.15 }', value);
  // Under their full names, so that an error says which option it means.
  const parts = Object.entries(value).map(([name, part]) => [`fields.${name}`, part]);
  const given = is.checkAll(FIELD_CHECKS, Object.fromEntries(parts));
  if (given['fields.intercept'] === undefined && given['fields.slope'] === undefined) {
    throw is.invalid(option, "a standard deviation for 'intercept' or 'slope'", value);
  }
  return {
    intercept: given['fields.intercept'] ?? 0,
    slope: given['fields.slope'] ?? 0,
    range: given['fields.range'] ?? 0.1,
    smoothness: given['fields.smoothness'] ?? 0.5,
  };
};

const CHECKS = {
  study: is.that<Study>("1, 2 or 'smooth'", (value) => value === 1 || value === 2 || value === 'smooth'),
  pattern: is.oneOf('mst-equal', 'mst-unequal', 'no-gap'),
  correlation: is.oneOf('weak', 'strong'),
  n: is.integer(1, LIMITS.rows),
  noise: is.nonNegative,
  family: is.oneOf('gaussian', 'poisson', 'binomial'),
  exposure: is.number('a positive number up to 1e12', (value) => value > 0 && value <= 1e12),
  trials: is.integer(1),
  overdispersion: is.number('a number from 0 to 100', (value) => value >= 0 && value <= 100),
  fields,
  seed: is.integer(0, 2 ** 32 - 1),
  locations: openTable,
} satisfies Record<keyof SimulateOptions, is.Check<unknown>>;

function countDesign(given: is.Checked<typeof CHECKS>): CountDesign | undefined {
  const { family = 'gaussian', exposure, trials, overdispersion = 0 } = given;
  requireFamily(family, given, { noise: ['gaussian'], exposure: ['poisson'], trials: ['binomial'] });
  if (overdispersion > 0 && family !== 'poisson' && !(overdispersion < 1 && (trials ?? 1) > 1)) {
    throw is.invalid('overdispersion', "family 'poisson', or a value under 1 with several trials", overdispersion);
  }
  return family === 'gaussian' ? undefined : { family, size: exposure ?? trials, overdispersion };
}

/** Checks the options and fills in the defaults that do not depend on `locations`. */
export function readOptions(input: unknown) {
  const given = is.checkAll(CHECKS, input);
  const { study = 2, correlation = 'weak', seed = 1, n, locations } = given;
  const { pattern = study === 'smooth' ? 'mst-unequal' : 'mst-equal' } = given;
  // The paper says 0.1 throughout, but its MST-unequal tables come from a script that uses 0.3.
  const { noise = pattern === 'mst-unequal' && study !== 'smooth' ? 0.3 : 0.1 } = given;
  return { study, pattern, correlation, noise, fields: given.fields, seed, n, locations, counts: countDesign(given) };
}
