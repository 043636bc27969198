// Lines between the areas of sites, and what a pointer finds on them.
import type { Position } from '../../regions/shape';
import { LEAST_SUPPORT_DRAWN } from '../payload';
import type { Sample } from './legends';
import { DENSITY, type Mosaic } from './mosaic';
import { nearestTo, type Overlay } from './subject';

export interface Stroke {
  width: number;
  opacity: number;
  /** In place of black at that opacity. */
  color?: string;
  /** The opacity of a white edge, which keeps the line visible on dark colours. */
  halo: number;
}

/** From the surest. A line takes the first whose `from` its support reaches. */
export const GRADES = [
  { from: 0.8, width: 2, opacity: 1, halo: 0.7 },
  { from: 0.5, width: 1.3, opacity: 0.8, halo: 0.4 },
  { from: LEAST_SUPPORT_DRAWN, width: 0.9, opacity: 0.5, halo: 0 },
];
/** For a line that must be drawn, though nothing speaks for it. */
export const FAINTEST: Stroke = { width: 0.6, opacity: 0.25, halo: 0 };
export const UNMEASURED: Stroke = { width: 0.7, opacity: 0.9, halo: 0.15 };
const HALO_WIDTH = 1.4;
/** Half the length, in CSS pixels, of the mark on each shore of a void. Between these it is as wide as the area. */
const [LEAST_MARK, MOST_MARK] = [3, 6];

/** Of two hexagonal cells, in the distance between their centres. */
const HALF_AN_EDGE = 0.29;

const inkOf = ({ opacity, color }: Stroke) => color ?? `rgba(0, 0, 0, ${opacity})`;

export const sampleOf = (label: string, stroke: Stroke): Sample => ({
  label,
  color: inkOf(stroke),
  width: stroke.width,
});

/** A number for two sites or clusters, in either order. A page has far fewer than 2²⁶ of them. */
export const keyOf = (a: number, b: number) => Math.min(a, b) * 2 ** 26 + Math.max(a, b);

/** Two sites; 1 if they leap a wide void; and their step, or -1 if they are neighbours at all times. */
export type Pair = Record<'from' | 'to' | 'leaps' | 'step', number>;

export interface Lines {
  /** How to draw the line between two sites, if at all. */
  strokeOf: (site: number, other: number) => Stroke | undefined;
  factsOf: (site: number, other: number, mosaic: Mosaic) => string[];
  /** They get a mark even where their areas do not meet. */
  pairs?: Pair[];
}

class Trace {
  readonly paths = new Map([UNMEASURED, FAINTEST, ...[...GRADES].reverse()].map((stroke) => [stroke, new Path2D()]));
  /** Across voids, from shore to shore, for the surest. */
  readonly links = new Path2D();
  /** Along all lines, each with its two sites. */
  readonly points: Position[] = [];
  readonly sides: [number, number][] = [];

  /** The lines run along the pixels' edges, which are too small to see. So they follow cells and polygons alike. */
  constructor(
    private readonly mosaic: Mosaic,
    { strokeOf, pairs = [] }: Lines,
  ) {
    const { width, sites } = mosaic;
    const compare = (pixel: number, other: number, dx: number, dy: number) => {
      if (sites[pixel] === sites[other] || sites[pixel] < 0 || sites[other] < 0) return;
      const stroke = strokeOf(sites[pixel], sites[other]);
      if (stroke) this.add(stroke, [sites[pixel], sites[other]], [pixel % width, Math.floor(pixel / width)], [dx, dy]);
    };
    for (let pixel = 0; pixel < sites.length; pixel++) {
      if (pixel % width) compare(pixel, pixel - 1, 0, 1);
      if (pixel >= width) compare(pixel, pixel - width, 1, 0);
    }
    const met = new Set(this.sides.map((sides) => keyOf(...sides)));
    for (const pair of pairs) if (!met.has(keyOf(pair.from, pair.to))) this.bridge(pair, strokeOf(pair.from, pair.to)!);
  }

  private add(stroke: Stroke, sides: [number, number], [x, y]: Position, [dx, dy]: Position): void {
    const path = this.paths.get(stroke) ?? new Path2D();
    path.moveTo(x, y);
    path.lineTo(x + dx, y + dy);
    this.paths.set(stroke, path);
    this.points.push([x + dx / 2, y + dy / 2]);
    this.sides.push(sides);
  }

  /** Two areas with a void between them, such as two seas or two buildings, are each marked where they face the other. */
  private bridge({ from, to, leaps, step }: Pair, stroke: Stroke): void {
    const { width, height, sites, centers } = this.mosaic;
    const way = centers[to].map((at, axis) => at - centers[from][axis]);
    const length = Math.hypot(...way);
    const [dx, dy] = way.map((part) => part / length);
    const along = (steps: number): Position => [centers[from][0] + steps * dx, centers[from][1] + steps * dy];
    const ownerAt = (steps: number) => {
      const [x, y] = along(steps).map(Math.round);
      return x < 0 || x >= width || y < 0 || y >= height ? undefined : sites[y * width + x];
    };
    const mark = (steps: number, half: number) => {
      const [x, y] = along(steps);
      this.add(stroke, [from, to], [x + half * dy, y - half * dx], [-2 * half * dy, 2 * half * dx]);
    };
    const between = ownerAt(length / 2);
    // The neighbours of one time may have the sites of other times between them.
    if (step >= 0 && between !== -1) mark(length / 2, HALF_AN_EDGE * length);
    // Across a continent, a mark would only be litter.
    if (between !== -1 || leaps) return;
    const shores = [-1, 1].map((sign) => {
      let steps = length / 2;
      while (ownerAt(steps) === -1 && steps > 0 && steps < length) steps += sign;
      return steps;
    });
    // A pair along the map's edge may only clip a void, behind other sites.
    if (shores.some((steps) => ![from, to, -1, undefined].includes(ownerAt(steps)))) return;
    for (const steps of shores)
      mark(steps, Math.max(LEAST_MARK * DENSITY, Math.min(MOST_MARK * DENSITY, steps, length - steps)));
    if (stroke.opacity < 1) return;
    this.links.moveTo(...along(shores[0]));
    this.links.lineTo(...along(shores[1]));
    this.points.push(along(length / 2));
    this.sides.push([from, to]);
  }
}

const traces = new WeakMap<Mosaic, WeakMap<Lines, Trace>>();

/** Once for each mosaic, however many maps show the lines. */
function traceOf(mosaic: Mosaic, lines: Lines): Trace {
  const known = traces.get(mosaic) ?? new WeakMap<Lines, Trace>();
  const trace = known.get(lines) ?? new Trace(mosaic, lines);
  traces.set(mosaic, known.set(lines, trace));
  return trace;
}

export function strokePath(context: CanvasRenderingContext2D, path: Path2D, width: number, strokeStyle: string): void {
  Object.assign(context, { lineWidth: width * DENSITY, strokeStyle, lineCap: 'round', lineJoin: 'round' }).stroke(path);
}

/** `cased` gives them white edges. */
export function strokeLines(context: CanvasRenderingContext2D, paths: Map<Stroke, Path2D>, cased: boolean): void {
  for (const [{ width, halo }, path] of cased ? paths : [])
    strokePath(context, path, width + HALO_WIDTH, `rgb(255 255 255 / ${halo})`);
  for (const [stroke, path] of paths) strokePath(context, path, stroke.width, inkOf(stroke));
}

export const lineOverlay = (lines: Lines, cased: boolean): Overlay => ({
  draw(context, mosaic) {
    const { paths, links } = traceOf(mosaic, lines);
    context.setLineDash([DENSITY, 2 * DENSITY]);
    strokePath(context, links, UNMEASURED.width, inkOf(UNMEASURED));
    context.setLineDash([]);
    strokeLines(context, paths, cased);
  },
  find(mosaic, pointer, reach) {
    const { points, sides } = traceOf(mosaic, lines);
    const at = nearestTo(pointer, points, reach);
    return at < 0 ? undefined : { facts: lines.factsOf(...sides[at], mosaic) };
  },
});
