import * as Plot from '@observablehq/plot';
import type { ZoomTransform } from 'd3-zoom';
import { figure } from '../../../base/figures';
import type { Payload } from '../payload';
import { fromFrame, MARGINS, type View } from './view';

/** Room for the longest label, such as a northing in metres. */
const PIXELS_A_TICK = 75;
/** A square-root scale needs ticks of its own once its bottom is this many times as deep as its top. */
const VISIBLY_STRETCHED = 4;

/** A longitude that was continued past 180°, as it is usually written. */
export const eastOf = ({ longitude }: Payload, x: number) =>
  longitude && Math.abs(x) > 180 ? x - 360 * Math.round(x / 360) : x;

/** Round depths that lie about evenly on a square-root scale. */
function depthTicks(top: number, bottom: number): number[] {
  const depths = [0, 1, 2, 3, 4, 5, 6].map((step) => Number((top + (bottom - top) * (step / 6) ** 2).toPrecision(1)));
  return [...new Set(depths)].filter((depth) => depth >= top && depth <= bottom);
}

/** Across this many degrees, steps of 50 would miss the poles and 180°. */
const WORLD_WIDE = 200;
const multiples = (step: number, from: number, to: number) =>
  Array.from(
    { length: Math.floor(to / step) - Math.ceil(from / step) + 1 },
    (_, at) => step * (Math.ceil(from / step) + at),
  );

export function axesOf(payload: Payload, view: View, zoom: ZoomTransform): Element {
  const [left, top] = fromFrame(view, zoom.invert([0, 0]));
  const [right, bottom] = fromFrame(view, zoom.invert([view.width, view.height]));
  const offGlobe = (y: number) => payload.longitude && Math.abs(y) > 90;
  const ticks: Record<'x' | 'y', number | number[]> = { x: Math.round(view.width / PIXELS_A_TICK), y: 6 };
  if (view.stretched && bottom > VISIBLY_STRETCHED * top) ticks.y = depthTicks(top, bottom);
  if (payload.longitude && right - left > WORLD_WIDE) {
    [ticks.x, ticks.y] = [multiples(60, left, right), multiples(30, Math.max(-90, bottom), Math.min(90, top))];
  }
  return Plot.plot({
    ...MARGINS,
    width: view.width + MARGINS.marginLeft + MARGINS.marginRight,
    height: view.height + MARGINS.marginTop + MARGINS.marginBottom,
    className: 'plot',
    x: {
      label: payload.x.name,
      domain: [left, right],
      ticks: ticks.x,
      tickFormat: (x: number) => figure(eastOf(payload, x), 9),
    },
    y: {
      label: payload.y.name + (view.stretched ? ' (square-root scale)' : ''),
      type: view.stretched ? 'sqrt' : 'linear',
      domain: [bottom, top],
      ticks: ticks.y,
      tickFormat: (y: number) => (offGlobe(y) ? '' : figure(y, 9)),
    },
    marks: [Plot.frame({ stroke: '#8a939c' })],
  });
}
