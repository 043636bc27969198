// Lines between the areas of sites, and what a pointer finds on them.
import type { Position } from '../../regions/shape';
import { LEAST_SUPPORT_DRAWN } from '../payload';
import type { Sample } from './legends';
import { DENSITY, type Mosaic } from './mosaic';
import { nearestTo, type Overlay } from './subject';

export interface Stroke {
  width: number;
  opacity: number;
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
const [LEAST_MARK, MOST_MARK] = [3, 10];

const inkOf = ({ opacity }: Stroke) => `rgba(0, 0, 0, ${opacity})`;

export const sampleOf = (label: string, stroke: Stroke): Sample => ({
  label,
  color: inkOf(stroke),
  width: stroke.width,
});

/** A number for two sites or clusters, in either order. A page has far fewer than 2²⁶ of them. */
export const keyOf = (a: number, b: number) => Math.min(a, b) * 2 ** 26 + Math.max(a, b);

export interface Lines {
  /** How to draw the line between two sites, if at all. */
  strokeOf: (site: number, other: number) => Stroke | undefined;
  factsOf: (site: number, other: number, mosaic: Mosaic) => string[];
  /** Pairs that get a mark even where their areas do not meet. */
  pairs?: { from: number; to: number }[];
}

class Trace {
  readonly paths = new Map([UNMEASURED, FAINTEST, ...[...GRADES].reverse()].map((stroke) => [stroke, new Path2D()]));
  /** Across voids, from shore to shore. */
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
for (const { from, to } of pairs) if (!met.has(keyOf(from, to))) this.bridge(from, to, strokeOf(from, to)!);
  }

  private add(stroke: Stroke, sides: [number, number], [x, y]: Position, [dx, dy]: Position): void {
    this.paths.get(stroke)!.moveTo(x, y);
    this.paths.get(stroke)!.lineTo(x + dx, y + dy);
    this.points.push([x + dx / 2, y + dy / 2]);
    this.sides.push(sides);
  }

  /** Two areas with a void between them, such as two seas or two buildings, are each marked where they face the other. */
  private bridge(from: number, to: number, stroke: Stroke): void {
    const { width, height, sites, centers } = this.mosaic;
    const step = centers[to].map((at, axis) => at - centers[from][axis]);
    const length = Math.hypot(...step);
    const [dx, dy] = step.map((part) => part / length);
    const along = (steps: number): Position => [centers[from][0] + steps * dx, centers[from][1] + steps * dy];
    const ownerAt = (steps: number) => {
      const [x, y] = along(steps).map(Math.round);
      return x < 0 || x >= width || y < 0 || y >= height ? undefined : sites[y * width + x];
    };
    if (ownerAt(length / 2) !== -1) return;
    const shores = [-1, 1].map((way) => {
let steps = length / 2;
while (ownerAt(steps) === -1 && steps > 0 && steps < length) steps += way;
return steps;
});
// A pair along the map's edge may only clip a void, behind other sites.
if (shores.some((steps) => ![from, to, -1, undefined].includes(ownerAt(steps)))) return;
for (const steps of shores) {
const [x, y] = along(steps);
const half = Math.max(LEAST_MARK * DENSITY, Math.min(MOST_MARK * DENSITY, steps, length - steps));
this.add(stroke, [from, to], [x + half * dy, y - half * dx], [-2 * half * dy, 2 * half * dx]);
}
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
export const lineOverlay = (lines: Lines, cased: boolean): Overlay => ({
  draw(context, mosaic) {
    const { paths, links } = traceOf(mosaic, lines);
    context.setLineDash([DENSITY, 2 * DENSITY]);
    strokePath(context, links, UNMEASURED.width, inkOf(UNMEASURED));
    context.setLineDash([]);
    for (const [{ width, halo }, path] of cased ? paths : [])
      strokePath(context, path, width + HALO_WIDTH, `rgb(255 255 255 / ${halo})`);
    for (const [stroke, path] of paths) strokePath(context, path, stroke.width, inkOf(stroke));
  },
  find(mosaic, pointer, reach) {
    const { points, sides } = traceOf(mosaic, lines);
    const at = nearestTo(pointer, points, reach);
    return at < 0 ? undefined : { facts: lines.factsOf(...sides[at], mosaic) };
  },
});
