import { ScvcError } from '../base/errors';
import { type Dataset, tableOf } from '../io/columns/dataset';
import { runWithoutPause } from '../base/steps';
import { readableNumbers } from '../table/columns';
import type { DateColumn } from '../table/date-columns';
import { isExpression, openTable } from '../table/source';

/** A coordinate as the model has it, though it be a date or an expression. Nothing, if the input lacks its column. */
export function axisOf(input: Dataset, name: string, dates?: DateColumn[]): Float64Array | undefined {
  const table = tableOf(input);
  try {
    const source = openTable(table).read(name, '--coordinates');
    const own = table[source.column];
    const fitted = dates?.find(({ column }) => column === name);
    // The writer knows a plain column by its identity, and judges the positions by its name.
    return own instanceof Float64Array && !isExpression(source) && !fitted
      ? own
      : runWithoutPause(readableNumbers({ ...source, angular: true }, { fitted }));
  } catch (error) {
    if (error instanceof ScvcError && error.code === 'UNKNOWN_COLUMN') return undefined;
    throw error;
  }
}
