// Ocean Data View's spreadsheet: `//` lines, then a table that gives a station's fields on its first row only.
import { toNumber } from '../../table/cells';
import { withoutUnit } from '../../table/names';
import type { RawTable } from '../columns/dataset';
import { gatherTable } from './delimited';
import { detectDelimiter } from '../decoding/delimiter';
import { splitPreamble } from '../decoding/preamble';
import { readRows, type Row } from '../decoding/records';
import { BAD_CODES, type Flags, withoutFlagged } from '../columns/quality-flags';
import { RowStore } from '../columns/row-store';
import type { Source } from '../source/source';

const COMMENT = /^"?\/\//;
/** The names that ODV and SeaDataNet give a station's fields. */
const STATION_FIELD =
  /^(cruise|station|type|longitude|latitude|lon|lat|bot\. ?depth|local_cdi_id|edmo_code|yyyy-mm-dd.*|mon\/day\/yr|hh:mm)$/i;
/** A quality flag, with its scheme and its variable. One that names no variable belongs to the column before it. */
const NAMED_FLAG = /^Q[VF](?::([A-Z]+))?(?::(.+))?$/i;
const FLAG = new RegExp(`^Q[VF](:(${Object.keys(BAD_CODES).join('|')}|WOCE\\w*|WOD\\w*|QARTOD))?$`, 'i');

export const isOdv = (text: Buffer): boolean =>
  /^\s*"?(\/\/|Cruise"?[\t;,]"?Station"?[\t;,]"?Type\b)/i.test(text.toString('latin1', 0, 256));

/** The text of every `//<Tag>text</Tag>` of a name. */
function declared(lines: string[], tag: string): string[] {
  const pattern = new RegExp(`<(?:${tag})>([^<]*)`, 'i');
  return lines.flatMap((line) => pattern.exec(line)?.[1].trim() ?? []);
}

/** The columns that describe a station rather than a sample: those declared so, or else the leading ones. */
function stationColumns(names: string[], lines: string[]): number[] {
  const labels = (tag: string) => new Set(declared(lines, tag).map((text) => /label="+([^"]*)/.exec(text)?.[1]));
  const [meta, data] = [labels('MetaVariable'), labels('DataVariable')];
  const isField = (name: string) =>
    meta.has(name) ||
    meta.has(withoutUnit(name)) ||
    /:METAVAR/i.test(name) ||
    (!data.has(name) && STATION_FIELD.test(withoutUnit(name).replace(/ \(.*/, '')));
  // The standard fields end with the position and the depth of the bottom, and others may stand among them.
  const last = names.findLastIndex((name) => /^(latitude|bot\. ?depth)\b/i.test(name));
  const leading = names.slice(0, last + 1).every((name, at) => at > 1 || isField(name)) ? last : -1;
  const isData = (name: string) => data.has(name) || /:PRIMARYVAR/i.test(name);
  const marks: boolean[] = [];
  names.forEach((name, at) =>
    marks.push(FLAG.test(name) ? marks[at - 1] : isField(name) || (at < leading && !isData(name))),
  );
  return marks.flatMap((mark, at) => (mark ? [at] : []));
}

/** Fills in the fields that a station's later rows leave empty. */
function carrier(fields: number[], names: string[]): (cells: string[]) => void {
  const keys = fields.filter((at) => /^(cruise|station|lon|lat)/i.test(names[at]));
  let station: string[] = [];
  return (cells) => {
    // A new station's empty field is its own, and not the last one's.
    if (keys.some((at) => cells[at] && cells[at] !== station[at])) station = [];
    for (const at of keys.length ? fields : []) station[at] = cells[at] ||= station[at] ?? '';
  };
}

/** Whether a cell is one of those that the preamble declares missing, however its number is written. */
function missingTest(lines: string[]): (cell: string) => boolean {
  const marks = declared(lines, 'MissingValueIndicators?|MissingDataValue').flatMap((text) => text.split(/[\s;]+/));
  const missing = new Set(marks.map((mark) => toNumber(mark) ?? mark));
  return (cell) => missing.size > 0 && missing.has(toNumber(cell) ?? cell);
}

/** By the name that each column of flags gets. The flag of a whole sample judges all that is measured there. */
function flagsAmong(header: string[], names: string[], station: number[]): Map<string, Flags> {
  const measured = header.filter((name, at) => !station.includes(at) && !NAMED_FLAG.test(name));
  const flags = new Map<string, Flags>();
  header.forEach((name, at) => {
    const [isFlag, scheme = 'ODV', variable = header[at - 1]] = NAMED_FLAG.exec(name) ?? [];
    const bad = (BAD_CODES as Partial<Record<string, Flags['bad']>>)[scheme.toUpperCase()];
    if (!isFlag || !bad) return;
    const named = header.filter((other) => other === variable || withoutUnit(other) === variable);
    flags.set(names[at], { bad, judged: variable === 'SAMPLE' ? measured : named });
  });
  return flags;
}

export async function readOdv(text: Buffer, source: Source): Promise<RawTable> {
  const { lines, rest, firstLine } = splitPreamble(text, (line) => COMMENT.test(line));
  const batches = readRows(rest, detectDelimiter(rest), source, firstLine);
  // Other tables have such comments too, and may have titles and totals, which ODV's never do.
  const plain =
    !lines.some((line) => /<\w+>/.test(line)) && !/^\s*"?(cruise|station)/i.test(rest.toString('latin1', 0, 256));
  if (plain) return gatherTable(batches, source);

  const isMissing = missingTest(lines);
  const start = ({ cells, line }: Row) => {
    const names = cells.map((name, at) => (at && FLAG.test(name) ? `${name}:${cells[at - 1]}` : name));
    const station = stationColumns(cells, lines);
    const store = new RowStore({ cells: names, line }, source);
    return { store, carry: carrier(station, cells), flags: flagsAmong(cells, names, station) };
  };
  let table: ReturnType<typeof start> | undefined;
  for await (const batch of batches) {
    for (const row of batch.filter(({ cells }) => !COMMENT.test(cells[0]))) {
      if (table) {
        table.carry(row.cells);
        table.store.add({ cells: row.cells.map((cell) => (isMissing(cell) ? '' : cell)), line: row.line });
      } else table = start(row);
    }
  }
  if (!table) throw source.invalid('there is no table below its comments.');
  const { store, flags } = table;
  return withoutFlagged(store.finish(), (name) => flags.get(name), source);
}
