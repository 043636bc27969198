import type { Payload } from '../payload';
import { quantiles } from './values';

export const WIDTH = 564;
export const MARGINS = { marginTop: 22, marginRight: 12, marginBottom: 36, marginLeft: 62 };

/** The part of the plane that the maps show, and the size of their frame. */
export interface View {
  width: number;
  height: number;
  /** From the left edge to the right, and from the top edge to the bottom. */
  x: [number, number];
  y: [number, number];
  /** Whether `y` is on a square-root scale, which opens up the shallow depths where most ocean samples lie. */
  stretched: boolean;
}

/** Shows every site. Where the axes share a unit shapes are kept, by widening the view and never by stretching it. */
export function viewOf({ aspect, downward }: Payload, x: Float64Array, y: Float64Array): View {
  const [[left, right], [low, high]] = [quantiles(x, 0, 1), quantiles(y, 0, 1)];
  const width = WIDTH - MARGINS.marginLeft - MARGINS.marginRight;
  const padding = aspect ? 1.06 : 1.02;
  let [across, up] = [(right - left) * padding, (high - low) * padding];
  let height = 300;
  if (aspect && (across || up)) {
    height = Math.round(Math.min(460, Math.max(200, (width * up) / (across * aspect))));
    const unitsPerPixel = Math.max((across * aspect) / width, up / height);
    [across, up] = [(unitsPerPixel * width) / aspect, unitsPerPixel * height];
  }
  const stretched = downward && !aspect && low >= 0 && quantiles(y, 0.5)[0] < low + (high - low) / 4;
  const around = (middle: number, span: number): [number, number] => [middle - span / 2, middle + span / 2];
  return {
    width,
    height,
    x: around((left + right) / 2, across || 1),
    stretched,
    y: stretched ? [low, high * padding] : around((low + high) / 2, (up || 1) * (downward ? 1 : -1)),
  };
}

/** Where each value lies on an axis, as a share of its length. */
export function sharesAlong(values: Float64Array, ends: number[], stretched = false): Float64Array {
  const warp = stretched ? Math.sqrt : (value: number) => value;
  const [from, to] = ends.map(warp);
  return values.map((value) => (warp(value) - from) / (to - from));
}
