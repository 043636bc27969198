import { distinctValues } from '../../prepare/axis';
import { familyOf } from '../../families/family';
import { fit as fitHere } from '../../api/fit';
import type { Values } from '../../io/columns/dataset';
import type { FitRecord } from '../../model/record';
import { invalid } from '../../base/checks';
import { runWithoutPause } from '../../base/steps';
import { inOrder } from '../../base/in-order';
import { readableNumbers } from '../../table/columns';
import { openTable } from '../../table/source';
import { takeRows } from '../../table/spelling';
import type { Column, DateOrder, FitOptions } from '../../base/types';
import { ALWAYS_TRAINED, assignFolds, contractGraph } from './folds';

export type Columns = Record<string, Values>;

/** Here one fit takes every core. On a queue, so many folds go to its workers at once, each with a copy of the table. */
const QUEUED_FOLDS = 10;
/** A row that is neither trained on nor scored. */
const UNUSED = -2;

/** Finer than any share is written, and coarser than the rounding of a residual. */
const SHARE_STEPS = 1e12;

/** A column that the fit has read, as it read it. */
const numbersIn = (table: Columns, name: string, order?: DateOrder) =>
  runWithoutPause(readableNumbers(openTable(table).read(name, 'the fit'), { order }));

/** The columns whose rare values could be missing from a training set: categories, and numbers with two values. */
function categoriesOf(
  table: Columns,
  { covariates = [], global = [], categorical = [], dateOrder }: FitOptions,
): Column[] {
  const source = openTable(table);
  return [...new Set([...covariates, ...global, ...categorical])].flatMap((name): Column[] => {
    if (categorical.includes(name)) {
      return [Array.from(source.read(name, "'covariates'", 'levels').cells, (cell) => String(cell).trim())];
    }
    const values = numbersIn(table, name, dateOrder);
    return new Set(values.filter((value) => !Number.isNaN(value))).size === 2 ? [values] : [];
  });
}

/** Returns a row's weight. */
function weightsOf(table: Columns, column?: string): (row: number) => number {
  if (column === undefined) return () => 1;
  const weights = numbersIn(table, column);
  return (row) => weights[row];
}

/** Of the rows that were fitted. */
export function totalWeight(table: Columns, { weights, fitted }: FitRecord): number {
  const weightOf = weightsOf(table, weights);
  return fitted.reduce((sum, value, row) => (Number.isNaN(value) ? sum : sum + weightOf(row)), 0);
}

export interface HeldOut {
  /** The root mean square error or, for counts, the mean deviance. It is weighted as the fit is. */
  error: number;
  /** The share of the rows inside their 95% prediction interval. A row of no weight, or of one trial, is not counted. */
  coverage?: number;
}

/** Returns a row's response, and its squared error or its deviance at a prediction. */
function lossOf(table: Columns, { counting, power, trials: ofShares, fitted, residuals }: FitRecord) {
  const trials =
    counting?.family === 'binomial' && counting.size !== undefined ? numbersIn(table, counting.size) : undefined;
  return (row: number, predicted: number) => {
    const given = fitted[row] + residuals[row];
    if (!counting) return { observed: given, loss: (given - predicted) ** 2, bounded: true };
    const size = trials ? trials[row] : (ofShares ?? 1);
    const steps = ofShares ? SHARE_STEPS : size;
    // Rounding must not take an exact 0 off the lower bound.
    const observed = power ? (given > 1e-12 * fitted[row] ? given : 0) : Math.round(steps * given) / steps;
    const loss = size * familyOf({ ...counting, power }).deviance([observed], [predicted])[0];
    return { observed, loss, bounded: counting.family !== 'binomial' || size > 1 };
  };
}

/** The order of the fit's dates, if they have only one. */
function commonOrder({ dates = [] }: FitRecord): DateOrder | undefined {
  const orders = new Set(dates.flatMap(({ order }) => order ?? []));
  return orders.size === 1 ? [...orders][0] : undefined;
}

/** Each row's fold, of so many. With `blocksPerFold` they are spatial blocks. */
export function spatialFolds(
  table: Columns,
  options: FitOptions,
  whole: FitRecord,
  count: number,
  blocksPerFold?: number,
) {
  const blocking = blocksPerFold ? { space: whole.space, blocksPerFold } : undefined;
  // A seed may be any safe integer, and the generator takes 32 bits.
  return assignFolds(whole.x, whole.y, categoriesOf(table, options), count, (options.seed ?? 1) >>> 0, blocking);
}

/** One fold, of the rows at the latest so many times. */
export function latestFold(table: Columns, options: FitOptions, { axis, x }: FitRecord, count: number): Int32Array {
  const times = numbersIn(table, axis!.name, options.dateOrder).map((time, row) => (Number.isNaN(x[row]) ? NaN : time));
  const distinct = distinctValues(times.filter(Number.isFinite));
  if (count > distinct.length - 2)
    throw invalid('latest', `at most ${distinct.length - 2}, to leave two times to fit`, count);
  const folds = Int32Array.from(times, (time) => (time >= distinct[distinct.length - count] ? 0 : ALWAYS_TRAINED));
  // A level that only the latest times have cannot be predicted, and must not be trained on either.
  for (const levels of categoriesOf(table, options)) {
    const trained = new Set(Array.from(levels).filter((_, row) => folds[row] === ALWAYS_TRAINED));
    folds.forEach((_, row) => trained.has(levels[row]) || (folds[row] = UNUSED));
  }
  return folds;
}

/**
 * Predicts each fold from the others. Each of those fits tunes itself afresh. `whole` is the fit of all rows, which
 * knows their locations and responses.
 */
export async function crossValidate(
  table: Columns,
  options: FitOptions,
  whole: FitRecord,
  folds: Int32Array,
  fit = fitHere,
): Promise<HeldOut> {
  const count = 1 + folds.reduce((most, fold) => Math.max(most, fold), 0);
  const weightOf = weightsOf(table, options.weights);
  const rows = Array.from(folds.keys());
  const fractions = new Float64Array(count);
  const fitWithout = async (fold: number) => {
    if (!folds.includes(fold)) return undefined;
    const trained = rows.filter((row) => folds[row] !== fold && folds[row] !== UNUSED);
    return fit(takeRows(table, trained), {
      ...options,
      // What all rows settled, a part of them may not.
      space: whole.space,
      family: whole.counting?.family ?? 'gaussian',
      dateOrder: options.dateOrder ?? commonOrder(whole),
      graph: options.graph && contractGraph(options.graph, trained, rows.length),
      onProgress: ({ phase, fraction }) => {
        fractions[fold] = fraction / count;
        options.onProgress?.({ phase, fraction: fractions.reduce((sum, part) => sum + part) });
      },
    });
  };
  const judge = lossOf(table, whole);
  let [losses, total, covered, scored] = [0, 0, 0, 0];
  for await (const [fold, model] of inOrder(count, fit === fitHere ? 1 : QUEUED_FOLDS, fitWithout)) {
    if (!model) continue;
    const held = rows.filter((row) => folds[row] === fold);
    const { predicted, lower, upper } = model.predict(takeRows(table, held));
    held.forEach((row, at) => {
      const weight = weightOf(row);
      if (!weight) return;
      const { observed, loss, bounded } = judge(row, predicted[at]);
      losses += weight * loss;
      total += weight;
      if (!bounded) return;
      covered += Number(lower[at] <= observed && observed <= upper[at]);
      scored++;
    });
  }
  return {
    error: whole.counting ? losses / total : Math.sqrt(losses / total),
    coverage: scored ? covered / scored : undefined,
  };
}
