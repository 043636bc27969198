// The regression of one column on others, and the refusal of columns that others determine.
import { ScvcError } from '../base/errors';
import { list, show } from '../base/wording';
import { runNow } from '../native/addon';
import { moments } from './standardize';

/** A column is determined if less than this share of its squares is its own. */
const DETERMINED = 1e-10;

export const regress = (
  columns: Float64Array[],
  response: Float64Array,
  weights: Float64Array,
  tolerance = DETERMINED,
) => runNow('regress', { columns, response, weights, tolerance });

export const isConstant = ({ deviation, rms }: ReturnType<typeof moments>): boolean => !(deviation > 1e-10 * rms);

/** With a mean of 0 and a deviation of 1, so that a column far from zero costs no digits. A constant one is all zeros. */
export function scoresOf(column: Float64Array, weights: Float64Array): Float64Array {
  const { mean, deviation } = moments(column, weights);
  return column.map((value) => (deviation > 0 ? value / deviation - mean / deviation : 0));
}

/**
 * The share of the response's variance that ordinary least squares leaves. `columns` ends with the response, and has no
 * intercept. Refuses collinear columns, by name.
 */
export function unexplainedShare(names: string[], columns: Float64Array[], weights: Float64Array): number {
  columns.slice(0, -1).forEach((column, j) => {
    if (!isConstant(moments(column, weights))) return;
    throw new ScvcError('COLLINEAR', `Column ${show(names[j])} is constant, so it is collinear with the intercept.`);
  });
  const scores = columns.map((column) => scoresOf(column, weights));
  const { kept, squares } = regress(scores.slice(0, -1), scores[names.length], weights);
  const lost = names.findIndex((_, j) => kept[j] !== j);
  if (lost < 0) return squares / weights.reduce((sum, weight) => sum + weight, 0);

  const { coefficients } = regress(scores.slice(0, lost), scores[lost], weights);
  const others = names.filter((_, k) => Math.abs(coefficients[k]) > 1e-5);
  throw new ScvcError(
    'COLLINEAR',
    `Column ${show(names[lost])} is collinear with ${list(others.map(show), 20)}: they and the intercept determine it. ` +
      'Leave one of them out.',
  );
}
