// The spreadsheet library makes room for every cell above and to the left of the last, so one stray cell at
// XFD1048576 would cost 17 billion. Moving such cells closer first keeps a sheet as small as its content.
import type { Source } from '../source/source';
import { bufferOf } from '../columns/typed-cells';

/** Runs of empty rows or columns up to this long are layout, and stay. */
const WIDEST_GAP = 20;
const SHEET = /^xl\/worksheets\/[^/]+\.xml$/i;
/** The tag of a row or a cell, around its address. One that closes itself is empty. */
const TAG = /(<(?:\w+:)?(?:row|c)(?:\s[^<>]{0,400}?)?\sr=["'])([A-Z]*)(\d+)(["'][^<>]{0,400}?(\/?)>)/g;

function columnNumber(letters: string): number {
  let number = 0;
  for (let at = 0; at < letters.length; at++) number = 26 * number + letters.charCodeAt(at) - 64;
  return number;
}

const columnLetters = (number: number): string =>
  number ? columnLetters(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26)) : '';

/** A new number for each one that is used, in the same order but with no wide gap. */
function renumber(used: Set<number>): Map<number, number> {
  let [previous, place] = [0, 0];
  return new Map(
    Array.from(Float64Array.from(used).sort(), (number) => {
      [previous, place] = [number, place + Math.min(number - previous, WIDEST_GAP + 1)];
      return [number, place];
    }),
  );
}

/** Rewrites the sheets that need it, and returns the way from a row's new number to its old one. */
export function closeGaps(files: Map<string, Uint8Array>, source: Source): (row: number) => number {
  const [usedRows, usedColumns] = [new Set<number>(), new Set<number>()];
  const sheets = [...files]
    .filter(([name]) => SHEET.test(name))
    .map(([name, bytes]) => {
      const sheet = { name, xml: bufferOf(bytes).toString('latin1'), lastRow: 0, lastColumn: 0, lastTag: 0 };
      for (const { 2: letters, 3: digits, 5: empty } of sheet.xml.matchAll(TAG)) {
        const row = Number(digits);
        sheet.lastTag = Math.max(sheet.lastTag, row);
        if (empty || !letters) continue;
        const column = columnNumber(letters);
        usedRows.add(row);
        usedColumns.add(column);
        sheet.lastRow = Math.max(sheet.lastRow, row);
        sheet.lastColumn = Math.max(sheet.lastColumn, column);
      }
      source.checkLimit('rows', sheet.lastTag);
      return sheet;
    });
  // One numbering serves all sheets, as only the library knows which file is which sheet.
  const [rows, columns] = [renumber(usedRows), renumber(usedColumns)];
  let area = 0;
  for (const { name, xml, lastRow, lastColumn } of sheets) {
    const [height = 0, width = 0] = [rows.get(lastRow), columns.get(lastColumn)];
    source.checkTable(height, width);
    source.checkRoom((area += 8 * height * width));
    if (height === lastRow && width === lastColumn) continue;
    const moved = xml.replace(
      TAG,
      (_, before: string, letters: string, digits: string, after: string, empty: string) => {
        if (empty) return '';
        // A row without a number takes that of its cells.
        if (!letters) return `${before.slice(0, before.search(/\s/))}>`;
        return `${before}${columnLetters(columns.get(columnNumber(letters)) ?? 0)}${rows.get(Number(digits))}${after}`;
      },
    );
    files.set(name, Buffer.from(moved.replace(/<((?:\w+:)?row)>\s*<\/\1>/g, ''), 'latin1'));
  }
  const former = new Map(Array.from(rows, ([from, to]) => [to, from]));
  return (row) => former.get(row) ?? row;
}
