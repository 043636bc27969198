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
const lengthOf = (a: Vector) => Math.sqrt(dot(a, a));
const plus = (a: Vector, factor: number, b: Vector) => [
  a[0] + factor * b[0],
  a[1] + factor * b[1],
  a[2] + factor * b[2],
];
const cross = (a: Vector, b: Vector) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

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
  /** By site, the nearest first. */
  private readonly neighbors: number[][];
  /** By site, and 0 until it is needed. */
  private readonly spacings: Float64Array;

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
    this.spacings = new Float64Array(sites.x.length);
    this.neighbors = Array.from(sites.x, () => []);
    pairs.forEach((site, end) => this.neighbors[site].push(pairs[end ^ 1]));
    this.neighbors.forEach((others, site) => {
      others.sort((a, b) => distance(this.points, site, a) - distance(this.points, site, b));
      const here = sites.order.subarray(sites.rowStart[site], sites.rowStart[site + 1]);
      for (const at of here) this.siteOfRow[rows[at]] = site;
    });
  }

  /** The line between two rows' locations. If `brief`, or if their cells do not touch, it is a mark halfway. */
  between(row: number, otherRow: number, brief = false): Position[] {
    const site = this.siteOfRow[row];
    const other = this.siteOfRow[otherRow];
    const step = plus(this.pointOf(other), -1, this.pointOf(site));
    const middle = plus(this.pointOf(site), 0.5, step);
    const normal = cross(this.frame.space === 'lonlat' ? middle : [0, 0, 1], step);
    const along = plus([0, 0, 0], 1 / (lengthOf(normal) || 1), normal);
    const least = Math.min(this.spacingAt(site), this.spacingAt(other));
    const most = Math.max(this.spacingAt(site), this.spacingAt(other));

    let [low, high] = this.sharedPart(site, other, middle, along);
    const farthest = FARTHEST_END * most;
    if (brief || !(high - low > LEAST_LENGTH * least) || low > farthest || high < -farthest) {
      high = MARK * Math.min(least, lengthOf(step));
      low = -high;
    }
    if (high > farthest) high = Math.min(high, Math.max(0, low) + CUT_END * least);
    if (low < -farthest) low = Math.max(low, Math.min(0, high) - CUT_END * least);
    const start = plus(middle, low, along);
    const line = [locationOf(this.frame, start)];
    this.extend(line, start, plus(middle, high, along), this.frame.space === 'lonlat' ? MOST_HALVINGS : 0);
    return line;
  }

  private pointOf(site: number): Vector {
    return [this.points[3 * site], this.points[3 * site + 1], this.points[3 * site + 2]];
  }

  /** The median distance between neighbours. On a cape most neighbours lie across a void, so the nearest have a say. */
  private spacingAt(site: number): number {
    if (this.spacings[site] > 0) return this.spacings[site];
    const { neighbors, points } = this;
    const medians = [site, ...neighbors[site].slice(0, NEAREST)].map((at) =>
      distance(points, at, neighbors[at][neighbors[at].length >> 1]),
    );
    return (this.spacings[site] = medians.sort((a, b) => a - b)[(medians.length - 1) >> 1]);
  }

  /**
   * The range of t over which p = middle + t · along is nearer to the sites than to any neighbour c of theirs:
   * (p − (a + c) / 2) · (c − a) ≤ 0. On the sphere this holds for the whole ray through p.
   */
  private sharedPart(site: number, other: number, middle: Vector, along: Vector): [number, number] {
    const a = this.pointOf(site);
    const back = plus(a, -1, middle);
    let [low, high] = [-Infinity, Infinity];
    for (const third of this.neighbors[site].concat(this.neighbors[other])) {
      if (third === site || third === other) continue;
      const away = plus(this.pointOf(third), -1, a);
      const room = dot(back, away) + dot(away, away) / 2;
      const rate = dot(along, away);
      if (rate > 0) high = Math.min(high, room / rate);
      else if (rate < 0) low = Math.max(low, room / rate);
      else if (room < 0) return [0, 0];
    }
    return [low, high];
  }

  /** Adds the positions after `start`, which is the line's last, as far as `end`. */
  private extend(line: Position[], start: Vector, end: Vector, halvings: number): void {
    const last = locationOf(this.frame, end);
    const turn = Math.abs(last[0] - line[line.length - 1][0]);
    if (halvings === 0 || Math.min(turn, 360 - turn) < STRAIGHT_DEGREES) return void line.push(last);
    const middle = plus(start, 0.5, plus(end, -1, start));
    this.extend(line, start, middle, halvings - 1);
    this.extend(line, middle, end, halvings - 1);
  }
}
