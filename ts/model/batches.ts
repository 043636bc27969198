// Predicts a batch of rows at a time, which bounds both the working memory and the time between pauses.
import { types } from 'node:util';
import { alongZCurve, gather } from '../geometry/order';
import { type Task, together } from '../runtime/tasks';
import type { Design } from '../design/design';
import type { Predicted } from './predict';

/** A few milliseconds of JavaScript, and enough for the addon to share among its threads. */
const BATCH_ROWS = 1024;
/** Places that lie together share much of their work, so this many are sorted before they are cut into batches. */
const SORTED_ROWS = 32 * BATCH_ROWS;

type Values = Float64Array | Int32Array | Uint8Array;

/** As a dropped row has them: NaN, cluster −1, and no flag. */
function blanksLike(values: Values, length: number): Values {
  if (types.isFloat64Array(values)) return new Float64Array(length).fill(NaN);
  return types.isInt32Array(values) ? new Int32Array(length).fill(-1) : new Uint8Array(length);
}

const arraysOf = (part: object) =>
  Object.entries(part).filter((entry): entry is [string, Values] => ArrayBuffer.isView(entry[1]));

/** The same object, with blank arrays of this length. */
const blank = <T extends object>(part: T, length: number): T => ({
  ...part,
  ...Object.fromEntries(arraysOf(part).map(([key, values]) => [key, blanksLike(values, length)])),
});

/** Copies each array of a part to these rows of the array of that name in the whole. */
function place(whole: object, part: object, rows: Int32Array): void {
  for (const [key, values] of arraysOf(part)) {
    const target = (whole as Record<string, Values>)[key];
    for (let i = 0; i < rows.length; i++) target[rows[i]] = values[i];
  }
}

export function rowsOf(design: Design, chosen: Int32Array): Design {
  const cut = (values: Float64Array) => gather(values, chosen);
  return {
    ...design,
    rows: chosen.map((i) => design.rows[i]),
    x: cut(design.x),
    y: cut(design.y),
    columns: design.columns.map(cut),
    codes: design.codes.map(cut),
    outcomes: design.outcomes.map(cut),
    times: design.times && cut(design.times),
    sizes: design.sizes && cut(design.sizes),
  };
}

/** `index` numbers the batches, which may finish in any order. */
export function* eachBatch(design: Design, work: (batch: Design, index: number) => Task<void>): Task<void> {
  function* start(chosen: Int32Array, index: number): Task<void> {
    yield* work(rowsOf(design, chosen), index);
  }
  for (let first = 0; first < design.rows.length; first += SORTED_ROWS) {
    const [x, y] = [design.x, design.y].map((values) => values.subarray(first, first + SORTED_ROWS));
    const order = alongZCurve(x, y).map((i) => first + i);
    yield;
    const batches = Array.from({ length: Math.ceil(order.length / BATCH_ROWS) }, (_, i) =>
      start(order.subarray(i * BATCH_ROWS, (i + 1) * BATCH_ROWS), first / BATCH_ROWS + i),
    );
    yield* together(batches);
  }
}

/** `predict` gives a result for each of a batch's rows. */
export function* inBatches(design: Design, predict: (batch: Design) => Task<Predicted>): Task<Predicted> {
  let whole: Predicted | undefined;
  function* fill(batch: Design): Task<void> {
    const part = yield* predict(batch);
    whole ??= {
      ...blank(part, design.inputRows),
      terms: part.terms.map((term) => blank(term, design.inputRows)),
      ...(part.contributions && { contributions: blank(part.contributions, design.inputRows) }),
    };
    place(whole, part, batch.rows);
    for (const [k, term] of part.terms.entries()) place(whole.terms[k], term, batch.rows);
    if (part.contributions) place(whole.contributions!, part.contributions, batch.rows);
  }
  yield* design.rows.length > 0 ? eachBatch(design, fill) : fill(design);
  return whole!;
}
