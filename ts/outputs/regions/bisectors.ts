// The line between two neighbouring locations: the edge that their Voronoi cells share.
import { distance, embed, fitFrame, type Frame, locationOf } from '../../geometry/frame';
import { neighborGraph } from '../../geometry/neighbors';
import { findSites } from '../../geometry/sites';
import type { Space } from '../../base/types';
import type { Position } from './shape';

/** In local spacings. An edge that ends farther from its pair than this runs out at the hull or into a void. */
const FARTHEST_END = 2;
/** It is then cut this far out, where a grid's cell would end. */
const CUT_END = 0.5;
/** Half the length of the mark between two locations whose cells do not touch. */
const MARK = 0.15;
/** An edge shorter than this is a corner at which four cells meet. */
const LEAST_LENGTH = 1e-6;
/** A site's spacing is judged with that of this many of its nearest neighbours. */
const NEAREST = 3;

type Vector = number[];

const dot = (a: Vector, b: Vector) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a: Vector, factor: number, b: Vector) => a.map((value, axis) => value + factor * b[axis]);
const cross = ([a, b, c]: Vector, [u, v, w]: Vector) => [b * w - c * v, c * u - a * w, a * v - b * u];

const UNIT_SPHERE: Frame = { space: 'lonlat', center: [0, 0], origin: [0, 0, 0], scale: [1, 1, 1] };
/** A line is straight in longitude and latitude. Over this many degrees of longitude, so is a great circle, nearly. */
const STRAIGHT_DEGREES = 3;
/** The halving of a line stops here, since one through a pole never gets straight. */
const MOST_HALVINGS = 6;

/** Distances are the fit's own: along the sphere, or with each axis of a section over its range. */
export class Bisectors {
  private readonly frame: Frame;
  private readonly points: Float64Array;
  private readonly siteOfRow: Int32Array;
  private readonly neighbors: number[][];

  /** `x` and `y` are by row, and NaN where it was dropped. */
  constructor(space: Space, x: Float64Array, y: Float64Array) {
    const rows = [...x.keys()].filter((row) => !Number.isNaN(x[row]));
    const [across, up] = [x, y].map((axis) => Float64Array.from(rows, (row) => axis[row]));
    const sites = findSites(across, up);
    const frame = fitFrame(space, sites.x, sites.y, true);
    const { pairs } = neighborGraph(frame, embed(frame, sites.x, sites.y));
    this.frame = space === 'lonlat' ? UNIT_SPHERE : frame;
    this.points = embed(this.frame, sites.x, sites.y);
    this.siteOfRow = new Int32Array(x.length);
    this.neighbors = Array.from(sites.x, () => []);
    pairs.forEach((site, end) => this.neighbors[site].push(pairs[end ^ 1]));
    sites.x.forEach((_, site) => {
      const here = sites.order.subarray(sites.rowStart[site], sites.rowStart[site + 1]);
      for (const at of here) this.siteOfRow[rows[at]] = site;
    });
  }

  /** The line between two rows' locations. If `brief`, or if their cells do not touch, it is a mark halfway. */
  between(row: number, otherRow: number, brief = false): Position[] {
    const sites = [this.siteOfRow[row], this.siteOfRow[otherRow]];
    const [a, b] = sites.map((site) => this.pointOf(site));
    const step = plus(b, -1, a);
    const middle = plus(a, 0.5, step);
    const normal = cross(this.frame.space === 'lonlat' ? middle : [0, 0, 1], step);
    const along = normal.map((value) => value / (Math.hypot(...normal) || 1));
    const spacings = sites.map((site) => this.spacingAt(site));
    const [least, most] = [Math.min(...spacings), Math.max(...spacings)];

    let [low, high] = this.sharedPart(sites, middle, along);
    const farthest = FARTHEST_END * most;
    if (brief || !(high - low > LEAST_LENGTH * least) || low > farthest || high < -farthest) {
      high = MARK * Math.min(least, Math.hypot(...step));
      low = -high;
    }
    if (high > farthest) high = Math.min(high, Math.max(0, low) + CUT_END * least);
    if (low < -farthest) low = Math.max(low, Math.min(0, high) - CUT_END * least);
    const [start, end] = [low, high].map((t) => plus(middle, t, along));
    return [locationOf(this.frame, start), ...this.onward(start, end, MOST_HALVINGS)];
  }

  private pointOf(site: number): Vector {
    return [...this.points.subarray(3 * site, 3 * site + 3)];
  }

  private nearestFirst(site: number) {
    return this.neighbors[site]
      .map((other) => ({ other, length: distance(this.points, site, other) }))
      .sort((a, b) => a.length - b.length);
  }

  /** The median distance between neighbours. On a cape most neighbours lie across a void, so the nearest have a say. */
  private spacingAt(site: number): number {
    const nearest = this.nearestFirst(site).slice(0, NEAREST);
    const medians = [site, ...nearest.map(({ other }) => other)].map((at) => {
      const around = this.nearestFirst(at);
      return around[around.length >> 1].length;
    });
    return medians.sort((a, b) => a - b)[(medians.length - 1) >> 1];
  }

  /**
   * The range of t over which p = middle + t · along is nearer to the sites than to any neighbour c of theirs:
   * (p − (a + c) / 2) · (c − a) ≤ 0. On the sphere this holds for the whole ray through p.
   */
  private sharedPart(sites: number[], middle: Vector, along: Vector): [number, number] {
    const a = this.pointOf(sites[0]);
    let [low, high] = [-Infinity, Infinity];
    for (const other of sites.flatMap((site) => this.neighbors[site])) {
      if (sites.includes(other)) continue;
      const away = plus(this.pointOf(other), -1, a);
      const [room, rate] = [dot(plus(plus(a, 0.5, away), -1, middle), away), dot(along, away)];
      if (rate > 0) high = Math.min(high, room / rate);
      else if (rate < 0) low = Math.max(low, room / rate);
      else if (room < 0) return [0, 0];
    }
    return [low, high];
  }

  /** The positions after `start`, as far as `end`. */
  private onward(start: Vector, end: Vector, halvings: number): Position[] {
    const last = locationOf(this.frame, end);
    const turn = Math.abs(last[0] - locationOf(this.frame, start)[0]);
    if (this.frame.space !== 'lonlat' || halvings === 0 || Math.min(turn, 360 - turn) < STRAIGHT_DEGREES) return [last];
    const middle = plus(start, 0.5, plus(end, -1, start));
    return [...this.onward(start, middle, halvings - 1), ...this.onward(middle, end, halvings - 1)];
  }
}
