import { fit as fitHere } from '../../api/fit';
import * as is from '../../base/checks';
import { ScvcError } from '../../base/errors';
import { inOrder } from '../../base/in-order';
import type { FitOptions, Table } from '../../base/types';
import { distinctValues } from '../../prepare/axis';
import { takeRows } from '../../table/spelling';
import { ALWAYS_TRAINED, assignFolds, contractGraph, unitsOf } from './folds';
import { type Judge, judgeOf, observedIn, scoreOf, standardErrorOf } from './losses';
import { byInputRow, rareValued, type Sample, sampleOf } from './sample';

export interface ValidationOptions {
  /** Default 5. */
  folds?: number;
  /** Makes each fold of so many compact blocks of locations, or for `true` of four. */
  blocks?: boolean | number;
  /** In place of folds, predicts so many of the latest times from the earlier ones. */
  latest?: number;
}

export interface Validation {
  /** The root mean square error or, for the other families, the mean deviance. It is weighted as the fit is. */
  readonly error: number;
  readonly standardError: number;
  /** The share of the rows inside their 95% prediction interval. Absent for a response of yes and no. */
  readonly coverage?: number;
  /** By row, from the fit that did not see it. NaN for a row that was never held out. */
  readonly predicted: Float64Array;
}

export const FOLDS = 5;
/** Several blocks spread a fold over the map, so that no fit loses a whole side of it; few keep each block wide. */
export const BLOCKS_PER_FOLD = 4;
/** Here one fit takes every core. On a queue, so many folds go to its workers at once, each with a copy of the table. */
const QUEUED_FOLDS = 10;
/** A row that is neither trained on nor scored. */
const UNUSED = -2;

const CHECKS = {
  folds: is.integer(2, 1000),
  blocks: (value: unknown, option: string) => (typeof value === 'boolean' ? value : is.integer(1)(value, option)),
  latest: is.integer(1),
};

/** By input row: its fold, and the location or the block with which it is held out. */
type Split = Record<'folds' | 'units', Int32Array>;

/** One fold, of the rows at the latest so many times. */
function latestFold(sample: Sample, x: Float64Array, categories: Float64Array[], count: number): Int32Array {
  if (sample.encoding.axis?.kind !== 'time')
    throw new ScvcError('INVALID_OPTION', "Option 'latest' needs the column of 'time'.");
  const times = byInputRow(sample, sample.design.times!).map((time, row) => (Number.isNaN(x[row]) ? NaN : time));
  const distinct = distinctValues(times.filter(Number.isFinite));
  if (count > distinct.length - 2)
    throw is.invalid('latest', `at most ${distinct.length - 2}, to leave two times to fit`, count);
  const folds = Int32Array.from(times, (time, row) =>
    Number.isNaN(x[row]) ? UNUSED : time >= distinct[distinct.length - count] ? 0 : ALWAYS_TRAINED,
  );
  // A level that only the latest times have cannot be predicted, and must not be trained on either.
  for (const levels of categories) {
    const trained = new Set(levels.filter((_, row) => folds[row] === ALWAYS_TRAINED));
    folds.forEach((_, row) => trained.has(levels[row]) || (folds[row] = UNUSED));
  }
  return folds;
}

/** The same for all the samples, which are of one table. Only rows that all of them can use are held out. */
export function splitOf(samples: Sample[], { folds = FOLDS, blocks, latest }: ValidationOptions): Split {
  const [first] = samples;
  const usable = samples.map((sample) => byInputRow(sample, sample.design.x));
  const x = usable[0].map((value, row) => (usable.some((own) => Number.isNaN(own[row])) ? NaN : value));
  const y = byInputRow(first, first.design.y);
  const categories = samples.flatMap(rareValued);
  const blocksPerFold = blocks === true ? BLOCKS_PER_FOLD : blocks;
  const blocking = blocksPerFold ? { space: first.encoding.space, blocksPerFold } : undefined;
  // A seed may be any safe integer, and the generator takes 32 bits.
  const seed = (first.options.seed ?? 1) >>> 0;
  const timed = samples.find(({ encoding }) => encoding.axis) ?? first;
  return {
    units: unitsOf(x, y, folds, blocking),
    folds: latest ? latestFold(timed, x, categories, latest) : assignFolds(x, y, categories, folds, seed, blocking),
  };
}

/** Predicts each fold from the others. Each of those fits tunes itself afresh. */
async function predictFolds({ table, options, design }: Sample, folds: Int32Array, fit: typeof fitHere) {
  const count = 1 + folds.reduce((most, fold) => Math.max(most, fold), 0);
  const rows = Array.from(folds.keys());
  const fractions = new Float64Array(count);
  const fitWithout = async (fold: number) => {
    if (!folds.includes(fold)) return undefined;
    const trained = rows.filter((row) => folds[row] !== fold && folds[row] !== UNUSED);
    return fit(takeRows(table, trained), {
      ...options,
      graph: options.graph && contractGraph(options.graph, trained, rows.length),
      onProgress: ({ phase, fraction }) => {
        fractions[fold] = fraction / count;
        options.onProgress?.({ phase, fraction: fractions.reduce((sum, part) => sum + part) });
      },
    });
  };
  const [predicted, mean, lower, upper] = [0, 1, 2, 3].map(() => new Float64Array(design.inputRows).fill(NaN));
  for await (const [fold, model] of inOrder(count, fit === fitHere ? 1 : QUEUED_FOLDS, fitWithout)) {
    if (!model) continue;
    const held = rows.filter((row) => folds[row] === fold);
    const found = await model.predictAsync(takeRows(table, held), { threads: options.threads, signal: options.signal });
    held.forEach((row, at) => {
      [predicted[row], lower[row], upper[row]] = [found.predicted[at], found.lower[at], found.upper[at]];
      mean[row] = found.mean?.[at] ?? predicted[row];
    });
  }
  return { predicted, mean, lower, upper };
}

/** `influences` are those of `scoreOf`. */
export async function validate(sample: Sample, { folds, units }: Split, judge: Judge, fit = fitHere) {
  if (!folds.some((fold) => fold >= 0))
    throw new ScvcError('TOO_FEW_ROWS', 'No row can be held out: each has a level that no other fold has.');
  const { lower, upper, ...predictions } = await predictFolds(sample, folds, fit);
  const { error, influences } = scoreOf(judge, predictions);
  const { observed, trials } = observedIn(sample);
  const { counting } = sample.encoding;
  // A single trial's interval is that of its probability.
  const isBounded = (row: number) =>
    counting?.family !== 'binomial' || counting.shares !== undefined || trials[row] > 1;
  const scored = [...folds.keys()].filter((row) => !Number.isNaN(influences[row]) && isBounded(row));
  const covered = scored.filter((row) => lower[row] <= observed[row] && observed[row] <= upper[row]);
  return {
    error,
    standardError: standardErrorOf(influences, units),
    ...(scored.length > 0 && { coverage: covered.length / scored.length }),
    predicted: predictions.predicted,
    influences,
  };
}

/** How well a model of these options predicts rows that it has not seen. Rows at one location are held out together. */
export async function crossValidate(
  table: Table,
  options: FitOptions,
  how: ValidationOptions = {},
): Promise<Validation> {
  const checked = is.checkAll(CHECKS, how);
  if (checked.latest && (checked.folds ?? checked.blocks))
    throw new ScvcError(
      'INVALID_OPTION',
      "Option 'latest' has one fold of its own, so it goes without 'folds' and 'blocks'.",
    );
  const sample = await sampleOf(table, options);
  const { error, standardError, coverage, predicted } = await validate(
    sample,
    splitOf([sample], checked),
    judgeOf([sample]),
  );
  return { error, standardError, ...(coverage !== undefined && { coverage }), predicted };
}
