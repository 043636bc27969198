import { ScvcError } from '../../base/errors';
import { fit as fitHere } from '../../api/fit';
import { messageOf } from '../../io/source/source';
import { resolveOptions } from '../../design/options';
import type { FitOptions, Method, Table, Warning } from '../../base/types';
import { splitOf, validate, type ValidationOptions } from './cross-validate';
import { judgeOf, scoreOf, standardErrorOf } from './losses';
import { type Sample, sampleOf } from './sample';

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
  /** Against a first specification, by kind of folds: this one's error less that one's. */
  differences?: Partial<Record<Stage, { difference: number; standardError: number }>>;
  warnings: Warning[];
  error?: { code: string; message: string };
}

export interface Comparison {
  methods: Method[];
  /** A second specification, for the same folds. Each of the two is then fitted by its own method. */
  against?: FitOptions;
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
export type Stage = keyof typeof STAGES;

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
    const criterion = known && !knowsCriterion(method, options) ? undefined : options.criterion;
    resolveOptions({ ...options, method, criterion });
    return { ...options, method, criterion };
  });
}

/** The kinds of folds that were asked for, each with its count of fits. */
function stagesOf({ folds, blocksPerFold, latest }: Comparison) {
  const all: [Stage, number, ValidationOptions][] = [
    ['random', folds, { folds }],
    ['blocks', blocksPerFold ? folds : 0, { folds, blocks: blocksPerFold }],
    ['latest', latest ? 1 : 0, { latest }],
  ];
  return all.filter(([, fits]) => fits > 0);
}

/** What the first specification's validation left, for the second to be held against. */
type Rivalry = Map<Stage, Awaited<ReturnType<typeof validate>>>;

/** `rivals` set the folds and the measure, and include the sample. */
async function measureInto(
  result: Contender,
  sample: Sample,
  rivals: Sample[],
  comparison: Comparison,
  first: Rivalry,
) {
  const { onProgress: show, fit = fitHere } = comparison;
  const { table, options } = sample;
  const stages = stagesOf(comparison);
  const fits = stages.reduce((sum, [, count]) => sum + count, 1);
  const start = performance.now();
  const model = await fit(table, { ...options, onProgress: ({ fraction }) => show('', fraction / fits) });
  const seconds = (performance.now() - start) / 1000;
  const judge = judgeOf(rivals);
  const fitted = judge.inColumnUnit
    ? await model.predictAsync(table, { threads: options.threads })
    : { predicted: model.fitted };
  const counts = model.terms.flatMap(({ name, clusterCount }) => (clusterCount ? [[name, clusterCount] as const] : []));
  Object.assign(result, {
    bic: model.bic,
    df: model.df,
    clusters: counts.length ? Object.fromEntries(counts) : undefined,
    [judge.squared ? 'rmse' : 'meanDeviance']: scoreOf(judge, fitted).error,
    seconds,
    // One set of options serves every method, so each ignores some.
    warnings: model.warnings.filter(({ code }) => code !== 'OPTION_IGNORED'),
  });
  let done = 1;
  for (const [stage, count, how] of stages) {
    const [opening, label, errorKey, coverageKey] = STAGES[stage];
    const onProgress: FitOptions['onProgress'] = ({ fraction }) => show(label, (done + count * fraction) / fits);
    try {
      const split = splitOf(rivals, how);
      const found = await validate({ ...sample, options: { ...options, onProgress } }, split, judge, fit);
      Object.assign(result, {
        [errorKey + (judge.squared ? 'Rmse' : 'Deviance')]: found.error,
        [coverageKey]: found.coverage,
      });
      const before = first.get(stage);
      if (sample === rivals[0]) first.set(stage, found);
      else if (before) {
        const standardError = standardErrorOf(
          found.influences.map((value, row) => value - before.influences[row]),
          split.units,
        );
        (result.differences ??= {})[stage] = { difference: found.error - before.error, standardError };
      }
    } catch (cause) {
      throw new ScvcError(cause instanceof ScvcError ? cause.code : 'INTERNAL', `${opening}: ${messageOf(cause)}`, {
        cause,
      });
    }
    done += count;
  }
}

/** Fits the methods one after another, so that their times compare. One that fails does not stop the rest. */
export async function compare(table: Table, options: FitOptions, comparison: Comparison) {
  const { against, onProgress } = comparison;
  const specifications = against ? [options, against] : optionsByMethod(options, comparison.methods);
  const pair = against && [await sampleOf(table, options), await sampleOf(table, against)];
  // Two that cannot be compared are refused before either is fitted.
  if (pair) judgeOf(pair);
  const results: Contender[] = [];
  const failures: unknown[] = [];
  const first: Rivalry = new Map();
  for (const [index, own] of specifications.entries()) {
    const result: Contender = { method: own.method ?? 'scvc', warnings: [] };
    const show = (label: string, fraction: number) =>
      onProgress(result.method + label, (index + fraction) / specifications.length);
    results.push(result);
    try {
      const sample = pair?.[index] ?? (await sampleOf(table, own));
      await measureInto(result, sample, pair ?? [sample], { ...comparison, onProgress: show }, first);
    } catch (error) {
      result.error = { code: error instanceof ScvcError ? error.code : 'INTERNAL', message: messageOf(error) };
      if (result.bic === undefined) failures.push(error);
    }
  }
  // When all fail alike the fault is in the input, and there is nothing to compare.
  if (failures.length === specifications.length && new Set(failures.map(messageOf)).size === 1) throw failures[0];
  return results;
}
