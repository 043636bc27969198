import { freeName, type Dataset } from '../io/dataset';
import { writeTable, type ResultColumn } from '../io/write-table';
import type { FitRecord } from '../model/record';
import { significanceOf } from '../model/significance';
import { findColumn } from '../table/names';
import type { Term } from '../types';
import { list, show } from '../wording';
import { complain } from './terminal';

type Candidate = [name: string, values: ArrayLike<number> | undefined];

/**
 * Writes the input's columns, each term's estimates, the others, and then how sure each term is. Scripts read columns
 * by place, so new ones go last. What a method lacks is left out.
 */
export function writeResults(
  path: string,
  input: Dataset,
  record: FitRecord,
  terms: readonly Omit<Term, 'global'>[],
  others: Candidate[],
): Promise<void> {
  const estimates = terms.flatMap(({ name, coefficients, standardErrors, clusters }): Candidate[] => [
    [`beta_${name}`, coefficients],
    [`se_${name}`, standardErrors],
    [`cluster_${name}`, clusters],
  ]);
  const evidence = terms.flatMap((term): Candidate[] => {
    const { t, p } = significanceOf(term, record) ?? {};
    return [
      [`t_${term.name}`, t],
      [`p_fdr_${term.name}`, p],
      [`support_${term.name}`, term.borderSupport],
    ];
  });
  const inputNames = input.columns.map((column) => column.name);
  const taken = new Set(inputNames);
  const renamed: string[] = [];
  const results = [...estimates, ...others, ...evidence].flatMap(([wanted, values]): ResultColumn[] => {
    if (!values) return [];
    const name = freeName(wanted, taken);
    if (name !== wanted) renamed.push(show(name));
    taken.add(name);
    return [{ name, values }];
  });
  if (renamed.length)
    complain('warning', `The input has columns named as results, so the new ones are ${list(renamed)}.`);
  const location = record.coordinates.map(
    (name) => input.columns[inputNames.indexOf(findColumn(name, inputNames) ?? '')]?.values ?? [],
  );
  return writeTable(path, input, results, location);
}
