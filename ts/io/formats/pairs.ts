import { findColumn } from '../../table/names';
import { numberInEitherStyle } from '../../table/numbers';
import { show } from '../../base/wording';
import type { Dataset } from '../columns/dataset';
import { detectDelimiter } from '../decoding/delimiter';
import { toUtf8 } from '../decoding/encoding';
import { isGal, readGal } from './gal';
import { startsAsComment } from '../columns/header';
import { isJson, parseJson } from '../decoding/json';
import { readRows } from '../decoding/records';
import { readBytes, type Source } from '../source/source';

/** A short array on the heap. */
const PAIR_BYTES = 64;

/** The wanted columns if the header has them all, or else every named one: an unnamed column numbers the rows. */
function pickColumns(header: string[], wanted: readonly string[]): number[] {
  const found = wanted.map((name) => header.indexOf(findColumn(name, header) ?? '\0'));
  return found.length && !found.includes(-1) ? found : header.flatMap((name, column) => (name ? [column] : []));
}

/** Short rows of numbers, such as knots or a graph's edges: a JSON array, or CSV with or without a header. */
async function parsePairs(text: Buffer, source: Source, wanted: readonly string[]): Promise<number[][]> {
  if (isJson(text)) return parseJson(text, source) as number[][];
  const pairs: number[][] = [];
  let columns: number[] | undefined;
  for await (const batch of readRows(text, detectDelimiter(text), source)) {
    for (const { cells, line } of batch.filter((row) => !startsAsComment(row))) {
      if (!columns && !pairs.length && !cells.some((cell) => Number.isFinite(numberInEitherStyle(cell)))) {
        columns = pickColumns(cells, wanted);
        continue;
      }
      const picked = columns?.map((column) => cells[column] ?? '') ?? cells;
      const numbers = picked
        .slice(0, picked.findLastIndex(Boolean) + 1)
        .map((cell) => numberInEitherStyle(cell) ?? NaN);
      if (numbers.some(Number.isNaN))
        throw source.invalid(`expected numbers on line ${line}, but got ${show(picked)}.`);
      source.spend(PAIR_BYTES + 8 * numbers.length);
      pairs.push(numbers);
    }
  }
  return pairs;
}

export async function readPairs(source: Source, wanted: readonly string[] = []): Promise<number[][]> {
  return parsePairs(await toUtf8(await readBytes(source), source), source, wanted);
}

/** A table's neighbours: pairs of rows, or a .gal file's lists of identifiers. */
export async function readGraph(
  source: Source,
  table: Dataset,
  location: ArrayLike<number>[] = [],
): Promise<number[][]> {
  if (/\.[gk]wt(\.gz)?$/i.test(source.path)) {
    throw source.invalid('it is a file of distance weights, which is not read. Save the neighbours as .gal.');
  }
  const text = await toUtf8(await readBytes(source), source);
  return isGal(text) ? readGal(text, table, location, source) : parsePairs(text, source, []);
}
