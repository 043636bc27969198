// What the leave-one-out errors say is missing: a curve in a covariate, or a shock for each of its values.
import { jStat } from 'jstat';
import type { Caution } from '../../base/cautions';
import { sum } from '../../base/mean';
import type { Steps } from '../../base/steps';
import { linearize, pickRows } from '../../families/glm-response';
import { gather } from '../../geometry/order';
import type { LeftOutLinks } from '../../native/default-operations';
import { distinctValues, placeAmong } from '../../prepare/axis';
import { regress, scoresOf } from '../../prepare/collinearity';
import { curveFunction, curveOf } from '../../prepare/curves';
import type { Prepared } from '../../prepare/prepared';
import { moments } from '../../prepare/standardize';

/** Few, as this curve has no penalty. */
const INTERVALS = 2;
/** The share of the squared error that a curve must save, and by how many standard errors. */
const LEAST_SAVING = 0.03;
const LEAST_EVIDENCE = 3;
/** More would sharpen a test that is already far too sharp for so large a saving. */
const MOST_ROWS = 4000;
/** Shocks need this many rows for each value on average, and a p-value under this. */
const LEAST_ROWS_A_VALUE = 4;
const SHOCK_LEVEL = 1e-4;
/** A curve that saves this many times as much as is shared beyond it is the better account. */
const SMOOTH_MAJORITY = 8;

interface Errors {
  x: Float64Array;
  errors: Float64Array;
  weights: Float64Array;
}

/** A line in x, and a spline of so many intervals. */
function designOf({ x, weights }: Errors, intervals: number): Float64Array[] {
  const curve = intervals > 0 ? curveOf(0, x, weights, intervals) : undefined;
  const bends = curve ? [...curve.levels.keys()].map((j) => x.map((value) => curveFunction(curve, j, value))) : [];
  return [x.slice().fill(1), scoresOf(x, weights), ...bends];
}

/** The share of the squared error that a curve in x clearly saves beside a line, on rows left out, or 0. */
function savingOf(rows: Errors): number {
  const { errors, weights } = rows;
  const [straight, bent] = [0, INTERVALS].map((intervals) => {
    const { residuals, leverages } = regress(designOf(rows, intervals), errors, weights);
    return residuals.map((residual, i) => weights[i] * (residual / (1 - leverages[i])) ** 2);
  });
  const saved = bent.map((loss, i) => straight[i] - loss);
  const spread = moments(saved, new Float64Array(saved.length).fill(1));
  return spread.mean * Math.sqrt(saved.length) > LEAST_EVIDENCE * spread.deviation ? sum(saved) / sum(straight) : 0;
}

/** The share of the squared error that rows with one value of x clearly have in common, beyond a smooth curve, or 0. */
function sharedOf(rows: Errors, values: Float64Array): number {
  const { x, errors, weights } = rows;
  // Two degrees of freedom are left between the values, at least.
  const intervals = Math.min(INTERVALS, values.length - 4);
  if (intervals < 0 || x.length < LEAST_ROWS_A_VALUE * values.length) return 0;
  const { residuals } = regress(designOf(rows, intervals), errors, weights);
  const [totals, masses] = [new Float64Array(values.length), new Float64Array(values.length)];
  x.forEach((value, i) => {
    const level = placeAmong(values, value);
    totals[level] += weights[i] * residuals[i];
    masses[level] += weights[i];
  });
  const all = sum(residuals.map((residual, i) => weights[i] * residual ** 2));
  const between = sum(totals.map((total, level) => total ** 2 / masses[level]));
  const [among, within] = [values.length - 2 - intervals, x.length - values.length];
  // The analysis of variance's F test.
  const chance = jStat.ibeta(Math.max(0, 1 - between / all), within / 2, among / 2);
  return chance < SHOCK_LEVEL ? (between - ((all - between) * among) / within) / all : 0;
}

/** For counts, the errors of the working response. */
function errorsOf(
  { glm, values, weights }: Prepared,
  { rows, links }: Pick<LeftOutLinks, 'rows' | 'links'>,
  overdispersion?: number,
) {
  const width = values.length / weights.length;
  const working = glm
    ? linearize(pickRows(glm, rows), links, overdispersion)
    : { response: Float64Array.from(rows, (row) => values[(row + 1) * width - 1]), weights: gather(weights, rows) };
  return { errors: links.map((link, i) => working.response[i] - link), weights: working.weights };
}

export function* misfitWarnings(data: Prepared, leftOut: LeftOutLinks, overdispersion?: number): Steps<Caution[]> {
  const names = [...data.terms, ...data.globals];
  // A golden-ratio sequence cannot fall in step with the times of a panel.
  const kept = (_: number, i: number) => (i * 0.6180339887498949) % 1 < MOST_ROWS / leftOut.rows.length;
  const rows = leftOut.rows.filter(kept);
  const { errors, weights } = errorsOf(data, { rows, links: leftOut.links.filter(kept) }, overdispersion);
  const cautions: Caution[] = [];
  for (let column = 1; column < names.length; column++) {
    const x = Float64Array.from(rows, (row) => data.values[row * (names.length + 1) + column]);
    const values = distinctValues(x);
    if (values.length < 3) continue;
    const shared = data.times ? 0 : sharedOf({ x, errors, weights }, values);
    const hasCurve = data.effects?.plan.curves.some((curve) => curve.column === column);
    const saving = hasCurve ? 0 : savingOf({ x, errors, weights });
    // Shocks leave a curve something to follow by chance, and a curve that is not quite right leaves a little shared.
    if (shared >= LEAST_SAVING && shared > saving / SMOOTH_MAJORITY)
      cautions.push({ kind: 'sharedShocks', column: names[column], share: shared });
    else if (saving >= LEAST_SAVING) cautions.push({ kind: 'curved', column: names[column], saving });
    yield;
  }
  return cautions;
}
