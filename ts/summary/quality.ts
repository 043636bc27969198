// How good a fit is, beside one with constant coefficients.
import { count, figure, fixed } from '../base/figures';
import { tabulate } from '../base/tabulate';
import type { Measures } from '../model/record';
import type { Description } from './describe';

/** The share of the rows that df takes when a fit all but interpolates. */
const INTERPOLATING = 0.9;

/** Whether a refined fit's agreement with its own rows says nothing. */
export const interpolates = ({ search, measures, rows }: Description) =>
  search !== undefined && measures.df > INTERPOLATING * rows;

const yardstickOf = ({ counting }: Description) => (counting ? 'global GLM' : 'least squares');

/** None for a fit that has no leave-one-out error. */
export function leftOutSentences(fit: Description): string[] {
  const { leftOut, counting, response, rows, weights, axis } = fit;
  if (!leftOut) return [];
  const measure = `${weights ? 'weighted ' : ''}${counting ? 'mean deviance' : 'RMSE'}`;
  const tried = leftOut.rows < rows ? `, on a sample of ${count(leftOut.rows, 'row')}` : '';
  return [
    `With ${axis ? `each location's rows at one ${axis.kind}` : 'each location'} left out in turn, ${response} is predicted with a${measure === 'RMSE' ? 'n' : ''} ${measure} ` +
      `of ${figure(leftOut.error, 3)}${tried}. ` +
      `${counting ? 'Constant coefficients give' : 'Least squares gives'} ${figure(leftOut.constantError, 3)}.`,
    ...noiseSentence(fit),
  ];
}

function noiseSentence({ noise }: Description): string[] {
  if (!noise) return [];
  const parts = [
    ...noise.factors.map(({ name, calmest, roughest }) => `by ${name} (least for ${calmest}, most for ${roughest})`),
    ...(noise.byPredicted ? ['with the predicted value'] : []),
    ...(noise.overMap ? ['over the map'] : []),
  ];
  return [`The errors differ in size ${new Intl.ListFormat('en').format(parts)}, and so do the prediction intervals.`];
}

/** Fields can follow the rows as closely as they like, so what is measured on those rows is not shown. */
function leftOutTable(fit: Description, error: number, constantError: number): string[] {
  const row = (label: string, value: number, { df, sigma }: Measures) => [
    label,
    figure(value),
    fixed(df, 1),
    figure(sigma),
  ];
  return tabulate(
    ['Fit', `leave-one-out ${fit.counting ? 'mean deviance' : 'RMSE'}`, 'df', 'sigma'],
    [row(fit.method, error, fit.measures), row(yardstickOf(fit), constantError, fit.ols)],
  );
}

function inSampleTable(fit: Description): string[] {
  const row = (label: string, { df, rmse, sigma, deviance, r2, bic, aicc }: Measures) => [
    label,
    fixed(df, 1),
    figure(rmse),
    figure(sigma),
    fixed(deviance, 1),
    fixed(r2, 4),
    fixed(bic, 1),
    fixed(df > INTERPOLATING * fit.rows ? undefined : aicc, 1),
  ];
  return tabulate(
    ['Fit', 'df', 'RMSE', 'sigma', 'deviance', fit.counting ? 'explained' : 'R2', 'BIC', 'AICc'],
    [row(fit.method, fit.measures), row(yardstickOf(fit), fit.ols)],
  );
}

export function qualityLines(fit: Description): string[] {
  const { moran, localR2, leftOut } = fit;
  const lines = leftOut ? leftOutTable(fit, leftOut.error, leftOut.constantError) : inSampleTable(fit);
  if (interpolates(fit)) {
    const advice = leftOut
      ? 'its residuals say little.'
      : 'these say little. Judge it by held-out error: scvc compare.';
    lines.push(`The fit passes through nearly every row, so ${advice}`);
  } else if (Number.isFinite(moran.statistic)) {
    const chance = `${fixed(moran.expected, 3)} expected by chance, z = ${fixed(moran.z, 1)}`;
    lines.push(`Moran's I of the ${fit.counting ? 'Pearson ' : ''}residuals: ${fixed(moran.statistic, 3)} (${chance})`);
  }
  if (localR2) {
    lines.push(`Local R2: ${fixed(localR2.min, 3)} to ${fixed(localR2.max, 3)}, median ${fixed(localR2.median, 3)}`);
  }
  return lines;
}
