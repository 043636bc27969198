// One term's borders: each as heavy as it is sure, and with its jump.
import { figure } from '../../../base/figures';
import type { Position } from '../../regions/shape';
import type { Layer } from '../payload';
import { writeLabel } from './clusters';
import type { Key } from './legends';
import { FAINTEST, GRADES, keyOf, type Lines, type Pair, sampleOf, type Stroke, strokePath, UNMEASURED } from './lines';
import { DENSITY, onCanvas } from './mosaic';
import type { Stage } from './scene';
import type { Overlay } from './subject';
import { unpack } from './values';

/** In CSS pixels. A border that fits within a ring of this radius is easily missed. */
const RING = 16;

export const BORDER_KEY: Key = {
  title: 'border support',
  samples: GRADES.map((grade) => sampleOf(`≥ ${grade.from}`, grade)),
};

const gradeOf = (support: number): Stroke => GRADES.find(({ from }) => support >= from) ?? FAINTEST;

export type Segment = Pair & Record<'support' | 'jump', number>;

export function unpackSegments({ segments }: Layer): Segment[] {
  if (!segments) return [];
  const columns = Object.entries(segments).map(([name, packed]) => [name, unpack(packed)] as const);
  return Array.from(
    columns[0][1],
    (_, e) => Object.fromEntries(columns.map(([name, values]) => [name, values[e]])) as Segment,
  );
}

/** The jump from one place on the screen to another. */
function jumpFact(jump: number, from: Position, to: Position): string {
  const [dx, dy] = to.map((at, axis) => Math.sign(jump) * (at - from[axis]));
  const side = Math.abs(dx) > Math.abs(dy) ? `on the ${dx > 0 ? 'right' : 'left'}` : dy > 0 ? 'below' : 'above';
  return `jump: ${figure(Math.abs(jump), 3)}${jump ? `, higher ${side}` : ''}`;
}

interface Setting {
  /** By site. */
  clusters?: Float64Array;
  support?: Float64Array;
  /** In place of the stroke of a segment's support. */
  strokeOf?: (segment: Segment) => Stroke;
  /** Says at which step a segment lies, if it does not last. */
  when?: (step: number) => string;
}

/**
 * Two clusters always have a line. Their areas can touch where the fit saw no neighbours; the whole border's support
 * serves there, or else the sites' own.
 */
export function borderLines(layer: Layer, segments: Segment[], { clusters, support, strokeOf, when }: Setting): Lines {
  const values = unpack(layer.values);
  // Of a pair's segments, the surest counts.
  const ofPair = new Map(
    [...segments].sort((a, b) => a.support - b.support).map((segment) => [keyOf(segment.from, segment.to), segment]),
  );
  const ofClusters = new Map(layer.borders?.map((border) => [keyOf(...border.clusters), border]));
  const borderAt = (site: number, other: number) => clusters && ofClusters.get(keyOf(clusters[site], clusters[other]));
  return {
    pairs: segments,
    strokeOf(site, other) {
      const own = ofPair.get(keyOf(site, other));
      if (own && strokeOf) return strokeOf(own);
      if (!own && clusters?.[site] === clusters?.[other]) return undefined;
      const share = (own ?? borderAt(site, other))?.support ?? (support && Math.min(support[site], support[other]));
      return share === undefined ? UNMEASURED : gradeOf(share);
    },
    factsOf(site, other, { centers }) {
      const [own, border] = [ofPair.get(keyOf(site, other)), borderAt(site, other)];
      const { from, to, jump } = own ?? { from: site, to: other, jump: values[other] - values[site] };
      return [
        jumpFact(jump, centers[from], centers[to]),
        own && own.step >= 0 ? when?.(own.step) : undefined,
        own && `support of the jump: ${figure(own.support, 2)}`,
        border &&
          `cluster ${border.clusters.join(' to ')}: ${figure(border.jump, 3)} on average (SE ${figure(border.standardError, 2)})`,
      ].filter((line) => line !== undefined);
    },
  };
}

/** Rings the borders that the findings name, while they are short on the screen, and writes their jumps beside them. */
export const calloutOverlay = (stage: Stage, { callouts = [] }: Layer): Overlay => ({
  draw(context, { zoom, width }) {
    for (const { jump, ...extent } of callouts) {
      const [[left, top], [right, bottom]] = stage.cornersOf(extent).map((corner) => onCanvas(zoom, corner));
      if (Math.hypot(right - left, bottom - top) > 2 * RING * DENSITY) continue;
      const [x, y, ring] = [(left + right) / 2, (top + bottom) / 2, new Path2D()];
      ring.arc(x, y, RING * DENSITY, 0, 2 * Math.PI);
      strokePath(context, ring, 3, '#fff');
      strokePath(context, ring, 1.2, '#000');
      const below = y < 2 * RING * DENSITY ? 1 : -1;
      if (x > 0 && x < width) writeLabel(context, `jump ${figure(jump, 3)}`, x, y + below * 1.6 * RING * DENSITY);
    }
  },
});
