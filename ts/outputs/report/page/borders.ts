// One term's borders as lines, each as heavy as it is sure.
import { LEAST_SUPPORT_DRAWN, type Layer } from '../payload';
import { DENSITY, type Mosaic } from './mosaic';
import { quantiles, unpack } from './values';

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
const UNMEASURED: Stroke = { width: 0.7, opacity: 0.9, halo: 0.15 };
const HALO_WIDTH = 1.4;
/** Half the length, in CSS pixels, of the mark for a segment that lies in a void. */
const MARK = 3;
/** In usual segments. Across a wider void, such as a continent between two seas, a mark would only be litter. */
const WIDEST_VOID = 2.5;

export const inkOf = ({ opacity }: Stroke) => `rgb(0 0 0 / ${opacity})`;

const gradeOf = (support: number): Stroke => GRADES.find(({ from }) => support >= from) ?? FAINTEST;

export interface Segment {
  from: number;
  to: number;
  support: number;
}

export function unpackSegments({ segments }: Layer): Segment[] {
  if (!segments) return [];
  const [from, to, support] = [segments.from, segments.to, segments.support].map(unpack);
  return Array.from(support, (share, e) => ({ from: from[e], to: to[e], support: share }));
}

/** A number for two sites or clusters, in either order. A page has far fewer than 2²⁶ of them. */
export const keyOf = (a: number, b: number) => Math.min(a, b) * 2 ** 26 + Math.max(a, b);

/**
 * How to draw the line between two sites, if at all. Two clusters always have one. Their areas can touch where the fit
 * saw no neighbours; the whole border's support serves there, or else the sites' own.
 */
export function strokeChooser(layer: Layer, segments: Segment[], clusters?: Float64Array, support?: Float64Array) {
  const ofPair = new Map(segments.map((segment) => [keyOf(segment.from, segment.to), gradeOf(segment.support)]));
  const ofBorder = new Map(layer.borders?.map(([g, h, share]) => [keyOf(g, h), share]));
  return (site: number, other: number): Stroke | undefined => {
    const own = ofPair.get(keyOf(site, other));
    if (own || !clusters || clusters[site] === clusters[other]) return own;
    const share =
      ofBorder.get(keyOf(clusters[site], clusters[other])) ?? (support && Math.min(support[site], support[other]));
    return share === undefined ? UNMEASURED : gradeOf(share);
  };
}

export type Paths = Map<Stroke, Path2D>;

/** The lines run along the pixels' edges, which are too small to see. So they follow cells and polygons alike. */
export function traceBorders({ width, sites }: Mosaic, choose: ReturnType<typeof strokeChooser>): Paths {
  const paths = new Map([UNMEASURED, FAINTEST, ...[...GRADES].reverse()].map((stroke) => [stroke, new Path2D()]));
  const compare = (pixel: number, other: number, dx: number, dy: number) => {
    if (sites[pixel] === sites[other] || sites[pixel] < 0 || sites[other] < 0) return;
    const stroke = choose(sites[pixel], sites[other]);
    if (!stroke) return;
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    paths.get(stroke)!.moveTo(x, y);
    paths.get(stroke)!.lineTo(x + dx, y + dy);
  };
  for (let pixel = 0; pixel < sites.length; pixel++) {
    if (pixel % width) compare(pixel, pixel - 1, 0, 1);
    if (pixel >= width) compare(pixel, pixel - width, 1, 0);
  }
  return paths;
}

/** Two areas with a gap between them, such as two buildings, share no edge, so their segment gets a mark halfway. */
export function markVoids(paths: Paths, { width, height, sites, centers }: Mosaic, segments: Segment[]): void {
  const lengthOf = ({ from, to }: Segment) => Math.hypot(...centers[from].map((at, axis) => at - centers[to][axis]));
  const [usual] = quantiles(Float64Array.from(segments, lengthOf), 0.5);
  for (const { from, to, support } of segments.filter((segment) => lengthOf(segment) <= WIDEST_VOID * usual)) {
    const [[x0, y0], [x1, y1]] = [centers[from], centers[to]];
    const [x, y] = [Math.round((x0 + x1) / 2), Math.round((y0 + y1) / 2)];
    if (x < 0 || x >= width || y < 0 || y >= height || sites[y * width + x] >= 0) continue;
    const scale = Math.min(0.5, (MARK * DENSITY) / Math.hypot(x1 - x0, y1 - y0));
    const path = paths.get(gradeOf(support))!;
    path.moveTo(x - scale * (y1 - y0), y + scale * (x1 - x0));
    path.lineTo(x + scale * (y1 - y0), y - scale * (x1 - x0));
  }
}

export function drawBorders(context: CanvasRenderingContext2D, paths: Paths, cased: boolean): void {
  const draw = (path: Path2D, width: number, color: string) =>
    Object.assign(context, { lineWidth: width * DENSITY, strokeStyle: color, lineCap: 'round' }).stroke(path);
  if (cased) paths.forEach((path, { width, halo }) => draw(path, width + HALO_WIDTH, `rgb(255 255 255 / ${halo})`));
  paths.forEach((path, stroke) => draw(path, stroke.width, inkOf(stroke)));
}
