// GAL, the neighbour lists of GeoDa, PySAL and spdep: a header, then each area's identifier, count and neighbours.
import { count } from '../../base/figures';
import { toNumber } from '../../table/cells';
import { isLongInteger } from '../../table/numbers';
import { show } from '../../base/wording';
import type { DataColumn, Dataset } from '../columns/dataset';
import type { Source } from '../source/source';

/** The number of areas alone, or `0 49 layer column`. */
const HEADER = /^\s*(?:(\d+)|0[ \t]+(\d+)(?:[ \t]+([^\d\s].*?|\S+[ \t]+[^\d\s].*?)))[ \t]*(?=[\r\n])/;
/** On the heap: an identifier, its place in a set, and its pair. */
const NEIGHBOR_BYTES = 100;

export const isGal = (text: Buffer): boolean => HEADER.test(text.toString('utf8', 0, 1024));

/** `01001`, `1001` and `1001.0` are one identifier. */
const keyOf = (id: string | number) => String(isLongInteger(String(id)) ? id : (toNumber(id) ?? id));

function parseLists(text: string, areas: number, source: Source): Map<string, string[]> {
  const words = text.matchAll(/"([^"\r\n]*)"|\S+/g);
  const next = () => {
    const word = words.next().value;
    if (!word) throw source.invalid(`it is cut short of its ${count(areas, 'area')}.`);
    return word[1] ?? word[0];
  };
  const lists = new Map<string, string[]>();
  while (lists.size < areas) {
    const [id, size] = [next(), next()];
    if (!/^\d+$/.test(size) || Number(size) > areas) {
      throw source.invalid(`expected the count of the neighbours of ${show(id)}, but got ${show(size)}.`);
    }
    if (lists.has(keyOf(id))) throw source.invalid(`it lists ${show(id)} twice, or a count before it is wrong.`);
    source.spend(NEIGHBOR_BYTES * Number(size));
    lists.set(
      keyOf(id),
      Array.from({ length: Number(size) }, () => keyOf(next())),
    );
  }
  if (!words.next().done) throw source.invalid(`it goes on after its ${count(areas, 'area')}.`);
  return lists;
}

type Lists = Map<string, string[]>;

/** A way to match the areas to the rows. */
interface Reading {
  /** By row. */
  ids: string[];
  words: string;
}

const AS_LISTED = "the rows in the order of the file's areas";

/** The column that the header names, or else every way that fits, the likeliest first. */
function readingsOf(lists: Lists, label: string, { columns, rows }: Dataset, source: Source): Reading[] {
  const fits = ({ ids }: Reading) => ids.every((id) => lists.has(id)) && new Set(ids).size === rows;
  const byColumn = ({ name, values }: DataColumn) => ({
    ids: Array.from<string | number, string>(values, keyOf),
    words: `the values of column ${show(name)}`,
  });
  const named = columns.find(({ name }) =>
    ` ${label}`.replaceAll('"', '').toLowerCase().endsWith(` ${name.toLowerCase()}`),
  );
  if (named) {
    if (fits(byColumn(named))) return [byColumn(named)];
    throw source.invalid(`its identifiers are not ${byColumn(named).words}, which its header names.`);
  }
  const counted = [1, 0].map((first) => ({
    ids: Array.from({ length: rows }, (_, row) => String(first + row)),
    words: `the rows counted from ${first}`,
  }));
  const held = columns.filter(({ values }) => lists.has(keyOf(values[0]))).map(byColumn);
  return [...counted, ...held, { ids: [...lists.keys()], words: AS_LISTED }].filter(fits);
}

function pairsOf(lists: Lists, ids: string[], source: Source): number[][] {
  const rowOf = new Map(ids.map((id, row) => [id, row]));
  const later = ids.map(() => new Set<number>());
  ids.forEach((id, row) => {
    for (const neighbor of lists.get(id) ?? []) {
      const other = rowOf.get(neighbor);
      if (other === undefined)
        throw source.invalid(`${show(id)} has the neighbour ${show(neighbor)}, which is not listed.`);
      if (other !== row) later[Math.min(row, other)].add(Math.max(row, other));
    }
  });
  return later.flatMap((others, row) => [...others].sort((a, b) => a - b).map((other) => [row, other]));
}

function meanLength(pairs: number[][], [x = [], y = []]: ArrayLike<number>[]): number {
  const lengths = pairs.map(([i, j]) => Math.hypot(x[i] - x[j], y[i] - y[j])).filter(Number.isFinite);
  return lengths.reduce((sum, length) => sum + length / lengths.length, 0);
}

/** Pairs of zero-based rows, each once. Of several readings, the right one has its neighbours close together. */
export function readGal(bytes: Buffer, table: Dataset, location: ArrayLike<number>[], source: Source): number[][] {
  source.checkRoom(2 * bytes.length);
  const text = bytes.toString();
  const [header, alone, second, label = ''] = HEADER.exec(text.slice(0, 1024)) ?? [''];
  const areas = Number(alone ?? second);
  if (areas !== table.rows) {
    throw source.invalid(`it lists ${count(areas, 'area')}, but the table has ${count(table.rows, 'row')}.`);
  }
  const lists = parseLists(text.slice(header.length), areas, source);
  const [best, ...others] = readingsOf(lists, label, table, source)
    .filter(({ ids }, at, all) => all.findIndex((other) => other.ids.every((id, row) => id === ids[row])) === at)
    .map(({ ids, words }) => ({ ids, words, length: meanLength(pairsOf(lists, ids, source), location) }))
    .sort((a, b) => a.length - b.length);
  if (others.length) {
    const choice = `the identifiers were taken as ${best.words}, as that puts the neighbours closest together`;
    const advice = 'To settle it, name the column at the end of the first line, as in "0 49 layer column".';
    source.warn('GUESSED_ORDER', `${choice}. They could also be ${others[0].words}. ${advice}`);
  } else if (best.words === AS_LISTED) {
    source.warn('GUESSED_ORDER', `no column holds these identifiers, so they were taken as ${AS_LISTED}.`);
  }
  return pairsOf(lists, best.ids, source);
}
