// A model's borders, on other sites.
import { pauseAfter, type Steps } from '../../base/steps';
import { embed, squaredDistance } from '../../geometry/frame';
import type { KrigedExtension, ModelState } from '../../model/state';
import { addon } from '../../native/addon';
import type { NativeSegments } from '../../native/default-operations';
import { placeAmong } from '../../prepare/axis';
import type { Prepared } from '../../prepare/prepared';
import { call, type Task } from '../../runtime/tasks';

const SITES_AT_ONCE = 8192;

/** By point: the model's nearest site, whose clusters it starts with. `far` counts those beyond the model's reach. */
export function* sourcesOf(state: ModelState, all: Float64Array) {
  const sites = embed(state.frame, state.x, state.y);
  const locator = yield* call('locator', { points: sites });
  const sources = new Int32Array(all.length / 3);
  const newSites: number[] = [];
  let far = 0;
  function* find(first: number): Task<void> {
    const points = all.subarray(3 * first, 3 * (first + SITES_AT_ONCE));
    const nearest = yield* call('nearest', { locator, points, count: 1 });
    nearest.forEach((site, i) => {
      const square = squaredDistance(points, i, sites, site);
      sources[first + i] = site;
      if (square > 0) newSites.push(first + i);
      far += Number(square > state.reach ** 2);
    });
  }
  try {
    for (let first = 0; first < sources.length; first += SITES_AT_ONCE) yield* find(first);
  } finally {
    addon().release(locator);
  }
  return { sources, far, newSites: Int32Array.from(newSites) };
}

/** Two neighbours have the lasting segment that lay between their sources. `ratio` carries its jump. */
export function* carriedSegments(
  kept: NativeSegments | undefined,
  sources: Int32Array,
  pairs: Int32Array,
  ratio: number,
): Steps<NativeSegments> {
  const keyOf = (a: number, b: number) => Math.min(a, b) * 2 ** 26 + Math.max(a, b);
  // They come first, in the order of the graph's edges, which is sorted.
  const keys = Float64Array.from(
    kept?.from.filter((_, entry) => (kept.level?.[entry] ?? -1) < 0) ?? [],
    (site, entry) => keyOf(site, kept!.to[entry]),
  );
  const [from, to, support, jump]: number[][] = [[], [], [], []];
  for (let edge = 0; kept && 2 * edge < pairs.length; edge++) {
    if (pauseAfter(edge)) yield;
    const [a, b] = [sources[pairs[2 * edge]], sources[pairs[2 * edge + 1]]];
    const entry = placeAmong(keys, keyOf(a, b));
    if (keys[entry] !== keyOf(a, b)) continue;
    from.push(pairs[2 * edge]);
    to.push(pairs[2 * edge + 1]);
    support.push(kept.support[entry]);
    jump.push((kept.from[entry] === a ? ratio : -ratio) * kept.jump[entry]);
  }
  return {
    from: Int32Array.from(from),
    to: Int32Array.from(to),
    support: Float64Array.from(support),
    jump: Float64Array.from(jump),
  };
}

/** By each of the model's sites and levels: the same among the new rows', or −1. */
export type Counterparts = Record<'sites' | 'levels', Int32Array>;

export function counterpartsOf(
  { x }: ModelState,
  { effects }: KrigedExtension,
  data: Prepared,
  placed: Record<'sources' | 'newSites', Int32Array>,
): Counterparts {
  const [sites, fresh] = [new Int32Array(x.length).fill(-1), new Set(placed.newSites)];
  placed.sources.forEach((source, site) => fresh.has(site) || (sites[source] = site));
  const axis = data.effects?.plan.axis;
  const levels = Int32Array.from(effects?.plan.axis?.firsts ?? [], (time) => {
    const level = axis ? placeAmong(axis.firsts, time) : -1;
    return axis && time >= axis.firsts[level] && time <= axis.lasts[level] ? level : -1;
  });
  return { sites, levels };
}

/** Adds the segments of one time, where the new rows have that time and both locations. */
export function withTimed(
  lasting: NativeSegments,
  kept: NativeSegments | undefined,
  { sites, levels }: Counterparts,
  ratio: number,
): NativeSegments {
  if (!kept?.level) return lasting;
  const { from, to, support, jump, level } = kept;
  const carried = [...level.keys()].filter((e) => levels[level[e]] >= 0 && sites[from[e]] >= 0 && sites[to[e]] >= 0);
  const joined = (own: ArrayLike<number>, valueOf: (e: number) => number) =>
    Array.from(own).concat(carried.map(valueOf));
  return {
    from: Int32Array.from(joined(lasting.from, (e) => sites[from[e]])),
    to: Int32Array.from(joined(lasting.to, (e) => sites[to[e]])),
    support: Float64Array.from(joined(lasting.support, (e) => support[e])),
    jump: Float64Array.from(joined(lasting.jump, (e) => ratio * jump[e])),
    level: Int32Array.from(
      joined(
        lasting.from.map(() => -1),
        (e) => levels[level[e]],
      ),
    ),
  };
}
