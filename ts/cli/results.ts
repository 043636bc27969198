import { freeName, type Dataset } from '../io/dataset';
import { writeTable, type ResultColumn } from '../io/write-table';
import { findColumn } from '../table/names';
import type { Prediction } from '../types';
import { list, show } from '../wording';
import { complain } from './terminal';

type Candidate = [name: string, values: ArrayLike<number> | undefined];

/** Writes the input's columns, then each term's, then the others. What a method lacks is left out. */
export function writeResults(
  path: string,
  input: Dataset,
  coordinates: readonly string[],
  terms: Prediction['terms'],
  others: Candidate[],
): Promise<void> {
  const candidates = terms.flatMap(({ name, coefficients, standardErrors, clusters }): Candidate[] => [
    [`beta_${name}`, coefficients],
    [`se_${name}`, standardErrors],
    [`cluster_${name}`, clusters],
  ]);
  const inputNames = input.columns.map((column) => column.name);
  const taken = new Set(inputNames);
  const renamed: string[] = [];
  const results = [...candidates, ...others].flatMap(([wanted, values]): ResultColumn[] => {
    if (!values) return [];
    const name = freeName(wanted, taken);
    if (name !== wanted) renamed.push(show(name));
    taken.add(name);
    return [{ name, values }];
  });
  if (renamed.length)
    complain('warning', `The input has columns named as results, so the new ones are ${list(renamed)}.`);
  const location = coordinates.map(
    (name) => input.columns[inputNames.indexOf(findColumn(name, inputNames) ?? '')]?.values ?? [],
  );
  return writeTable(path, input, results, location);
}
