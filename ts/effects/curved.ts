// The warning that a covariate needs a curve.
import { linearize } from '../families/counts';
import { percent } from '../layout';
import type { LeftOutLinks } from '../native/refine-operations';
import { invert } from '../prepare/least-squares';
import type { Prepared } from '../prepare/prepared';
import { moments } from '../prepare/standardize';
import type { Steps } from '../scheduling/cooperate';
import type { Warning } from '../types';
import { show } from '../wording';
import { curveFunction, curveOf } from './curves';

/** Few, as this curve has no penalty. */
const INTERVALS = 2;
/** The share of the squared error that a curve must save, and by how many standard errors. */
const LEAST_SAVING = 0.03;
const LEAST_EVIDENCE = 3;
/** More would sharpen a test that is already far too sharp for so large a saving. */
const MOST_ROWS = 4000;

const dot = (a: number[], b: ArrayLike<number>) => a.reduce((sum, value, j) => sum + value * b[j], 0);
const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

/** Each row's weighted squared error, as least squares on the other rows predicts it. */
function leftOutLosses(design: number[][], errors: Float64Array, weights: Float64Array): Float64Array {
  const size = design[0].length;
  const [gram, right] = [new Float64Array(size * size), new Float64Array(size)];
  design.forEach((row, i) => {
    for (let j = 0; j < size; j++) {
      right[j] += weights[i] * row[j] * errors[i];
      for (let k = 0; k < size; k++) gram[j * size + k] += weights[i] * row[j] * row[k];
    }
  });
  const inverse = invert(gram, size);
  const lines = Array.from(right, (_, j) => inverse.subarray(j * size, (j + 1) * size));
  return errors.map((error, i) => {
    const solved = lines.map((line) => dot(design[i], line));
    return weights[i] * ((error - dot(solved, right)) / (1 - weights[i] * dot(solved, design[i]))) ** 2;
  });
}

/** The share of the squared error that a curve in x clearly saves beside a line, or 0. */
function savingOf(x: Float64Array, errors: Float64Array, weights: Float64Array): number {
  const curve = curveOf(0, x, weights, INTERVALS);
  if (!curve) return 0;
  const { deviation } = moments(x, weights);
  const line = Array.from(x, (value) => [1, (value - curve.mean) / deviation]);
  const bent = line.map((row, i) => [...row, ...curve.levels.map((_, j) => curveFunction(curve, j, x[i]))]);
  const straight = leftOutLosses(line, errors, weights);
  const saved = leftOutLosses(bent, errors, weights).map((loss, i) => straight[i] - loss);
  const spread = moments(saved, new Float64Array(x.length).fill(1));
  return spread.mean * Math.sqrt(x.length) > LEAST_EVIDENCE * spread.deviation ? sum(saved) / sum(straight) : 0;
}

/** For counts, the errors of the working response. */
function errorsOf({ counts, values, weights }: Prepared, { rows, links }: LeftOutLinks, overdispersion?: number) {
  const pick = (column: Float64Array) => Float64Array.from(rows, (row) => column[row]);
  const width = values.length / weights.length;
  const working = counts
    ? linearize(
        { family: counts.family, rates: pick(counts.rates), sizes: pick(counts.sizes), weights: pick(counts.weights) },
        links,
        overdispersion,
      )
    : { response: Float64Array.from(rows, (row) => values[(row + 1) * width - 1]), weights: pick(weights) };
  return { errors: links.map((link, i) => working.response[i] - link), weights: working.weights };
}

/** Looks for a bend in the errors of rows that were predicted without their location. */
export function* curvedWarnings(data: Prepared, leftOut: LeftOutLinks, overdispersion?: number): Steps<Warning[]> {
  const names = [...data.terms, ...data.globals];
  const kept = (_: number, i: number) => i % Math.ceil(leftOut.rows.length / MOST_ROWS) === 0;
  const rows = leftOut.rows.filter(kept);
  const { errors, weights } = errorsOf(data, { rows, links: leftOut.links.filter(kept) }, overdispersion);
  const warnings: Warning[] = [];
  for (let column = 1; column < names.length; column++) {
    if (data.effects?.layout.curves.some((curve) => curve.column === column)) continue;
    const x = Float64Array.from(rows, (row) => data.values[row * (names.length + 1) + column]);
    const saving = savingOf(x, errors, weights);
    yield;
    if (saving < LEAST_SAVING) continue;
    const message =
      `The effect of ${show(names[column])} seems to curve: a curve would save about ${percent(saving)} of the squared ` +
      "error. Without one, the bend may pass for a border or a varying slope. List it in 'curves'.";
    warnings.push({ code: 'CURVED', message });
  }
  return warnings;
}
