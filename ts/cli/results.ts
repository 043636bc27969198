import { freeName, type Dataset } from '../io/columns/dataset';
import type { ResultColumn } from '../io/writing/layer';
import { writeTable } from '../io/writing/write-table';
import type { FitRecord } from '../model/record';
import { significanceOf } from '../model/significance';
import type { Model, Term } from '../base/types';
import { list, show } from '../base/wording';
import { axisOf } from './axes';
import { complain } from './terminal';

export type Candidate = [name: string, values: ArrayLike<number> | undefined];

/**
 * Each term's estimates, the others, and then how sure each term is. Scripts read columns
 * by place, so new ones go last. What a method lacks is left out.
 */
export function resultColumns(
  record: FitRecord,
  terms: readonly Omit<Term, 'global'>[],
  others: Candidate[],
): Candidate[] {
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
  return [...estimates, ...others, ...evidence];
}

export function fitColumns(model: Model, record: FitRecord): Candidate[] {
  const perRow = { fitted: model.fitted, residual: model.residuals, local_r2: model.localR2 };
  return resultColumns(record, model.terms, Object.entries(perRow));
}

/** Writes the input's columns, and then the results. */
export function writeColumns(path: string, input: Dataset, coordinates: string[], columns: Candidate[]): Promise<void> {
  const taken = new Set(input.columns.map((column) => column.name));
  const renamed: string[] = [];
  const results = columns.flatMap(([wanted, values]): ResultColumn[] => {
    if (!values) return [];
    const name = freeName(wanted, taken);
    if (name !== wanted) renamed.push(show(name));
    taken.add(name);
    return [{ name, values }];
  });
  if (renamed.length)
    complain('warning', `The input has columns named as results, so the new ones are ${list(renamed)}.`);
  const location = coordinates.map((name) => axisOf(input, name) ?? []);
  return writeTable(path, input, results, location);
}
