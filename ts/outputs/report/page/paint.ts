import * as Plot from '@observablehq/plot';
import { newCanvas } from './dom';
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
 * scale leaves out the outer 1% at each end, so that a few wild values do not flatten the rest. It spans `among`, so that maps of several steps can share it.
 */
export function shade(
  values: Float64Array,
  centered: boolean,
  among = values,
): Coloring & { scale: Plot.ScaleOptions } {
  let [low, high] = quantiles(among, 0.01, 0.99);
  if (low === high) [low, high] = quantiles(among, 0, 1);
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
  const context = newCanvas(distinct.length, 1);
  distinct.forEach((color, index) => {
    context.fillStyle = color;
    context.fillRect(index, 0, 1, 1);
  });
  const words = new Uint32Array(context.getImageData(0, 0, distinct.length, 1).data.buffer);
  return Uint32Array.from(colors, (color) => words[distinct.indexOf(color)]);
}

/** Prepares a colouring once, and returns what paints it on any mosaic. */
export function painter({ colors, ofSite }: Coloring): (mosaic: Mosaic) => ImageData {
  const palette = toPixels(colors);
  const colorOf = Uint32Array.from(ofSite, (place) => palette[place] ?? 0);
  return ({ width, height, sites }) => {
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (let pixel = 0; pixel < sites.length; pixel++) if (sites[pixel] >= 0) pixels[pixel] = colorOf[sites[pixel]];
    return image;
  };
}
