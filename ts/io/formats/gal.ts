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
/** Of an area's rows, how many are paired with its neighbours'. */
const STAND_INS = 6;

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

/** By row: its area, counted from 0, or -1. The rows of a panel share a joined area, or else a location. */
function areasOfRows({ rows, areas }: Dataset, listed: number, [x = [], y = []]: ArrayLike<number>[]): number[] {
  if (areas?.table.rows === listed) return areas.ofRow;
  const places = new Map<string, number>();
  return Array.from({ length: rows }, (_, row) => {
    if (rows === listed || !x.length) return row;
    const key = `${x[row]} ${y[row]}`;
    if (Number.isFinite(x[row] + y[row]) && !places.has(key)) places.set(key, places.size);
    return places.get(key) ?? -1;
  });
}

/** The column that the header names, or else every way that fits, the likeliest first. */
function readingsOf(lists: Lists, label: string, table: Dataset, areaOf: number[], source: Source): Reading[] {
  const { columns, areas } = table;
  const distinct = (keys: unknown[]) => new Set(keys.filter((_, row) => areaOf[row] >= 0)).size;
  const present = distinct(areaOf);
  const fits = ({ ids }: Reading) =>
    ids.every((id, row) => areaOf[row] < 0 || lists.has(id)) &&
    [ids, ids.map((id, row) => `${id} ${areaOf[row]}`)].every((keys) => distinct(keys) === present);
  const byColumn = ({ name, values }: DataColumn) => ({
    ids: Array.from(areaOf, (area, row) =>
      area < 0 ? '' : keyOf(values[columns.some((own) => own.values === values) ? row : (areas?.ofRow[row] ?? 0)]),
    ),
    words: `the values of column ${show(name)}`,
  });
  const all = [...columns, ...(areas?.table.columns ?? [])];
  const named = all
    .filter(({ name }) => ` ${label}`.replaceAll('"', '').toLowerCase().endsWith(` ${name.toLowerCase()}`))
    .map(byColumn);
  const own = named.find(fits);
  if (own) return [own];
  const whole = present === lists.size || areaOf === areas?.ofRow;
  if (named.length && whole) throw source.invalid(`its identifiers are not ${named[0].words}, which its header names.`);
  const held = all
    .filter(({ values }) => lists.has(keyOf(values[0])))
    .map(byColumn)
    .filter(fits);
  if (!whole && !held.length) {
    const places = present < table.rows ? ` at ${count(present, 'location')}` : '';
    throw source.invalid(
      `it lists ${count(lists.size, 'area')}, but the table has ${count(table.rows, 'row')}${places}.`,
    );
  }
  const inOrder = (keys: string[], words: string) => ({ ids: areaOf.map((area) => keys[area] ?? ''), words });
  const counted = [1, 0].map((first) =>
    inOrder(
      Array.from({ length: lists.size }, (_, area) => String(first + area)),
      `the rows counted from ${first}`,
    ),
  );
  return whole ? [...counted.filter(fits), ...held, inOrder([...lists.keys()], AS_LISTED)] : held;
}

/** An area's rows, those with the fewest empty cells first. */
function rowsByArea(ids: string[], { columns }: Dataset): Map<string, number[]> {
  const gaps = ids.map(
    (_, row) => columns.filter(({ values }) => values[row] === '' || Number.isNaN(values[row])).length,
  );
  const rowsOf = new Map<string, number[]>();
  for (const row of [...ids.keys()].sort((a, b) => gaps[a] - gaps[b])) {
    if (!rowsOf.get(ids[row])?.push(row)) rowsOf.set(ids[row], [row]);
  }
  return rowsOf;
}

/** The rows of an area share one location, so any of them stands for it. Several do, in case a fit drops some. */
function pairsOf(lists: Lists, rowsOf: Map<string, number[]>, source: Source): number[][] {
  const later = new Map<number, Set<number>>();
  for (const [id, neighbors] of lists) {
    for (const neighbor of neighbors) {
      if (!lists.has(neighbor))
        throw source.invalid(`${show(id)} has the neighbour ${show(neighbor)}, which is not listed.`);
      const [own, others] = [rowsOf.get(id), rowsOf.get(neighbor)];
      if (!own || !others || own === others) continue;
      for (let k = 0; k < Math.min(STAND_INS, Math.max(own.length, others.length)); k++) {
        const [low, high] = [own[k % own.length], others[k % others.length]].sort((a, b) => a - b);
        later.set(low, (later.get(low) ?? new Set<number>()).add(high));
      }
    }
  }
  return [...later]
    .flatMap(([row, others]) => Array.from(others, (other) => [row, other]))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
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
  const lists = parseLists(text.slice(header.length), areas, source);
  const [best, ...others] = readingsOf(lists, label, table, areasOfRows(table, areas, location), source)
    .filter(({ ids }, at, all) => all.findIndex((other) => other.ids.every((id, row) => id === ids[row])) === at)
    .map(({ ids, words }) => ({ words, pairs: pairsOf(lists, rowsByArea(ids, table), source) }))
    .map((reading) => ({ ...reading, length: meanLength(reading.pairs, location) }))
    .sort((a, b) => a.length - b.length);
  if (others.length) {
    const choice = `the identifiers were taken as ${best.words}, as that puts the neighbours closest together`;
    const advice = 'To settle it, name the column at the end of the first line, as in "0 49 layer column".';
    source.warn('GUESSED_ORDER', `${choice}. They could also be ${others[0].words}. ${advice}`);
  } else if (best.words === AS_LISTED) {
    source.warn('GUESSED_ORDER', `no column holds these identifiers, so they were taken as ${AS_LISTED}.`);
  }
  return best.pairs;
}
