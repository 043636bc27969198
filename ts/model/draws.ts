// A model's joint draws, and the totals that follow from them.
import { ScvcError } from '../base/errors';
import { sum } from '../base/mean';
import { seededRandom, shuffled } from '../base/random';
import type { Total } from '../base/types';
import { show } from '../base/wording';
import { argsort, gather } from '../geometry/order';
import { requireMemory } from '../runtime/admission';
import type { Task } from '../runtime/tasks';
import { inverseOf } from '../table/expressions';
import { rowsOf } from './batches';
import { type Drawing, responderOf } from './drawn-responses';
import { krigedOnly } from './kriged-extension';
import { drawLinks, type DrawPlan, type NewRows } from './link-draws';
import type { ModelState } from './state';
import type { Summands } from './summands';
import { workingColumns } from './terms';

type Plan = DrawPlan & Pick<Drawing, 'noise'>;

/** Is told of a batch's input rows and their expected values, and returns what takes their values in one draw. */
type Taker = (rows: Int32Array, expected: Float64Array, index: number) => (values: Float64Array, draw: number) => void;

/** Which noise a row gets must not depend on where it stood. `keys` are by input row. */
function inFixedOrder({ design, weights }: NewRows, keys: ArrayLike<number>[]) {
  const { x, y, times, columns, codes, sizes, rows } = design;
  const others = [...keys, ...(weights ? [weights] : [])].map((values) => gather(values, rows));
  return rowsOf(design, argsort(x, y, ...[times, ...columns, ...codes, sizes].flatMap((key) => key ?? []), ...others));
}

/** `results` is how many numbers the taker keeps. */
function* drawResponses(
  state: ModelState,
  rows: NewRows,
  plan: Plan & Drawing & { results: number; keys: ArrayLike<number>[] },
  take: Taker,
): Task<void> {
  const extension = krigedOnly(state, 'draws');
  // In each group of fits, a row has its kriging weights and its neighbours in every field.
  const perRow =
    800 + 8 * extension.basis.factors.length + extension.fits.length * (900 + 200 * workingColumns(state).p);
  const bytes = (rows.design.rows.length + state.facts.rows) * perRow + 8 * plan.results;
  requireMemory(bytes, 'The draws', 'Use fewer rows or draws.');
  const design = inFixedOrder(rows, plan.keys);
  const { uniform } = seededRandom(plan.seed >>> 0);
  yield;
  yield* drawLinks(extension, { ...rows, design }, plan, (batch, working, index) => {
    const responder = responderOf(state, working, plan);
    const receive = take(batch.rows, responder.expected, index);
    return (links, draw) => receive(responder.of(links, Math.floor(2 ** 31 * uniform())), draw);
  });
}

export function* drawsOf(state: ModelState, rows: NewRows, plan: Plan): Task<Float64Array[]> {
  const { inputRows } = rows.design;
  const draws: Float64Array[] = [];
  const drawAt = (draw: number) => (draws[draw] ??= new Float64Array(inputRows).fill(NaN));
  const whole = { ...plan, summed: false, results: plan.count * inputRows, keys: [] };
  yield* drawResponses(state, rows, whole, (own) => (values, draw) => {
    const target = drawAt(draw);
    for (let i = 0; i < own.length; i++) target[own[i]] = values[i];
  });
  // They come fit by fit, and any few of them should be a fair sample.
  return shuffled([...Array(plan.count).keys()], plan.seed >>> 0).map(drawAt);
}

/** Between the order statistics that leave this share of further draws below, on average. */
function drawnQuantile(sorted: Float64Array, share: number): number {
  const position = Math.min(Math.max(share * (sorted.length + 1) - 1, 0), sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

function errorsOf(total: number, drawn: Float64Array, level: number) {
  const mean = sum(drawn.sort()) / drawn.length;
  const standardError = Math.sqrt(sum(drawn.map((value) => (value - mean) ** 2)) / (drawn.length - 1));
  if (!Number.isFinite(standardError + total))
    throw new ScvcError('NUMERICAL_FAILURE', 'The rows lie too far outside the fitted data for a finite total.');
  const [lower, upper] = [1 - level, 1 + level].map((share) => drawnQuantile(drawn, share / 2));
  return { total, standardError, lower: Math.min(lower, total), upper: Math.max(upper, total) };
}

export function* totalsOf(
  state: ModelState,
  rows: NewRows,
  { factors, groupOf, groups }: Summands,
  plan: Plan & { level: number },
): Task<Total[]> {
  const { transforms } = state.encoding;
  if (transforms && !inverseOf(transforms))
    throw new ScvcError('UNSUPPORTED', `The column of ${show(state.facts.response)} has no mean, and so no total.`);
  const { count, level } = plan;
  const totals = new Float64Array(groups.length);
  const sums: Float64Array[] = [];
  function add(target: Float64Array, own: Int32Array, values: Float64Array): void {
    for (let i = 0; i < own.length; i++)
      if (groupOf[own[i]] >= 0) target[groupOf[own[i]]] += factors[own[i]] * values[i];
  }
  // Batches finish in any order, and are added in a fixed one.
  const parts: [own: Int32Array, expected: Float64Array][] = [];
  const whole = { ...plan, summed: true, results: count * groups.length, keys: [factors, groupOf] };
  yield* drawResponses(state, rows, whole, (own, expected, index) => {
    parts[index] = [own, expected];
    return (values, draw) => add((sums[draw] ??= new Float64Array(groups.length)), own, values);
  });
  const counted = new Int32Array(groups.length);
  for (const [own, expected] of parts) {
    for (const row of own) if (groupOf[row] >= 0) counted[groupOf[row]]++;
    yield add(totals, own, expected);
  }

  const least = state.nonNegative && !transforms && !factors.some((factor) => factor < 0) ? 0 : -Infinity;
  const results: Total[] = [];
  for (const [g, group] of groups.entries()) {
    const drawn = new Float64Array(count).map((_, draw) => Math.max(least, sums[draw]?.[g] ?? 0));
    yield void results.push({ group, rows: counted[g], ...errorsOf(totals[g], drawn, level) });
  }
  return results;
}
