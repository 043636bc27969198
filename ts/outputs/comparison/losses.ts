// How far predictions are from the response.
import { ScvcError } from '../../base/errors';
import { sum } from '../../base/mean';
import { runWithoutPause } from '../../base/steps';
import { show } from '../../base/wording';
import { familyOf } from '../../families/family';
import { readableNumbers } from '../../table/columns';
import { inverseOf } from '../../table/expressions';
import { byInputRow, type Sample } from './sample';

/** Of the deviance of amounts. Each fit has its own power, and deviances at different ones do not compare. */
const COMMON_POWER = 1.5;

/** By input row, with NaN where a row was not predicted. */
export type Predictions = { predicted: Float64Array; mean?: Float64Array };

export interface Judge {
  /** Whether the losses are squared errors, rather than deviances. */
  squared: boolean;
  /** Whether they are those of `mean`, in the unit of the response's column. */
  inColumnUnit?: true;
  weights: Float64Array;
  lossesOf(predictions: Predictions): Float64Array;
}

/** By input row: the response on the scale of `predicted`, and a binomial one's trials. */
export function observedIn(sample: Sample) {
  const { design, encoding } = sample;
  const trials = byInputRow(sample, (encoding.counting?.family === 'binomial' && design.sizes) || design.columns[0]);
  return { trials, observed: byInputRow(sample, design.outcomes[0]).map((value, row) => value / trials[row]) };
}

function ownJudge(sample: Sample): Judge {
  const { counting } = sample.encoding;
  const { observed, trials } = observedIn(sample);
  const deviancesOf = counting && familyOf({ ...counting, power: COMMON_POWER }).deviance;
  return {
    squared: !counting,
    weights: byInputRow(sample, sample.design.outcomes[1] ?? sample.design.columns[0]),
    lossesOf: ({ predicted }) =>
      deviancesOf
        ? deviancesOf(observed, predicted).map((loss, row) => (Number.isNaN(predicted[row]) ? NaN : trials[row] * loss))
        : predicted.map((value, row) => (observed[row] - value) ** 2),
  };
}

/** Whether its model gives the expected value of the response's own column. */
const predictsColumn = ({ encoding: { counting, transforms = [] }, response }: Sample) =>
  !response.times && inverseOf(transforms) && (counting?.family !== 'binomial' || counting.shares);

/** One judge for all, by the first one's weights. Models of one column on different scales meet in that column's own unit. */
export function judgeOf(samples: Sample[]): Judge {
  const [first] = samples;
  const scaleOf = ({ response, encoding: { counting } }: Sample) =>
    JSON.stringify([response.transforms, response.times?.map(({ column }) => column), counting?.family]);
  const alike = samples.every((each) => scaleOf(each) === scaleOf(first));
  if (
    samples.some(({ response }) => response.column !== first.response.column) ||
    !(alike || samples.every(predictsColumn))
  ) {
    const names = samples.map(({ options }) => `${show(options.response)} as ${options.family ?? 'gaussian'}`);
    throw new ScvcError('INVALID_OPTION', `Models of ${names.join(' and of ')} do not predict the same thing.`);
  }
  if (alike) return ownJudge(first);
  const observed = runWithoutPause(readableNumbers({ ...first.response, transforms: [] }));
  return {
    squared: true,
    inColumnUnit: true,
    weights: ownJudge(first).weights,
    lossesOf: ({ predicted, mean = predicted }) => mean.map((value, row) => (observed[row] - value) ** 2),
  };
}

/** The root mean square error or the mean deviance, and by row what it adds to that, to first order. */
export function scoreOf(judge: Judge, predictions: Predictions) {
  const losses = judge.lossesOf(predictions);
  const weights = judge.weights.map((weight, row) => (weight > 0 && !Number.isNaN(losses[row]) ? weight : 0));
  const total = sum(weights);
  const meanLoss = sum(weights.map((weight, row) => weight && weight * losses[row])) / total;
  const error = judge.squared ? Math.sqrt(meanLoss) : meanLoss;
  const slope = judge.squared && error > 0 ? 0.5 / error : 1;
  return {
    error,
    influences: weights.map((weight, row) => (weight ? (slope * weight * (losses[row] - meanLoss)) / total : NaN)),
  };
}

/** Rows of one unit, a location or a block, err together. Units are taken to be independent. */
export function standardErrorOf(influences: Float64Array, units: Int32Array): number {
  const byUnit = new Map<number, number>();
  influences.forEach(
    (value, row) => Number.isNaN(value) || byUnit.set(units[row], (byUnit.get(units[row]) ?? 0) + value),
  );
  const squares = sum(Float64Array.from(byUnit.values(), (value) => value ** 2));
  return Math.sqrt((squares * byUnit.size) / (byUnit.size - 1));
}
