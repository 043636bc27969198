import { ScvcError } from '../errors';
import { fit } from '../fit';
import { messageOf } from '../io/source';
import { recordOf } from '../model/model';
import { resolveOptions } from '../options/resolve';
import type { FitOptions, Method, Warning } from '../types';
import { crossValidate, type Columns } from './cross-validate';

/** One method's results. After a failure it holds what was measured until then. */
export interface Contender {
  method: Method;
  bic?: number;
  df?: number;
  /** By term. */
  clusters?: Record<string, number>;
  rmse?: number;
  /** Of the fit of all rows, its tuning included. */
  seconds?: number;
  crossValidatedRmse?: number;
  warnings: Warning[];
  error?: { code: string; message: string };
}

export interface Comparison {
  methods: Method[];
  /** 0 skips cross-validation. */
  folds: number;
  onProgress: (label: string, fraction: number) => void;
}

function knowsCriterion(method: Method, { response, criterion }: FitOptions): boolean {
  try {
    return Boolean(resolveOptions({ response, method, criterion }));
  } catch {
    return false;
  }
}

/** Each method's options, checked before any is fitted. A criterion goes to those methods that have it. */
function optionsByMethod(options: FitOptions, methods: Method[]): FitOptions[] {
  const known = methods.some((method) => knowsCriterion(method, options));
  return methods.map((method) => {
    const own = {
      ...options,
      method,
      criterion: known && !knowsCriterion(method, options) ? undefined : options.criterion,
    };
    // A method that ignores the graph has not checked it, so its folds must not use it.
    return resolveOptions(own).options.graph ? own : { ...own, graph: undefined };
  });
}

async function measureInto(
  result: Contender,
  table: Columns,
  options: FitOptions,
  folds: number,
  show: Comparison['onProgress'],
) {
  const start = performance.now();
  const model = await fit(table, { ...options, onProgress: ({ fraction }) => show('', fraction / (folds + 1)) });
  const seconds = (performance.now() - start) / 1000;
  const record = recordOf(model);
  const counts = model.terms.flatMap(({ name, clusterCount }) => (clusterCount ? [[name, clusterCount] as const] : []));
  Object.assign(result, {
    bic: model.bic,
    df: model.df,
    clusters: counts.length ? Object.fromEntries(counts) : undefined,
    rmse: record.measures.rmse,
    seconds,
    // One set of options serves every method, so each ignores some.
    warnings: model.warnings.filter(({ code }) => code !== 'OPTION_IGNORED'),
  });
  if (!folds) return;
  const onProgress: FitOptions['onProgress'] = ({ fraction }) =>
    show(', cross-validating', (1 + folds * fraction) / (folds + 1));
  result.crossValidatedRmse = await crossValidate(table, { ...options, onProgress }, record, folds);
}

/** Fits the methods one after another, so that their times compare. One that fails does not stop the rest. */
export async function compare(table: Columns, options: FitOptions, { methods, folds, onProgress }: Comparison) {
  const results: Contender[] = [];
  const failures: unknown[] = [];
  for (const [index, own] of optionsByMethod(options, methods).entries()) {
    const result: Contender = { method: methods[index], warnings: [] };
    const show = (label: string, fraction: number) =>
      onProgress(result.method + label, (index + fraction) / methods.length);
    results.push(result);
    try {
      await measureInto(result, table, own, folds, show);
    } catch (error) {
      const fitted = result.bic !== undefined;
      const message = (fitted ? 'In cross-validation: ' : '') + messageOf(error);
      result.error = { code: error instanceof ScvcError ? error.code : 'INTERNAL', message };
      if (!fitted) failures.push(error);
    }
  }
  // When all fail alike the fault is in the input, and there is nothing to compare.
  if (failures.length === methods.length && new Set(failures.map(messageOf)).size === 1) throw failures[0];
  return results;
}
