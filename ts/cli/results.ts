import type { Model, Term } from '../base/types';
import { list, show } from '../base/wording';
import { type Dataset, freeName } from '../io/columns/dataset';
import type { ResultColumn } from '../io/writing/layer';
import { writeTable } from '../io/writing/write-table';
import type { FitRecord } from '../model/record';
import { significanceOf } from '../model/significance';
import { axisOf } from './axes';
import { complain } from './terminal';

export type Candidate = [name: string, values: ArrayLike<number> | undefined];

/** Each term's columns together, and then the others. What a method lacks is left out. */
export function resultColumns(
  record: FitRecord,
  terms: readonly Omit<Term, 'global'>[],
  others: Candidate[],
): Candidate[] {
  const ofTerms = terms.flatMap((term) => {
    const { t, p } = significanceOf(term, record) ?? {};
    const columns = {
      beta: term.coefficients,
      se: term.standardErrors,
      t,
      p_fdr: p,
      cluster: term.clusters,
      support: term.borderSupport,
    };
    return Object.entries(columns).map(([prefix, values]): Candidate => [`${prefix}_${term.name}`, values]);
  });
  return [...ofTerms, ...others];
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
