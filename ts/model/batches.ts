// Predicts a batch of rows at a time, which bounds both the working memory and the time between pauses.
import type { Task } from '../native/tasks';
import type { Design } from '../table/design';
import type { Prediction } from '../types';

/** A few milliseconds of JavaScript, and enough for the addon to share among its threads. */
const BATCH_ROWS = 1024;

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

/** `predict` gets the design of some consecutive input rows, and the place of the first of them. */
export function* inBatches(design: Design, predict: (batch: Design, first: number) => Task<Prediction>) {
  const { inputRows, rows } = design;
  let whole: Prediction | undefined;
  let end = 0;
  for (let first = 0; !whole || first < inputRows; first += BATCH_ROWS) {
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
    const part = yield* predict(batch, first);
    whole ??= { ...part, terms: part.terms.map((term) => ({ ...term })) };
    place(whole, part, first, inputRows);
    for (const [k, term] of part.terms.entries()) place(whole.terms[k], term, first, inputRows);
  }
  return whole;
}
