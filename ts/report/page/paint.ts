import * as Plot from '@observablehq/plot';
import type { Mosaic } from './mosaic';
import { quantiles } from './values';

const SHADES = 256;

/** The colour of each site, as a place in a list of CSS colours; -1 for none. */
export interface Coloring {
  colors: string[];
  ofSite: ArrayLike<number>;
}

/**
 * Blue to red around zero where the sign changes, and viridis otherwise; both read well with colour blindness. The
 * scale leaves out the outer 1% at each end, so that a few wild values do not flatten the rest.
 */
export function shade(values: Float64Array, centered: boolean): Coloring & { scale: Plot.ScaleOptions } {
  let [low, high] = quantiles(values, 0.01, 0.99);
  if (low === high) [low, high] = quantiles(values, 0, 1);
  if (low === high) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  if (centered) [low, high] = [Math.min(low, -high), Math.max(high, -low)];
  // Equal steps of colour on both sides of zero, or a slightly negative value would look as strong as the largest.
  const extent = Math.max(-low, high);
  const color: Plot.ScaleOptions =
    low < 0 && high > 0 ? { scheme: 'burd', domain: [-extent, extent] } : { scheme: 'viridis', domain: [low, high] };
  const { apply } = Plot.scale({ color: { type: 'linear', ...color } }) as { apply: (value: number) => string };
  const interpolate = (share: number) => apply(low + share * (high - low));
  const place = (value: number) => Math.round(Math.min(1, Math.max(0, (value - low) / (high - low))) * (SHADES - 1));
  return {
    scale: { type: 'linear', domain: [low, high], interpolate },
    colors: Array.from({ length: SHADES }, (_, step) => interpolate(step / (SHADES - 1))),
    ofSite: values.map((value) => (Number.isNaN(value) ? -1 : place(value))),
  };
}

/** CSS colours as the words of a pixel buffer. */
function toPixels(colors: string[]): Uint32Array {
  const distinct = [...new Set(colors)];
  const swatch = Object.assign(document.createElement('canvas'), { width: distinct.length, height: 1 });
  const context = swatch.getContext('2d')!;
  distinct.forEach((color, index) => {
    context.fillStyle = color;
    context.fillRect(index, 0, 1, 1);
  });
  const words = new Uint32Array(context.getImageData(0, 0, distinct.length, 1).data.buffer);
  return Uint32Array.from(colors, (color) => words[distinct.indexOf(color)]);
}

/** Borders darken what is under them, by `shadow` from 0 to 1. */
export function paint(
  { width, height, sites }: Mosaic,
  { colors, ofSite }: Coloring,
  borders: number[],
  shadow: number,
) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const palette = toPixels(colors);
  for (let pixel = 0; pixel < sites.length; pixel++) {
    if (sites[pixel] >= 0) pixels[pixel] = palette[ofSite[sites[pixel]]] ?? 0;
  }
  for (const pixel of borders)
    for (let channel = 0; channel < 3; channel++) image.data[4 * pixel + channel] *= 1 - shadow;
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}
