// The lines between one term's clusters, each as heavy as it is sure.
import type { Layer } from '../payload';
import { DENSITY, type Mosaic } from './mosaic';

export interface Stroke {
  width: number;
  color: string;
  /** The opacity of a white edge, which keeps the line visible on dark colours. */
  halo: number;
}

/** From the surest. A border takes the first whose `from` its support reaches. */
export const GRADES = [
  { from: 0.8, label: '≥ 0.8', width: 2.5, color: '#000', halo: 0.7 },
  { from: 0.5, label: '≥ 0.5', width: 1.2, color: '#000', halo: 0.35 },
  { from: 0, label: '< 0.5', width: 0.6, color: '#666', halo: 0 },
];
const UNMEASURED: Stroke = { width: 0.7, color: '#111', halo: 0.15 };
const HALO_WIDTH = 1.6;

/**
 * How to draw the border between two sites. Cells can touch where the fit saw no border; the sites' own support serves
 * there.
 */
export function strokeChooser({ borders = [] }: Layer, clusters: Float64Array, support?: Float64Array) {
  const key = (g: number, h: number) => `${Math.min(g, h)} ${Math.max(g, h)}`;
  const measured = new Map(borders.map(([g, h, share]) => [key(g, h), share]));
  return (site: number, other: number): Stroke => {
    const share =
      measured.get(key(clusters[site], clusters[other])) ?? (support ? Math.min(support[site], support[other]) : NaN);
    return GRADES.find(({ from }) => share >= from) ?? UNMEASURED;
  };
}

/** `image` is each pixel's cluster. The lines run along the pixels' edges, which are too small to see. */
export function traceBorders({ width, sites }: Mosaic, image: Int32Array, choose: ReturnType<typeof strokeChooser>) {
  const paths = new Map([UNMEASURED, ...[...GRADES].reverse()].map((stroke) => [stroke, new Path2D()]));
  const compare = (pixel: number, other: number, dx: number, dy: number) => {
    if (image[pixel] === image[other] || image[pixel] < 0 || image[other] < 0) return;
    const path = paths.get(choose(sites[pixel], sites[other]))!;
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    path.moveTo(x, y);
    path.lineTo(x + dx, y + dy);
  };
  for (let pixel = 0; pixel < image.length; pixel++) {
    if (pixel % width) compare(pixel, pixel - 1, 0, 1);
    if (pixel >= width) compare(pixel, pixel - width, 1, 0);
  }
  return paths;
}

export function drawBorders(context: CanvasRenderingContext2D, paths: Map<Stroke, Path2D>, cased: boolean): void {
  const draw = (path: Path2D, width: number, color: string) =>
    Object.assign(context, { lineWidth: width * DENSITY, strokeStyle: color, lineCap: 'round' }).stroke(path);
  if (cased) paths.forEach((path, { width, halo }) => draw(path, width + HALO_WIDTH, `rgb(255 255 255 / ${halo})`));
  paths.forEach((path, { width, color }) => draw(path, width, color));
}
