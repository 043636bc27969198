// Settles which columns are numbers, and how those are written.
import { isMissing, toNumber } from '../../table/cells';
import { plainNumber, type DecimalMark } from '../../table/numbers';
import { Tally } from '../../table/tally';
import { show } from '../../wording';
import { CellStore } from './cell-store';
import type { DataColumn, Kind, RawColumn } from '../dataset';
import { jsonNumber } from '../decoding/long-integer';
import type { Source } from '../limits/source';

const TRUTH = new Map([
  ['true', 1],
  ['false', 0],
]);
/** On the heap: an array's slot, and a string's header. */
const SLOT_BYTES = 8;
const STRING_BYTES = 32;
/** Up to this many distinct cells are shared by the rows that repeat them, as categories do. */
const SHARED_CELLS = 4096;

async function mapCells<T>(store: CellStore, empty: T, convert: (cell: string) => T): Promise<T[]> {
  const cells = new Array<T>(store.length).fill(empty);
  await store.everyFilled((cell, row) => void (cells[row] = convert(cell)));
  return cells;
}

/** Every cell as a number, or nothing if one of them is something else. */
async function allNumbers(store: CellStore, read: (cell: string) => number | undefined) {
  const values = new Float64Array(store.length).fill(NaN);
  const complete = await store.everyFilled((cell, row) => {
    const value = read(cell);
    values[row] = value ?? NaN;
    return value !== undefined;
  });
  return complete ? values : undefined;
}

function allText(store: CellStore, plain: (cell: string) => string, source: Source): Promise<string[]> {
  source.spend(SLOT_BYTES * store.length);
  const shared = new Map<string, string>();
  return mapCells(store, '', (cell) => {
    let text = shared.get(cell);
    if (text !== undefined) return text;
    source.spend(STRING_BYTES + cell.length);
    // One form of each accent, or the same word could be two levels of a category.
    text = plain(cell).normalize('NFC');
    if (shared.size < SHARED_CELLS) shared.set(cell, text);
    return text;
  });
}

const JSON_VALUES: Record<Kind, (cell: string) => unknown> = {
  text: (cell) => cell,
  number: jsonNumber,
  boolean: (cell) => cell === 'true',
};

async function typeColumn(
  { name, kind }: RawColumn,
  store: CellStore,
  tally: Tally,
  source: Source,
  mark?: DecimalMark,
) {
  const plain = (cell: string) => (mark && tally.mostlyNumbers ? plainNumber(cell, mark) : cell);
  let numbers: Float64Array | undefined;
  if (!tally.words && !tally.identifiers) {
    const read = (cell: string) => (mark === '.' ? toNumber(cell) : undefined) ?? toNumber(plain(tally.unsigned(cell)));
    numbers = await allNumbers(store, read);
  } else if (!tally.numbers) {
    numbers = await allNumbers(store, (cell) => (isMissing(cell) ? NaN : TRUTH.get(cell.toLowerCase())));
  }
  const values = numbers ?? (await allText(store, plain, source));
  const column: DataColumn = { name, values, written: () => mapCells(store, '', plain) };
  if (kind) column.typed = () => mapCells(store, null, JSON_VALUES[kind]);
  return column;
}

export interface NumberStyle {
  /** Without it, the cells themselves decide. */
  mark?: DecimalMark;
  /** Whether `1.234` is surely a decimal, as in a comma-separated file or a workbook. */
  pointIsDecimal: boolean;
}

/** The column's own mark where it shows one, else the file's. None leaves a cell such as `1,234` as text. */
function markOf(name: string, tally: Tally, { mark: fileMark, pointIsDecimal }: NumberStyle, source: Source) {
  const own = tally.evidentMarks();
  // Among decimal points and comma delimiters, "1,2" is more likely a list, unless it is money.
  if (own.includes(',') && (own.length > 1 || (pointIsDecimal && !fileMark && !tally.sign))) return undefined;
  if (own.length || !tally.mostlyNumbers) return own.at(0);
  const unclear = tally.unclearComma ?? (fileMark === ',' ? tally.unclearPoint : undefined);
  if (unclear === undefined) return '.';
  if (fileMark === undefined || !unclear.includes(fileMark)) {
    const outcome = fileMark ? `was read as ${plainNumber(unclear, fileMark)}` : 'was left as text';
    const problem = `${show(unclear)} in column ${show(name)} could be a decimal or thousands, and ${outcome}`;
    source.warn('UNCLEAR_NUMBER', `${problem}. Option 'decimal' sets the decimal mark.`);
  }
  return fileMark;
}

/** Turns columns of text into numbers where every cell is one. */
export async function typeColumns(raw: RawColumn[], source: Source, style: NumberStyle): Promise<DataColumn[]> {
  const tallies = raw.map(() => new Tally(style.pointIsDecimal));
  for (const [at, { cells }] of raw.entries()) {
    if (cells instanceof CellStore) await cells.everyFilled((cell) => tallies[at].add(cell));
  }
  const marks = new Set(tallies.flatMap((tally) => tally.evidentMarks()));
  const shown = { ...style, mark: marks.size === 1 ? [...marks][0] : undefined };

  const columns: DataColumn[] = [];
  for (const [at, column] of raw.entries()) {
    const { name, cells, kind } = column;
    if (cells instanceof CellStore) {
      const mark = kind === 'number' ? '.' : (style.mark ?? markOf(name, tallies[at], shown, source));
      columns.push(await typeColumn(column, cells, tallies[at], source, mark));
    } else columns.push({ name, values: cells });
  }
  return columns;
}
