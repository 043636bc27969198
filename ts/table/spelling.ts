// Remembers what a file said of a column that its values cannot: that `1.10` is not `1.1`, or that `NA` is text.
import type { Column } from '../base/types';
import type { DecimalMark } from './numbers';

export interface Spelling {
  /** Of a column of numbers: its cells as the levels of a category. */
  levels?: () => Column;
  /** Of a column that its format declares as text: the decimal mark, should numbers be asked of it. */
  textMark?: DecimalMark;
  unit?: string;
}

// By column rather than by table, so that it survives `{ ...table, more }`.
const spellings = new WeakMap<object, Spelling>();

export const rememberSpelling = (column: object, spelling: Spelling): void =>
  void spellings.set(column, { ...spellings.get(column), ...spelling });

export const spellingOf = (column: unknown): Spelling => spellings.get(column as object) ?? {};

const decoded = new WeakMap<object, Column>();

/** Many groups or folds are taken from one table, whose text is decoded once. */
function once(levels: () => Column): Column {
  const column = decoded.get(levels) ?? levels();
  decoded.set(levels, column);
  return column;
}

/** Some rows of each column, with their spelling. */
export function takeRows(table: Record<string, Column>, rows: number[]): Record<string, Column> {
  const take = (column: Column) => rows.map((row) => column[row]);
  const taken = Object.entries(table).map(([name, column]) => {
    const { levels, ...rest } = spellingOf(column);
    const part = take(column);
    rememberSpelling(part, { ...rest, levels: levels && (() => take(once(levels))) });
    return [name, part] as const;
  });
  return Object.fromEntries(taken);
}
