// Fronts, as smooth lines over the colours.
import { figure } from '../../../base/figures';
import type { Position } from '../../regions/shape';
import type { Layer } from '../payload';
import { GRADES, sampleOf, type Stroke, strokeLines } from './lines';
import type { Key } from './legends';
import { onCanvas } from './mosaic';
import type { Stage } from './scene';
import { nearestTo, type Overlay } from './subject';
import { unpack } from './values';

/** A pink that none of the colour scales has. */
const INK = '#ff2d95';
const STROKES = GRADES.slice(0, 2).map((grade) => ({ ...grade, color: INK }));

export const FRONT_KEY: Key = {
  title: 'front support',
  samples: STROKES.map((stroke) => sampleOf(`≥ ${stroke.from}`, stroke)),
};

/** From one point of a front to the next, in the frame. */
export interface Leg {
  ends: Position[];
  stroke: Stroke;
  step: number;
  facts: () => string[];
}

export function legsOf(stage: Stage, { fronts }: Layer): Leg[] {
  return (fronts?.lines ?? []).flatMap(({ support, step, ...line }) => {
    const [x, y, gradient, width] = [line.x, line.y, line.gradient, line.width].map(unpack);
    const points = Array.from(x, (at, i) => stage.frameOf([at, y[i]]));
    const legs = points.slice(1).map((end, i) => ({
      ends: [points[i], end],
      stroke: STROKES.find(({ from }) => support >= from)!,
      step,
      facts: () => [
        `front's steepness: ${figure(gradient[i], 3)}`,
        `front's width: ${figure(width[i], 3)}${fronts!.unit}`,
        `front's support: ${figure(support, 2)}`,
      ],
    }));
    // One that leaves a map of the world comes back on its other side.
    return legs.filter(({ ends }) => Math.abs(ends[1][0] - ends[0][0]) < stage.view.width / 2);
  });
}

function closestOn([[x0, y0], [x1, y1]]: Position[], [x, y]: Position): Position {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const share = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
  return [x0 + share * dx, y0 + share * dy];
}

export const frontOverlay = (legs: Leg[]): Overlay => ({
  draw(context, { zoom }) {
    const paths = new Map<Stroke, Path2D>();
    for (const { ends, stroke } of legs) {
      const path = paths.get(stroke) ?? new Path2D();
      path.moveTo(...onCanvas(zoom, ends[0]));
      path.lineTo(...onCanvas(zoom, ends[1]));
      paths.set(stroke, path);
    }
    strokeLines(context, paths, true);
  },
  find({ zoom }, pointer, reach) {
    const closest = legs.map(({ ends }) =>
      closestOn(
        ends.map((end) => onCanvas(zoom, end)),
        pointer,
      ),
    );
    return { facts: legs[nearestTo(pointer, closest, reach)]?.facts() };
  },
});
