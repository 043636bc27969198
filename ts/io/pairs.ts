import { toNumber } from '../table/cells';
import { findColumn } from '../table/names';
import { show } from '../wording';
import { toUtf8 } from './encoding';
import { startsAsComment } from './header';
import { isJson, parseJson } from './json';
import { plainNumber } from './numbers';
import { detectDelimiter, readRows } from './records';
import { readBytes, type Source } from './source';

const numberIn = (cell: string) => toNumber(cell) ?? toNumber(plainNumber(cell, ','));

/** The wanted columns if the header has them all, or else every named one: an unnamed column numbers the rows. */
function pickColumns(header: string[], wanted: readonly string[]): number[] {
  const found = wanted.map((name) => header.indexOf(findColumn(name, header) ?? '\0'));
  return found.length && !found.includes(-1) ? found : header.flatMap((name, column) => (name ? [column] : []));
}

/** Short rows of numbers, such as knots or a graph's edges: a JSON array, or CSV with or without a header. */
export async function readPairs(source: Source, wanted: readonly string[] = []): Promise<number[][]> {
  const text = await toUtf8(await readBytes(source), source);
  if (isJson(text)) return parseJson(text, source) as number[][];
  const pairs: number[][] = [];
  let columns: number[] | undefined;
  for await (const batch of readRows(text, detectDelimiter(text), source)) {
    for (const { cells, line } of batch.filter((row) => !startsAsComment(row))) {
      if (!columns && !pairs.length && !cells.some((cell) => Number.isFinite(numberIn(cell)))) {
        columns = pickColumns(cells, wanted);
        continue;
      }
      const picked = columns?.map((column) => cells[column] ?? '') ?? cells;
      const numbers = picked.slice(0, picked.findLastIndex(Boolean) + 1).map((cell) => numberIn(cell) ?? NaN);
      if (numbers.some(Number.isNaN))
        throw source.invalid(`expected numbers on line ${line}, but got ${show(picked)}.`);
      pairs.push(numbers);
    }
  }
  return pairs;
}
