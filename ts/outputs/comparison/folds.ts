import { embed, fitFrame, range } from '../../geometry/frame';
import { argsort, gather } from '../../geometry/order';
import { findSites, type Sites } from '../../geometry/sites';
import { shuffled } from '../../base/random';
import type { Column, FitOptions, Space } from '../../base/types';

/** A row that is in every training set and is never scored. */
export const ALWAYS_TRAINED = -1;

/** Folds made of whole blocks of neighbouring locations. */
export interface Blocking {
  space: Space;
  blocksPerFold: number;
}

/** Compact blocks with equal shares of the sites, made by cutting across the longest side again and again. */
function blocksOf({ x, y }: Sites, space: Space, count: number): Int32Array[] {
  const points = embed(fitFrame(space, x, y, true), x, y);
  const axes = [0, 1, 2].map((axis) => x.map((_, site) => points[3 * site + axis]));
  const cut = (sites: Int32Array, parts: number): Int32Array[] => {
    if (parts === 1) return [sites];
    const places = axes.map((values) => gather(values, sites));
    const sides = places.map((values) => range(values)).map(([low, high]) => high - low);
    const sorted = argsort(places[sides.indexOf(Math.max(...sides))]).map((at) => sites[at]);
    const first = parts >> 1;
    const middle = Math.round((sites.length * first) / parts);
    return [...cut(sorted.subarray(0, middle), first), ...cut(sorted.subarray(middle), parts - first)];
  };
  return cut(Int32Array.from(x.keys()), Math.min(count, x.length));
}

/** By row: the location or the block with which it is held out, or −1 if it has none. */
export function unitsOf(x: Float64Array, y: Float64Array, folds: number, blocking?: Blocking): Int32Array {
  const rows = Int32Array.from(x.keys()).filter((row) => !Number.isNaN(x[row]));
  const sites = findSites(gather(x, rows), gather(y, rows));
  const groups = blocking
    ? blocksOf(sites, blocking.space, folds * blocking.blocksPerFold)
    : Array.from(sites.x, (_, site) => [site]);
  const units = new Int32Array(x.length).fill(-1);
  groups.forEach((group, unit) => {
    for (const site of group) {
      for (const at of sites.order.subarray(sites.rowStart[site], sites.rowStart[site + 1])) units[rows[at]] = unit;
    }
  });
  return units;
}

/**
 * Each row's fold. Rows at one location share a fold, so the error is that of predicting a new place, and the order of
 * the rows changes nothing. A row without a location is never held out. Nor is a row whose level of one of the
 * `categories` no other fold has: no fit without it could predict it.
 */
export function assignFolds(
  x: Float64Array,
  y: Float64Array,
  categories: Column[],
  count: number,
  seed: number,
  blocking?: Blocking,
) {
  const units = unitsOf(x, y, count, blocking);
  const rows = Int32Array.from(x.keys()).filter((row) => units[row] >= 0);
  const unitCount = 1 + units.reduce((most, unit) => Math.max(most, unit), -1);
  const dealt = shuffled(
    Array.from({ length: unitCount }, (_, unit) => unit % count),
    seed,
  );
  const folds = units.map((unit) => dealt[unit] ?? ALWAYS_TRAINED);
  for (const levels of categories) {
    const foldsOfLevel = new Map<unknown, Set<number>>();
    for (const row of rows) foldsOfLevel.set(levels[row], (foldsOfLevel.get(levels[row]) ?? new Set()).add(folds[row]));
    for (const row of rows) if (foldsOfLevel.get(levels[row])?.size === 1) folds[row] = ALWAYS_TRAINED;
  }
  return folds;
}

/**
 * The graph over the `kept` rows, renumbered. Dropping the other rows' edges would cut it into islands, so each of
 * those rows is merged into the kept row fewest steps away, and a path through it becomes one edge of the same length.
 */
export function contractGraph(graph: NonNullable<FitOptions['graph']>, kept: readonly number[], rows: number) {
  const owner = new Int32Array(rows).fill(-1);
  const toOwner = new Float64Array(rows);
  const links = Array.from({ length: rows }, (): [number, number][] => []);
  for (const [i, j, length = NaN] of graph) {
    links[i].push([j, length]);
    links[j].push([i, length]);
  }
  kept.forEach((row, index) => (owner[row] = index));
  const queue = [...kept];
  for (const row of queue) {
    for (const [other, length] of links[row]) {
      if (owner[other] >= 0) continue;
      [owner[other], toOwner[other]] = [owner[row], toOwner[row] + length];
      queue.push(other);
    }
  }
  return graph
    .filter(([i, j]) => owner[i] !== owner[j])
    .map(([i, j, length = NaN]) => {
      const total = toOwner[i] + length + toOwner[j];
      return Number.isNaN(total) ? [owner[i], owner[j]] : [owner[i], owner[j], total];
    });
}
