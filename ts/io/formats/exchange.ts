// WHP-Exchange, CCHDO's format for bottle data and CTD casts: a stamp, comments, names, units, rows and END_DATA.
import { looksNumeric } from '../../table/numbers';
import { CellStore } from '../columns/cell-store';
import type { RawTable } from '../columns/dataset';
import { BAD_CODES, type Flags, withoutFlagged } from '../columns/quality-flags';
import { detectDelimiter } from '../decoding/delimiter';
import { splitPreamble } from '../decoding/preamble';
import { readRows, type Row } from '../decoding/records';
import { RowStore } from '../columns/row-store';
import type { Source } from '../source/source';

const STAMP = /^\s*"?(BOTTLE|CTD)"?[ \t]*([,;\t][ \t]*"?\d{6}[^,;\t\r\n]*)?[,;\t ]*[\r\n]/;
const UNDATED_STAMP = /^\s*(BOTTLE|CTD),[^,\r\n]*,*[\r\n]/;
const END = 'END_DATA';
/** A CTD file gives its station, position and time once, as `LATITUDE = 32.5`. */
const CAST_FIELD = /^"?(\w+)\s*=([^,;\t"]*)/;
const FILL = /^-999([.,]0*)?$/;

/** A bottle's own flag says how it closed, and not that its number is wrong. */
const FLAG = /^(?!BTLNBR_)(.+)_FLAG_([WI])$/i;

function flagsIn(name: string): Flags | undefined {
  const [, judged, scheme] = FLAG.exec(name) ?? [];
  return judged ? { judged: [judged], bad: /W/i.test(scheme) ? BAD_CODES.WOCEBOTTLE : BAD_CODES.IGOSS } : undefined;
}

/** A unit may be a bare 1, but no other number. */
const isMeasurement = (cell: string) => cell !== '1' && looksNumeric(cell);

export function isExchange(text: Buffer): boolean {
  // An archive's files are tested before they are decoded, so a byte-order mark may still be there.
  const head = text.toString('latin1', 0, 256).replace(/^\xef\xbb\xbf/, '');
  return STAMP.test(head) || (UNDATED_STAMP.test(head) && text.includes(END));
}

export async function readExchange(text: Buffer, source: Source): Promise<RawTable> {
  const isAbove = (line: string, index: number) => !index || /^"?#/.test(line) || CAST_FIELD.test(line);
  const { lines, rest, firstLine } = splitPreamble(text, isAbove);
  const fields = lines.flatMap((line) => {
    const [, name, value] = CAST_FIELD.exec(line) ?? [];
    return name && name !== 'NUMBER_HEADERS' ? [{ name, value: value.replaceAll('\0', '').trim() }] : [];
  });
  source.checkLimit('columns', fields.length);
  const [names, constants] = [fields.map(({ name }) => name), fields.map(({ value }) => value)];

  let store: RowStore | undefined;
  let units: string[] | undefined;
  const add = ({ cells, line }: Row) => {
    if (!store) store = new RowStore({ cells: [...names, ...cells], line }, source);
    else {
      const isUnits = !units && !cells.some(isMeasurement);
      units ??= isUnits ? [...names.map(() => ''), ...cells] : [];
      if (!isUnits) store.add({ cells: [...constants, ...cells].map((cell) => (FILL.test(cell) ? '' : cell)), line });
    }
  };
  // Anything may follow END_DATA, so the parser must not see it.
  const end = rest.indexOf(END);
  if (end < 0) throw source.invalid(`it is WHP-Exchange, but has no line ${END}. The file may be cut short.`);
  const body = rest.subarray(0, rest[end - 1] === '"'.charCodeAt(0) ? end - 1 : end);
  for await (const batch of readRows(body, detectDelimiter(body), source, firstLine)) {
    for (const row of batch) if (!row.cells[0].startsWith('#')) add(row);
  }
  if (!store) throw source.invalid(`there is no data above ${END}.`);
  return store.finish(units);
}

/** The casts one below another. A column that a cast lacks is missing there, as is what is flagged as bad. */
export function stackCasts(casts: RawTable[], source: Source): RawTable {
  const stores = new Map<string, CellStore>();
  const total = casts.reduce((sum, cast) => sum + cast.rows, 0);
  source.checkTable(total, new Set(casts.flatMap(({ columns }) => columns.map(({ name }) => name))).size);
  let rows = 0;
  for (const cast of casts) {
    for (const { name, cells } of cast.columns) {
      const store = stores.get(name) ?? new CellStore();
      stores.set(name, store);
      store.padTo(rows);
      store.append(cells as CellStore);
    }
    rows += cast.rows;
  }
  for (const store of stores.values()) store.padTo(rows);
  const units = new Map(casts.flatMap(({ columns }) => columns.map(({ name, unit }) => [name, unit])));
  const columns = Array.from(stores, ([name, cells]) => ({ name, cells, unit: units.get(name) }));
  return withoutFlagged({ columns, rows }, flagsIn, source);
}
