// Effects that were not asked for, and that the fit adds where the data clearly show them.
import { ScvcError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import type { Steps } from '../../base/steps';
import type { Options } from '../../design/options';
import type { Candidates, Wanted } from '../../native/default-operations';
import { CANDIDATE_BYTES } from '../../prepare/effect-columns';
import { columnOf, effectsOf, MOST_SHOCKS } from '../../prepare/effects';
import type { Prepared } from '../../prepare/prepared';

/** Shocks cannot be told from the noise with fewer rows for each value, nor from a bend with fewer values. */
const LEAST_ROWS_A_VALUE = 4;
const LEAST_VALUES = 5;
/** In years. In less than about two, a cycle cannot be told from a trend. */
const LEAST_SPAN = 1.7;

/** The count of a column's values, or any number over `most`. */
function valueCount(column: Float64Array, most: number): number {
  const seen = new Set<number>();
  for (let r = 0; r < column.length && seen.size <= most; r++) seen.add(column[r]);
  return seen.size;
}

/** An option that is given leaves its kind of effect to the user. */
export function* candidatesOf(data: Prepared, { given }: Options): Steps<Candidates> {
  const { curves = [], shocks = [], axis } = data.effects?.plan ?? {};
  const [bends, shocked]: number[][] = [[], []];
  const mostValues = Math.min(MOST_SHOCKS, data.observations / LEAST_ROWS_A_VALUE);
  const lacks = (effects: { column: number }[], column: number) => effects.every((each) => each.column !== column);
  for (let column = 1; column < data.terms.length + data.globals.length; column++) {
    if (!lacks(shocks, column)) continue;
    const values = valueCount(columnOf(data, column), Math.max(2, mostValues));
    if (values > 2 && !given.includes('curves') && lacks(curves, column)) bends.push(column);
    if (values >= LEAST_VALUES && values <= mostValues && !given.includes('shocks')) shocked.push(column);
    yield;
  }
  const mayCycle =
    axis && !axis.cycle && data.dated && !given.includes('cycle') && axis.knots.at(-1)! - axis.knots[0] >= LEAST_SPAN;
  return {
    bends: Int32Array.from(curves.length < LIMITS.curves ? bends : []),
    shocks: Int32Array.from(shocked),
    years: (mayCycle && data.labels.times) || new Float64Array(0),
  };
}

/** The same data with the effects that the fit asked for. `memory` is what they may take. */
export function* withWanted(data: Prepared, wanted: Wanted, memory: number): Steps<Prepared> {
  const { curves = [], shocks = [], axis } = data.effects?.plan ?? {};
  const columnsOf = (effects: { column: number }[]) => effects.map(({ column }) => column);
  const bends = [...columnsOf(curves), ...wanted.bends].slice(0, LIMITS.curves).sort((a, b) => a - b);
  const shocked = [...columnsOf(shocks), ...wanted.shocks].sort((a, b) => a - b);
  if (data.observations * CANDIDATE_BYTES * (bends.length + shocked.length + Number(wanted.cycle)) > memory) {
    throw new ScvcError(
      'OUT_OF_MEMORY',
      'The data ask for curves, shocks or a cycle, and there is too little memory for them. Use fewer rows or threads, ' +
        "or leave them out with 'curves', 'shocks' and 'cycle'.",
    );
  }
  const asked = { bends, shocks: shocked, axis: axis && wanted.cycle ? { ...axis, cycle: true as const } : axis };
  return { ...data, effects: yield* effectsOf(data, asked) };
}
