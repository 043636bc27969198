import { ScvcError } from '../../base/errors';
import { fit as fitHere } from '../../api/fit';
import { messageOf } from '../../io/source/source';
import { recordOf } from '../../api/model';
import { resolveOptions } from '../../design/options';
import type { FitOptions, Method, Warning } from '../../base/types';
import { type Columns, crossValidate, latestFold, spatialFolds, totalWeight } from './cross-validate';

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
  /** The same, on the latest times, from a fit to the earlier ones. */
  latestRmse?: number;
  latestCoverage?: number;
  /** For the other families, in place of each RMSE: the mean deviance of a row. */
  meanDeviance?: number;
  crossValidatedDeviance?: number;
  blockDeviance?: number;
  latestDeviance?: number;
  warnings: Warning[];
  error?: { code: string; message: string };
}

export interface Comparison {
  methods: Method[];
  /** 0 skips cross-validation. */
  folds: number;
  /** Asks for a second cross-validation, with this many spatial blocks in each fold. */
  blocksPerFold?: number;
  /** Asks for a forecast of this many of the latest times. */
  latest?: number;
  onProgress: (label: string, fraction: number) => void;
  /** A queue's, to fit elsewhere. */
  fit?: typeof fitHere;
}

/** What a failure begins with, what the progress says, and the names of the two results. */
const STAGES = {
  random: ['In cross-validation', ', cross-validating', 'crossValidated', 'coverage'],
  blocks: ['In cross-validation on blocks', ', cross-validating on blocks', 'block', 'blockCoverage'],
  latest: ['In holding out the latest times', ', forecasting', 'latest', 'latestCoverage'],
};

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
  { folds, blocksPerFold, latest, onProgress: show, fit = fitHere }: Comparison,
) {
  const fits = 1 + folds * (blocksPerFold ? 2 : 1) + (latest ? 1 : 0);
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
  let done = 1;
  const validate = async ([stage, label, errorKey, coverageKey]: string[], count: number, assign: () => Int32Array) => {
    const onProgress: FitOptions['onProgress'] = ({ fraction }) => show(label, (done + count * fraction) / fits);
    try {
      const { error, coverage } = await crossValidate(table, { ...options, onProgress }, record, assign(), fit);
      Object.assign(result, { [errorKey + (record.counting ? 'Deviance' : 'Rmse')]: error, [coverageKey]: coverage });
    } catch (cause) {
      throw new ScvcError(cause instanceof ScvcError ? cause.code : 'INTERNAL', `${stage}: ${messageOf(cause)}`, {
        cause,
      });
    }
    done += count;
  };
  if (folds) await validate(STAGES.random, folds, () => spatialFolds(table, options, record, folds));
  if (folds && blocksPerFold)
    await validate(STAGES.blocks, folds, () => spatialFolds(table, options, record, folds, blocksPerFold));
  if (latest) await validate(STAGES.latest, 1, () => latestFold(table, options, record, latest));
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
      result.error = { code: error instanceof ScvcError ? error.code : 'INTERNAL', message: messageOf(error) };
      if (result.bic === undefined) failures.push(error);
    }
  }
  // When all fail alike the fault is in the input, and there is nothing to compare.
  if (failures.length === methods.length && new Set(failures.map(messageOf)).size === 1) throw failures[0];
  return results;
}
