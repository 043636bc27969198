// Decides once for each zoom which site each pixel shows. Every map then costs the same, however many sites there are.
import type { ZoomTransform } from 'd3-zoom';
import type { Position, Ring } from '../../regions/shape';
import type { Territory } from '../../regions/territory';
import type { View } from './view';

/** Canvas pixels to a CSS pixel. */
export const DENSITY = 2;
/** The radius, in canvas pixels, of the dot that shows a site whose area is too small to see. */
const DOT = 2 * DENSITY;

export interface Mosaic {
  zoom: ZoomTransform;
  width: number;
  height: number;
  /** Row by row from the top; -1 where no site is near. */
  sites: Int32Array;
  /** Where each site is, in these pixels. */
  centers: Position[];
}

/** Where the sites are, in the frame before any zoom. */
export interface Ground {
  places: Position[];
  territory: Territory;
  /** Each site's rings, where the input has polygons. */
  polygons?: Ring[][];
}

/** A place in canvas pixels, whose centres are whole numbers. */
export const onCanvas = ({ k, x, y }: ZoomTransform, [u, v]: Position): Position => [
  (k * u + x) * DENSITY - 0.5,
  (k * v + y) * DENSITY - 0.5,
];

function fillNearest({ width, height, sites }: Mosaic, territory: Territory, zoom: ZoomTransform): void {
  for (let row = 0; row < height; row++) {
    const down = zoom.invertY((row + 0.5) / DENSITY);
    // Back and forth, so that each search starts next to its answer.
    for (let step = 0; step < width; step++) {
      const column = row % 2 ? width - 1 - step : step;
      sites[row * width + column] = territory.siteAt(zoom.invertX((column + 0.5) / DENSITY), down);
    }
  }
}

/** By the even-odd rule. A canvas would blend the edges, and a blend of two sites' numbers is a third site. */
function fillPolygon({ width, height, sites }: Mosaic, site: number, rings: Ring[]): void {
  const crossings = new Map<number, number[]>();
  for (const ring of rings) {
    ring.forEach((point, at) => {
      const next = ring[(at + 1) % ring.length];
      const [[x0, y0], [x1, y1]] = point[1] < next[1] ? [point, next] : [next, point];
      for (let row = Math.max(0, Math.ceil(y0)); row < Math.min(height, y1); row++) {
        if (!crossings.has(row)) crossings.set(row, []);
        crossings.get(row)!.push(Math.min(width, Math.max(0, Math.ceil(x0 + ((row - y0) * (x1 - x0)) / (y1 - y0)))));
      }
    });
  }
  for (const [row, columns] of crossings) {
    columns.sort((a, b) => a - b);
    for (let at = 0; at < columns.length; at += 2)
      sites.fill(site, row * width + columns[at], row * width + columns[at + 1]);
  }
}

function addDot({ width, height, sites }: Mosaic, site: number, [x, y]: Position): void {
  for (let row = Math.max(0, Math.ceil(y - DOT)); row < Math.min(height, y + DOT); row++) {
    const half = Math.sqrt(DOT ** 2 - (row - y) ** 2);
    for (let column = Math.max(0, Math.ceil(x - half)); column < Math.min(width, x + half); column++) {
      if (sites[row * width + column] < 0) sites[row * width + column] = site;
    }
  }
}

export function mosaicOf(view: View, { places, territory, polygons }: Ground, zoom: ZoomTransform): Mosaic {
  const [width, height] = [view.width * DENSITY, view.height * DENSITY];
  const centers = places.map((place) => onCanvas(zoom, place));
  const mosaic = { zoom, width, height, sites: new Int32Array(width * height).fill(-1), centers };
  if (!polygons) fillNearest(mosaic, territory, zoom);
  polygons?.forEach((rings, site) =>
    fillPolygon(
      mosaic,
      site,
      rings.map((ring) => ring.map((point) => onCanvas(zoom, point))),
    ),
  );
  const pixels = new Uint32Array(places.length);
  for (const site of mosaic.sites) if (site >= 0) pixels[site]++;
  centers.forEach((center, site) => pixels[site] < DOT ** 2 && addDot(mosaic, site, center));
  return mosaic;
}
