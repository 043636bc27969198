// Predicts a batch of rows at a time, which bounds both the working memory and the time between pauses.
import { type Task, together } from '../native/tasks';
import type { Design } from '../table/design';
import type { Prediction } from '../types';

/** A few milliseconds of JavaScript, and enough for the addon to share among its threads. */
const BATCH_ROWS = 1024;
const BATCHES_TOGETHER = 32;

type Values = Float64Array | Int32Array | Uint8Array;

/** Copies each array of a part into the array of that name in the whole, which it makes if need be. */
function place(whole: object, part: object, from: number, rows: number): void {
  const arrays = whole as Record<string, Values>;
  for (const [key, values] of Object.entries(part) as [string, Values][]) {
    if (!ArrayBuffer.isView(values)) continue;
    if (from === 0) arrays[key] = new (values.constructor as new (length: number) => Values)(rows);
    arrays[key].set(values, from);
  }
}

/** Each batch of consecutive input rows, with the place of the first of them. There is at least one. */
function* batchesOf(design: Design) {
  const { inputRows, rows } = design;
  for (let first = 0, end = 0; first === 0 || first < inputRows; first += BATCH_ROWS) {
    const begin = end;
    while (end < rows.length && rows[end] < first + BATCH_ROWS) end++;
    const cut = (values: Float64Array) => values.subarray(begin, end);
    const batch: Design = {
      ...design,
      inputRows: Math.min(BATCH_ROWS, inputRows - first),
      rows: rows.subarray(begin, end).map((row) => row - first),
      x: cut(design.x),
      y: cut(design.y),
      columns: design.columns.map(cut),
      outcomes: design.outcomes.map(cut),
      sizes: design.sizes && cut(design.sizes),
    };
    yield { batch, first };
  }
}

/** `predict` gets the design of a batch, and the place of its first row. */
export function* inBatches(design: Design, predict: (batch: Design, first: number) => Task<Prediction>) {
  let whole!: Prediction;
  function* fill(batch: Design, first: number): Task<void> {
    const part = yield* predict(batch, first);
    if (first === 0) whole = { ...part, terms: part.terms.map((term) => ({ ...term })) };
    place(whole, part, first, design.inputRows);
    for (const [k, term] of part.terms.entries()) place(whole.terms[k], term, first, design.inputRows);
  }
  const waiting: Task<void>[] = [];
  for (const { batch, first } of batchesOf(design)) {
    // The first goes alone, and builds what the others share.
    if (first === 0) yield* fill(batch, first);
    else if (waiting.push(fill(batch, first)) === BATCHES_TOGETHER) yield* together(waiting.splice(0));
  }
  yield* together(waiting);
  return whole;
}
