import { ScvcError } from '../errors';
import { fit as fitHere } from '../fit';
import { messageOf } from '../io/limits/source';
import { recordOf } from '../model/model';
import { resolveOptions } from '../options/resolve';
import type { FitOptions, Method, Warning } from '../types';
import { type Columns, crossValidate, totalWeight } from './cross-validate';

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
  /** On random folds: the error, and the share of rows inside their 95% prediction interval. */
  crossValidatedRmse?: number;
  coverage?: number;
  /** The same, on folds of spatial blocks. */
  blockRmse?: number;
  blockCoverage?: number;
  /** For counts and successes, in place of each RMSE: the mean deviance of a row. */
  meanDeviance?: number;
  crossValidatedDeviance?: number;
  blockDeviance?: number;
  warnings: Warning[];
  error?: { code: string; message: string };
}

export interface Comparison {
  methods: Method[];
  /** 0 skips cross-validation. */
  folds: number;
  /** Asks for a second cross-validation, with this many spatial blocks in each fold. */
  blocksPerFold?: number;
  onProgress: (label: string, fraction: number) => void;
  /** A queue's, to fit elsewhere. */
  fit?: typeof fitHere;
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
  { folds, blocksPerFold, onProgress: show, fit = fitHere }: Comparison,
) {
  const fits = 1 + folds * (blocksPerFold ? 2 : 1);
  const start = performance.now();
  const model = await fit(table, { ...options, onProgress: ({ fraction }) => show('', fraction / fits) });
  const seconds = (performance.now() - start) / 1000;
  const record = recordOf(model);
  const counts = model.terms.flatMap(({ name, clusterCount }) => (clusterCount ? [[name, clusterCount] as const] : []));
  Object.assign(result, {
    bic: model.bic,
    df: model.df,
    clusters: counts.length ? Object.fromEntries(counts) : undefined,
    ...(record.counting
      ? { meanDeviance: model.deviance! / totalWeight(table, record) }
      : { rmse: record.measures.rmse }),
    seconds,
    // One set of options serves every method, so each ignores some.
    warnings: model.warnings.filter(({ code }) => code !== 'OPTION_IGNORED'),
  });
  if (!folds) return;
  const validate = (label: string, done: number, blocks?: number) => {
    const onProgress: FitOptions['onProgress'] = ({ fraction }) => show(label, (done + folds * fraction) / fits);
    return crossValidate(table, { ...options, onProgress }, record, folds, blocks, fit);
  };
  const measure = record.counting ? 'Deviance' : 'Rmse';
  const random = await validate(', cross-validating', 1);
  Object.assign(result, { [`crossValidated${measure}`]: random.error, coverage: random.coverage });
  if (!blocksPerFold) return;
  const blocked = await validate(', cross-validating on blocks', 1 + folds, blocksPerFold);
  Object.assign(result, { [`block${measure}`]: blocked.error, blockCoverage: blocked.coverage });
}

/** Fits the methods one after another, so that their times compare. One that fails does not stop the rest. */
export async function compare(table: Columns, options: FitOptions, comparison: Comparison) {
  const { methods, onProgress } = comparison;
  const results: Contender[] = [];
  const failures: unknown[] = [];
  for (const [index, own] of optionsByMethod(options, methods).entries()) {
    const result: Contender = { method: methods[index], warnings: [] };
    const show = (label: string, fraction: number) =>
      onProgress(result.method + label, (index + fraction) / methods.length);
    results.push(result);
    try {
      await measureInto(result, table, own, { ...comparison, onProgress: show });
    } catch (error) {
      const fitted = result.bic !== undefined;
      const stage =
        (result.crossValidatedRmse ?? result.crossValidatedDeviance) === undefined
          ? 'In cross-validation: '
          : 'In cross-validation on blocks: ';
      const message = (fitted ? stage : '') + messageOf(error);
      result.error = { code: error instanceof ScvcError ? error.code : 'INTERNAL', message };
      if (!fitted) failures.push(error);
    }
  }
  // When all fail alike the fault is in the input, and there is nothing to compare.
  if (failures.length === methods.length && new Set(failures.map(messageOf)).size === 1) throw failures[0];
  return results;
}
