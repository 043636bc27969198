// One spline over far-apart groups of sites would spend itself on the emptiness between them. So the refined fit's basis
// sees the groups side by side.
import { extent, squaredDistance } from './frame';
import { components, lengthsOf } from './graph';
import { argsort } from './order';

/** Groups are far apart if every gap between them is this many times the widest group. */
const LEAST_GAP = 3;
const MOST_GROUPS = 25;
/** Between the groups' new centres, in widths of the widest. */
const PITCH = 1.5;
/** A group of a smaller share of the sites is a few strays: it gets no knots, and does not set the scale. */
const LEAST_SHARE = 0.02;

/** A point p, whose nearest centre is g's, moves to (p − centre) / scale + place. Three numbers a group. */
export interface Packing {
  centers: Float64Array;
  places: Float64Array;
  scale: number;
}

/** Writes point i, moved, into `out`. */
export function pack({ centers, places, scale }: Packing, points: Float64Array, i: number, out: Float64Array): void {
  let group = 0;
  for (let g = 1; g < centers.length / 3; g++) {
    if (squaredDistance(points, i, centers, g) < squaredDistance(points, i, centers, group)) group = g;
  }
  for (let a = 0; a < 3; a++) out[a] = (points[3 * i + a] - centers[3 * group + a]) / scale + places[3 * group + a];
}

interface Group {
  sites: number[];
  low: number[];
  high: number[];
}

const widthOf = ({ low, high }: Group) => Math.max(...high.map((bound, a) => bound - low[a]));

function groupsOf(points: Float64Array, pairs: ArrayLike<number>): Group[] {
  const sets = components(pairs, points.length / 3);
  const groups = new Map<number, Group>();
  for (let site = 0; site < points.length / 3; site++) {
    const group = groups.get(sets.find(site)) ?? {
      sites: [],
      low: [Infinity, Infinity, Infinity],
      high: [-Infinity, -Infinity, -Infinity],
    };
    groups.set(sets.find(site), group);
    group.sites.push(site);
    for (let a = 0; a < 3; a++) {
      group.low[a] = Math.min(group.low[a], points[3 * site + a]);
      group.high[a] = Math.max(group.high[a], points[3 * site + a]);
    }
  }
  return [...groups.values()].sort((a, b) => b.sites.length - a.sites.length);
}

/** The most groups that cutting the tree's longest edges can leave far apart, if any. */
function farApartGroups(points: Float64Array, tree: Int32Array): Group[] | undefined {
  const lengths = lengthsOf(points, tree);
  const leastLength = extent(points) / MOST_GROUPS / 2;
  if (!lengths.some((length) => length > leastLength)) return undefined;
  const longest = argsort(lengths).reverse();
  // A group is at least as wide as its longest edge, so only a sharp drop in length can mark the gaps.
  for (let cuts = Math.min(MOST_GROUPS, lengths.length >> 2) - 1; cuts >= 1; cuts--) {
    const gap = lengths[longest[cuts - 1]];
    if (gap <= LEAST_GAP * lengths[longest[cuts]]) continue;
    const groups = groupsOf(
      points,
      tree.filter((_, end) => lengths[end >> 1] < gap),
    );
    const widest = Math.max(...groups.map(widthOf));
    if (widest > 0 && gap > LEAST_GAP * widest) return groups;
  }
  return undefined;
}

/** How to close the gaps, and the moved points among which to place knots. Undefined where there is no gap. */
export function closeGaps(points: Float64Array, tree: Int32Array) {
  const groups = farApartGroups(points, tree);
  if (!groups) return undefined;
  const large = groups.filter(({ sites }) => sites.length >= (LEAST_SHARE * points.length) / 3);
  const columns = Math.ceil(Math.sqrt(large.length));
  const side = 1 + PITCH * (columns - 1);
  // The large groups fill the unit square by rows. Strays line up along its far side.
  const cell = (g: number) =>
    g < large.length ? [g % columns, Math.floor(g / columns)] : [columns, (g - large.length) / groups.length];
  const packing = {
    centers: Float64Array.from(groups.flatMap(({ low, high }) => low.map((bound, a) => (bound + high[a]) / 2))),
    places: Float64Array.from(groups.flatMap((_, g) => [...cell(g).map((step) => (0.5 + PITCH * step) / side), 0])),
    scale: side * (Math.max(...large.map(widthOf)) || Math.max(...groups.map(widthOf))),
  };
  const sites = large.flatMap((group) => group.sites);
  const knotPoints = new Float64Array(3 * sites.length);
  sites.forEach((site, i) => pack(packing, points, site, knotPoints.subarray(3 * i)));
  return { packing, knotPoints, groups: large.length };
}
