// Which zones' polygons meet.
import { cooperate } from '../base/steps';
import type { Column } from '../base/types';
import { argsort } from '../geometry/order';
import { polygonsOf } from '../table/geojson';
import type { Geometries } from '../table/placed';

/** Zones that share one corner only, as Utah and New Mexico do, have no border. */
const LEAST_CORNERS = 2;

/** Every corner of every polygon, with the first row that has the same cell of the zones. */
async function cornersOf(geometries: Geometries, zones: Column, signal?: AbortSignal) {
  const [x, y, owners]: number[][] = [[], [], []];
  const firstRows = new Map<unknown, number>();
  // A panel repeats each polygon.
  const seen = new Set<string>();
  let row = 0;
  const add = (geometry: unknown) => {
    const owner = firstRows.get(zones[row]) ?? row;
    firstRows.set(zones[row++], owner);
    for (const ring of polygonsOf(geometry).flat()) {
      const key = String([owner, ring.length, ring[0], ring[ring.length >> 1]]);
      if (seen.has(key)) continue;
      seen.add(key);
      for (const corner of ring) [x, y, owners].forEach((values, at) => values.push(at < 2 ? corner[at] : owner));
    }
  };
  for await (const batch of geometries()) await cooperate(() => batch.forEach(add), signal);
  return { x: Float64Array.from(x), y: Float64Array.from(y), owners };
}

/** Pairs of rows that stand for two zones whose polygons share a stretch of their outlines. */
export async function adjoiningRows(geometries: Geometries, zones: Column, signal?: AbortSignal): Promise<Int32Array> {
  const { x, y, owners } = await cornersOf(geometries, zones, signal);
  const order = argsort(x, y);
  const shared = new Map<number, number>();
  const here: number[] = [];
  order.forEach((corner, rank) => {
    if (x[corner] !== x[order[rank - 1]] || y[corner] !== y[order[rank - 1]]) here.length = 0;
    const owner = owners[corner];
    if (here.includes(owner)) return;
    for (const other of here) {
      const key = Math.min(owner, other) * zones.length + Math.max(owner, other);
      shared.set(key, (shared.get(key) ?? 0) + 1);
    }
    here.push(owner);
  });
  return Int32Array.from(
    [...shared].flatMap(([key, corners]) =>
      corners < LEAST_CORNERS ? [] : [Math.floor(key / zones.length), key % zones.length],
    ),
  );
}
