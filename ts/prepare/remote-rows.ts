import type { Caution } from '../base/cautions';
import { quantile, sortedFrom } from '../base/quantile';
import { embed, fitFrame } from '../geometry/frame';
import type { Request } from './prepared';

/** Remote rows lie this many times farther from the middle than any other: two widths of the map beyond its edge. */
const REMOTE = 5;
/** More rows than this share, or than three of a small table, are a second region rather than a slip. */
const FEW = 0.02;

/** Each row's distance from the median location. A section's axes are scaled by spans that no remote row affects. */
function radii({ design: { x, y }, encoding: { space } }: Request): Float64Array {
  const points = embed(fitFrame(space, x, y, true), x, y);
  const squares = new Float64Array(x.length);
  for (let axis = 0; axis < 3; axis++) {
    const along = x.map((_, i) => points[3 * i + axis]);
    const middle = quantile(along, 0.5);
    const span = space === 'section' ? quantile(along, 1 - 2 * FEW) - quantile(along, 2 * FEW) || 1 : 1;
    for (let i = 0; i < along.length; i++) squares[i] += ((along[i] - middle) / span) ** 2;
  }
  return squares.map(Math.sqrt);
}

/** A few rows far from all the others, as a failed geocoding or a lost sign leaves them. */
export function remoteCaution(request: Request): Caution[] {
  const { rows, x, y } = request.design;
  const distances = radii(request);
  const most = Math.floor(Math.max(FEW * rows.length, Math.min(3, rows.length / 10)));
  const near = sortedFrom(distances.slice(), rows.length - most - 1);
  const edge = near.find((radius, i) => radius > 0 && near[i + 1] > REMOTE * radius);
  if (edge === undefined) return [];
  const remote = Array.from(rows.keys()).filter((i) => distances[i] > edge);
  const [first] = remote;
  return [{ kind: 'remoteRows', rows: remote.map((i) => rows[i]), x: x[first], y: y[first] }];
}
