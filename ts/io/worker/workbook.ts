import { zipSync } from 'fflate';
import readSheets, { type SheetData } from 'read-excel-file/universal';
import { toNumber } from '../../table/cells';
import { columnsMeant } from '../../table/names';
import type { DecimalMark } from '../../table/numbers';
import type { RawTable } from '../columns/dataset';
import { gatherTable } from '../formats/delimited';
import { jsonNumber } from '../decoding/long-integer';
import type { Row } from '../decoding/records';
import { chooseSheet } from '../columns/sheets';
import type { Source } from '../source/source';
import { cellText, markedText } from '../columns/typed-cells';
import { closeGaps } from './sheet-gaps';

const MOST_TITLE_ROWS = 50;

const holdsTable = (rows: SheetData<unknown>) =>
  rows.filter((row) => row.filter((cell) => cell !== null).length > 1).length > 1;

const holdsNumbers = (rows: SheetData<unknown>) =>
  rows.some((row) => row.filter((cell) => Number.isFinite(toNumber(cell))).length > 1);

/** The row that names the most of the wanted columns. A sheet that describes them has one on each row. */
function headingsOf(rows: SheetData<unknown>, { options: { wanted = [] } }: Source): string[] {
  const named = rows
    .slice(0, MOST_TITLE_ROWS)
    .map((row) => wanted.flatMap((name) => columnsMeant(name, row.map(cellText))));
  return named.reduce((most, row) => (row.length > most.length ? row : most), []);
}

/** Text such as `3.815,89` can only be a number with a decimal comma, whereas `3,8` may be a list. */
function markOfText(data: SheetData<unknown>): DecimalMark | undefined {
  const has = (pattern: RegExp) =>
    data.some((row) => row.some((cell) => typeof cell === 'string' && pattern.test(cell)));
  return has(/^-?\d{1,3}(\.\d{3}){1,6},\d+$/) && !has(/^-?[\d,]+\.(\d\d?|\d{4,})$/) ? ',' : undefined;
}

export async function readWorkbook(files: Map<string, Uint8Array>, source: Source): Promise<RawTable> {
  const lineOf = closeGaps(files, source);
  const archive = zipSync(Object.fromEntries(files), { level: 0 });
  // Excel itself keeps 15 digits, but other programs write all of an identifier's.
  const sheets = await readSheets(archive.buffer, { parseNumber: jsonNumber });
  if (!sheets.length) throw source.invalid('the workbook has no sheets.');
  const names = sheets.map(({ sheet }) => sheet);
  const tables = [...sheets.keys()].filter((place) => holdsTable(sheets[place].data));
  // Contents and notes come first in many workbooks, and have few numbers.
  const likely = tables.toSorted((a, b) => Number(holdsNumbers(sheets[b].data)) - Number(holdsNumbers(sheets[a].data)));
  const { data } =
    sheets[chooseSheet(names, 'sheet', source, likely, (place) => headingsOf(sheets[place].data, source))];

  const mark = source.options.decimal ?? markOfText(data);
  function* rows(): Generator<Row[]> {
    for (const [index, row] of data.entries()) {
      const cells = row.map((cell) => markedText(cell, mark).trim());
      if (cells.some(Boolean)) yield [{ cells, line: lineOf(index + 1) }];
    }
  }
  return { ...(await gatherTable(rows(), source)), mark };
}
