// Decides once which site each pixel shows. Every map then costs the same, however many sites there are.
import { Delaunay } from 'd3-delaunay';
import { quantiles } from './values';
import { sharesAlong, type View } from './view';

/** Canvas pixels to a CSS pixel. */
export const DENSITY = 2;

export interface Mosaic {
  width: number;
  height: number;
  /** Row by row from the top; -1 where no site is near. */
  sites: Int32Array;
}

/** For each pixel along an axis, the nearest level of a grid, or -1 beyond its ends and in its gaps. */
function nearestLevels(levels: number[], pixels: number): number[] {
  const step = (index: number) => Math.abs(levels[index + 1] - levels[index]) || 0;
  let level = 0;
  return Array.from({ length: pixels }, (_, pixel) => {
    while (Math.abs(levels[level + 1] - pixel) < Math.abs(levels[level] - pixel)) level++;
    const steps = [step(level - 1), step(level)].filter(Boolean);
    const reach = Math.min(Math.max(...steps) / 2, 2 * Math.min(...steps));
    return Math.abs(levels[level] - pixel) <= reach + 1 ? level : -1;
  });
}

/** On a grid each site has its own cell, which leaves land and the sea floor blank. Nothing, if it is not a grid. */
function gridSites(x: Float64Array, y: Float64Array, width: number, height: number): Int32Array | undefined {
  const [columns, rows] = [x, y].map((values) => [...new Set(values)].sort((a, b) => a - b));
  if (Math.min(columns.length, rows.length) < 3 || x.length < 0.4 * columns.length * rows.length) return undefined;
  const [columnOf, rowOf] = [columns, rows].map((levels) => new Map(levels.map((level, index) => [level, index])));
  const cells = new Int32Array(columns.length * rows.length).fill(-1);
  x.forEach((_, site) => (cells[rowOf.get(y[site])! * columns.length + columnOf.get(x[site])!] = site));

  const [across, down] = [nearestLevels(columns, width), nearestLevels(rows, height)];
  return new Int32Array(width * height).map((_, pixel) => {
    const [column, row] = [across[pixel % width], down[Math.floor(pixel / width)]];
    return column < 0 || row < 0 ? -1 : cells[row * columns.length + column];
  });
}

/** Each site takes the pixels nearest to it, but only about as far as its neighbours lie, so that voids stay blank. */
function scatteredSites(x: Float64Array, y: Float64Array, width: number, height: number): Int32Array {
  const delaunay = new Delaunay(new Float64Array(2 * x.length).map((_, i) => (i % 2 ? y : x)[i >> 1]));
  const spacing = x.map((_, site) => {
    const lengths = Array.from(delaunay.neighbors(site), (other) => Math.hypot(x[other] - x[site], y[other] - y[site]));
    return lengths.sort((a, b) => a - b)[(lengths.length - 1) >> 1] || 0;
  });
  const [usual] = quantiles(spacing, 0.5);
  const farthest = Math.min(width / 12, Math.max(0.9 * usual, width / 50));
  const reach = spacing.map((length) => Math.min(farthest, Math.max(2.5 * DENSITY, 1.2 * length, 1.6 * usual)));

  const sites = new Int32Array(width * height);
  let rowStart = 0;
  for (let row = 0; row < height; row++) {
    // Each search walks from the last pixel's site, which is nearly always the answer.
    let site = (rowStart = delaunay.find(0, row, rowStart));
    for (let column = 0; column < width; column++) {
      site = delaunay.find(column, row, site);
      sites[row * width + column] = (x[site] - column) ** 2 + (y[site] - row) ** 2 <= reach[site] ** 2 ? site : -1;
    }
  }
  return sites;
}

export function mosaicOf(view: View, x: Float64Array, y: Float64Array): Mosaic {
  const [width, height] = [view.width * DENSITY, view.height * DENSITY];
  const across = sharesAlong(x, view.x).map((share) => share * width - 0.5);
  const down = sharesAlong(y, view.y, view.stretched).map((share) => share * height - 0.5);
  return {
    width,
    height,
    sites: gridSites(across, down, width, height) ?? scatteredSites(across, down, width, height),
  };
}
