import { types } from 'node:util';
import { LIMITS } from '../base/limits';
import type { ByTerm } from '../base/types';
import { list, show, suggestion } from '../base/wording';
import { type Check, integer, invalid, isRecord, names, nonNegative } from '../base/checks';

const isList = (value: unknown): value is ArrayLike<number> => Array.isArray(value) || types.isTypedArray(value);

export const coordinates: Check<[string, string]> = (value, option) => {
  const [first, second, ...more] = names(value, option);
  if (!second || more.length > 0 || first === second) throw invalid(option, 'two different column names', value);
  return [first, second];
};

export const byTerm: Check<ByTerm> = (value, option) => {
  if (typeof value === 'number') return nonNegative(value, option);
  if (!isRecord(value)) throw invalid(option, 'a number, or an object of numbers by term name', value);
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, each]) => each !== undefined)
      .map(([term, each]) => [term, nonNegative(each, `${option}.${term}`)]),
  );
};

/** A value for each varying term, undefined where it is to be tuned. */
export function perTerm(given: ByTerm | undefined, option: string, terms: readonly string[]): (number | undefined)[] {
  if (typeof given !== 'object') return terms.map(() => given);
  for (const term of Object.keys(given)) {
    if (terms.includes(term)) continue;
    throw invalid(option, `the names of varying terms (${list(terms.map(show), 10)})`, term, suggestion(term, terms));
  }
  return terms.map((term) => (Object.hasOwn(given, term) ? given[term] : undefined));
}

export type Knots = number | { x: number[]; y: number[] };

export const knots: Check<Knots> = (value, option) => {
  if (typeof value === 'number') return integer(1, LIMITS.knots)(value, option);
  if (!Array.isArray(value) || value.length === 0 || value.length > LIMITS.knots) {
    throw invalid(option, `a count, or 1 to ${LIMITS.knots} [x, y] pairs`, value);
  }
  const pairs = Array.from(value, (pair: unknown, i) => {
    if (isList(pair) && pair.length === 2 && Number.isFinite(pair[0]) && Number.isFinite(pair[1])) return pair;
    throw invalid(`${option}[${i}]`, 'an [x, y] pair of finite numbers', pair);
  });
  return { x: pairs.map((pair) => pair[0]), y: pairs.map((pair) => pair[1]) };
};

/** Pairs of input rows. Lengths are given for all of them or for none. */
export interface RowGraph {
  ends: Int32Array;
  lengths?: Float64Array;
}

export const graph: Check<RowGraph> = (value, option) => {
  if (!Array.isArray(value)) throw invalid(option, 'an array of [i, j] or [i, j, length]', value);
  const size = isList(value[0]) && value[0].length === 3 ? 3 : 2;
  const ends = new Int32Array(2 * value.length);
  const lengths = size === 3 ? new Float64Array(value.length) : undefined;
  const isRow = (row: number) => typeof row === 'number' && row === (row | 0) && row >= 0;
  for (let e = 0; e < value.length; e++) {
    const edge: unknown = value[e];
    if (!isList(edge) || edge.length !== size || !isRow(edge[0]) || !isRow(edge[1])) {
      const form = size === 3 ? '[i, j, length]' : '[i, j]';
      throw invalid(`${option}[${e}]`, `${form} over zero-based rows (lengths go on all edges or none)`, edge);
    }
    ends[2 * e] = edge[0];
    ends[2 * e + 1] = edge[1];
    if (lengths)
      lengths[e] = edge[2] >= 0 && Number.isFinite(edge[2]) ? edge[2] : nonNegative(edge[2], `${option}[${e}][2]`);
  }
  return { ends, lengths };
};
