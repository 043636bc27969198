import type { Box, Position } from '../../regions/shape';
import type { Payload } from '../payload';
import { quantiles } from './values';

export const MARGINS = { marginTop: 22, marginRight: 14, marginBottom: 36, marginLeft: 62 };

/** A frame's height, in its width: of a section, and the least and most where the data's shape decides. */
const HEIGHTS = { section: 0.62, least: 0.45, most: 1 };
/** Even in a narrow window a section has this many pixels of depth. */
const LEAST_SECTION_HEIGHT = 240;

/** The part of the plane that the maps show before any zoom, and the size of their frame. */
export interface View {
  width: number;
  height: number;
  /** From the left edge to the right, and from the top edge to the bottom. */
  x: [number, number];
  y: [number, number];
  /** Whether `y` is on a square-root scale, which opens up the shallow depths where most ocean samples lie. */
  stretched: boolean;
}

/**
 * Shows all of the box. Where the axes share a unit shapes are kept, by widening the view and never by stretching it.
 */
export function viewOf(
  { aspect, downward }: Payload,
  [left, low, right, high]: Box,
  y: Float64Array,
  figureWidth: number,
): View {
  const width = figureWidth - MARGINS.marginLeft - MARGINS.marginRight;
  const padding = aspect ? 1.06 : 1.02;
  let [across, up] = [(right - left) * padding, (high - low) * padding];
  let height = Math.round(Math.max(LEAST_SECTION_HEIGHT, HEIGHTS.section * width));
  if (aspect && (across || up)) {
    height = Math.round(width * Math.min(HEIGHTS.most, Math.max(HEIGHTS.least, up / (across * aspect))));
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

const warped = ({ stretched }: View, y: number) => (stretched ? Math.sqrt(y) : y);

/** Where a place lies in the frame, in pixels from its top left. */
export function toFrame(view: View, [x, y]: Position): Position {
  const [top, bottom] = [warped(view, view.y[0]), warped(view, view.y[1])];
  return [
    (view.width * (x - view.x[0])) / (view.x[1] - view.x[0]),
    (view.height * (warped(view, y) - top)) / (bottom - top),
  ];
}

export function fromFrame(view: View, [across, down]: Position): Position {
  const [top, bottom] = [warped(view, view.y[0]), warped(view, view.y[1])];
  const y = top + ((bottom - top) * down) / view.height;
  return [view.x[0] + ((view.x[1] - view.x[0]) * across) / view.width, view.stretched ? y * y : y];
}
