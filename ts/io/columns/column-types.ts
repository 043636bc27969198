// Settles which columns are numbers, and how those are written.
import { isMark } from '../../table/marks';
import { isShare } from '../../table/money';
import { namesAngle } from '../../table/names';
import { plainNumber, type DecimalMark } from '../../table/numbers';
import { rememberSpelling } from '../../table/spelling';
import { flagsDropped, Tally } from '../../table/tally';
import { show } from '../../base/wording';
import { CellStore } from './cell-store';
import type { DataColumn, Kind, RawColumn } from './dataset';
import { jsonNumber } from '../decoding/long-integer';
import type { Source } from '../source/source';

/** On the heap: an array's slot, and a string's header. */
const SLOT_BYTES = 8;
const STRING_BYTES = 32;
/** Up to this many distinct cells are shared by the rows that repeat them, as categories do. */
const SHARED_CELLS = 4096;
/** Numbers with more distinct cells than this are no category, and their text is not worth its memory. */
const MOST_LEVELS = 10_000;

async function mapCells<T>(store: CellStore, empty: T, convert: (cell: string) => T): Promise<T[]> {
  const cells = new Array<T>(store.length).fill(empty);
  await store.everyFilled((cell, row) => void (cells[row] = convert(cell)));
  return cells;
}

/** What one pass over a column shows. */
interface Survey {
  tally: Tally;
  /** The numbers of its bare cells, with NaN for the rest. Absent if it has words. */
  bare?: Float64Array;
  /** Whether every filled cell is bare. */
  allBare: boolean;
  hasFewLevels: boolean;
}

async function survey(store: CellStore, tally: Tally): Promise<Survey> {
  const bare = new Float64Array(store.length).fill(NaN);
  // It takes many patterns to tell that a cell is a word, and words repeat.
  const isWord = new Map<string, boolean>();
  let allBare = true;
  await store.everyFilled((cell, row) => {
    const known = isWord.size > MOST_LEVELS && !tally.words ? false : isWord.get(cell);
    const { words } = tally;
    if (known) tally.words++;
    else if (Number.isNaN((bare[row] = tally.add(cell)))) allBare = false;
    if (known === undefined && isWord.size <= MOST_LEVELS) isWord.set(cell, tally.words > words);
  });
  return { tally, bare: tally.words ? undefined : bare, allBare, hasFewLevels: isWord.size <= MOST_LEVELS };
}

/** Every cell as a number, or nothing if one of them is something else. */
async function allNumbers(store: CellStore, { tally, bare, allBare }: Survey, mark?: DecimalMark) {
  const known = mark === ',' ? undefined : bare;
  if (known && allBare) return known;
  const values = known ?? new Float64Array(store.length).fill(NaN);
  const complete = await store.everyFilled((cell, row) => {
    if (!Number.isNaN(values[row])) return true;
    // Among no numbers, a dash may be an answer.
    const value = tally.numbers || tally.words || !isMark(cell) ? tally.read(cell, mark) : undefined;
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

const WHOLE = /^[+-]?\d+(\.0*)?$/;

/**
 * A column of numbers as a category: each cell as it was written, where that says more than its number. If all are
 * whole, `1.0` is only a program's way to write 1.
 */
function levelsOf(store: CellStore, values: Float64Array, tally: Tally, mark?: DecimalMark): (number | string)[] {
  const cells = store.toArray();
  const read = new Map(Array.from(new Set(cells), (cell) => [cell, tally.read(cell, mark)]));
  const spelled = (cell: string) => (mark ? plainNumber(cell, mark) : cell);
  const whole = [...read].every(([cell, value]) => Number.isNaN(value) || WHOLE.test(spelled(cell)));
  const levels = new Map(
    Array.from(read, ([cell, value = NaN]) => {
      const same = !Number.isNaN(value) && (whole || spelled(cell) === String(value));
      return [cell, same ? value : spelled(cell)];
    }),
  );
  // The caller may have changed the numbers since.
  return cells.map((cell, row) => (Object.is(read.get(cell), values[row]) ? (levels.get(cell) ?? '') : values[row]));
}

async function typeColumn(name: string, store: CellStore, found: Survey, source: Source, mark?: DecimalMark) {
  const { tally } = found;
  const plain = (cell: string) => (mark && tally.mostlyNumbers ? plainNumber(cell, mark) : cell);
  const written = () => mapCells(store, '', plain);
  const numbers =
    (tally.words && tally.numbers) || tally.identifiers ? undefined : await allNumbers(store, found, mark);
  if (!numbers) return { name, values: await allText(store, plain, source), written };
  // Money and truth are what they are, however they are written.
  const spelledFreely = tally.words > 0 || (tally.sign !== undefined && !isShare(tally.sign));
  if (found.hasFewLevels && !spelledFreely) {
    rememberSpelling(numbers, { levels: levelsOf.bind(null, store, numbers, tally, mark) });
  }
  return { name, values: numbers, written };
}

/** A column that its format declares as text stays so. */
async function textColumn(name: string, store: CellStore, source: Source, textMark: DecimalMark = '.') {
  const values = await allText(store, (cell) => cell, source);
  rememberSpelling(values, { textMark });
  return { name, values, written: () => mapCells(store, '', (cell) => cell) };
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
  const tallies = raw.map(({ name }) => new Tally(style.pointIsDecimal, namesAngle(name)));
  const surveys: Survey[] = [];
  for (const [at, { cells, kind }] of raw.entries()) {
    if (cells instanceof CellStore && kind !== 'text') surveys[at] = await survey(cells, tallies[at]);
  }
  const marks = new Set(tallies.flatMap((tally) => tally.evidentMarks()));
  const shown = { ...style, mark: marks.size === 1 ? [...marks][0] : undefined };

  const columns: DataColumn[] = [];
  for (const [at, { name, cells, kind }] of raw.entries()) {
    if (!(cells instanceof CellStore)) {
      columns.push({ name, values: cells });
      continue;
    }
    const mark = kind === 'number' ? '.' : (style.mark ?? markOf(name, tallies[at], shown, source));
    const column = await (kind === 'text'
      ? textColumn(name, cells, source, mark)
      : typeColumn(name, cells, surveys[at], source, mark));
    columns.push(kind ? { ...column, typed: () => mapCells(cells, null, JSON_VALUES[kind]) } : column);
  }
  raw.forEach(({ unit }, at) => unit && rememberSpelling(columns[at].values, { unit }));
  const flagged = columns.flatMap(({ name, values }, at): [string, Tally][] =>
    tallies[at].dropsFlags && !Array.isArray(values) ? [[name, tallies[at]]] : [],
  );
  if (flagged.length) source.warn('FLAGS_DROPPED', flagsDropped(flagged));
  return columns;
}
