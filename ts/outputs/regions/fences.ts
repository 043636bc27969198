// A site owns the area nearest to it. Fence posts are extra points that own the rest, so that voids stay empty.
import { quantile } from '../../base/quantile';
import type { Delaunay } from './delaunay';
import type { Position } from './shape';

/** Sites that fill this share of their rows × columns are a grid with holes, such as land, and not a scatter. */
const LEAST_GRID_FILL = 0.4;
/** A step of a grid this many times both of the next ones is a gap. A lasting change, as in standard depths, is not. */
const GAP_IN_STEPS = 4;
/** Where sites are sparser than usual each reaches at most this share of the extent, so that a lake stays a void. */
const FARTHEST_REACH = 1 / 40;
/**
 * A void reaches more than this many spacings from the sites: usual ones and, up to the farthest reach, those of the
 * sparsest tenth. Less, and chance gaps and the land between towns would count.
 */
const VOID_IN_SPACINGS = 3;
/** With this many posts around it, a lone site's area looks round. */
const DIRECTIONS = 12;

export const median = (values: number[]): number => quantile(values, 0.5);

/** The levels of a grid's axis, with one more past each end and on each side of a gap. */
function fencedLevels(levels: number[]): number[] {
  const step = (at: number) => levels[at + 1] - levels[at] || 0;
  const last = levels.length - 1;
  const gaps = levels.flatMap((level, at) => {
    const [before, after] = [step(at - 1) || step(at + 1), step(at + 1) || step(at - 1)];
    return step(at) > GAP_IN_STEPS * Math.max(before, after) ? [level + before, levels[at + 1] - after] : [];
  });
  const beyond = (end: number, next: number) => Math.min(step(end), GAP_IN_STEPS * step(next));
  return [levels[0] - beyond(0, 1), ...levels, ...gaps, levels[last] + beyond(last - 1, last - 2)];
}

/** The empty nodes of a grid, which leave each site its own rectangle. Nothing, if the sites are no grid. */
export function gridFence(sites: Position[]): Position[] | undefined {
  const [columns, rows] = [0, 1].map((axis) => [...new Set(sites.map((site) => site[axis]))].sort((a, b) => a - b));
  if (Math.min(columns.length, rows.length) < 3) return undefined;
  if (sites.length < LEAST_GRID_FILL * columns.length * rows.length) return undefined;
  const taken = new Set(sites.map(String));
  const heights = fencedLevels(rows);
  return fencedLevels(columns).flatMap((x) =>
    heights.map((y): Position => [x, y]).filter((node) => !taken.has(String(node))),
  );
}

/** How far apart the sites lie around each one. The second median keeps a lone or outermost site from inflating it. */
export function spacingOf(sites: Position[], delaunay: Delaunay<Position>, fallback: number): number[] {
  const around = (site: number) => [...delaunay.neighbors(site)].filter((other) => other < sites.length);
  const own = sites.map(([x, y], site) =>
    median(around(site).map((other) => Math.hypot(sites[other][0] - x, sites[other][1] - y))),
  );
  return own.map((length, site) => median([length, ...around(site).map((other) => own[other])]) || fallback);
}

/**
 * Posts at twice a site's reach, wherever no other site is nearer, so that its area ends at that reach.
 * `delaunay` holds the sites, then corners far around them. The sites span `extent`.
 */
export function scatterFence(sites: Position[], delaunay: Delaunay<Position>, spacing: number[], extent: number) {
  const usual = median(spacing);
  const sparse = Math.min(VOID_IN_SPACINGS * quantile(spacing, 0.9), FARTHEST_REACH * extent);
  const leastVoid = Math.max(VOID_IN_SPACINGS * usual, sparse);
  const bordersVoid = new Uint8Array(sites.length);
  const { circumcenters } = delaunay.voronoi();
  const corners = sites.map((): number[] => []);
  const postDistance = (site: number) => 2 * Math.max(usual, Math.min(spacing[site], FARTHEST_REACH * extent));
  // The direction of each corner of a cell that lies beyond the posts: a long, thin cell could slip between the others.
  delaunay.triangles.forEach((site, corner) => {
    if (site >= sites.length) return;
    const [dx, dy] = sites[site].map((at, axis) => circumcenters[2 * Math.floor(corner / 3) + axis] - at);
    const distance = Math.hypot(dx, dy);
    if (distance <= postDistance(site)) return;
    corners[site].push(Math.atan2(dy, dx));
    if (distance > leastVoid) bordersVoid[site] = 1;
  });
  const evenly = Array.from({ length: DIRECTIONS }, (_, turn) => (2 * Math.PI * turn) / DIRECTIONS);
  return sites.flatMap(([x, y], site) => {
    if (!bordersVoid[site]) return [];
    const distance = postDistance(site);
    return [...evenly, ...corners[site]]
      .map((angle): Position => [x + distance * Math.cos(angle), y + distance * Math.sin(angle)])
      .filter((post) => delaunay.find(...post, site) === site);
  });
}
