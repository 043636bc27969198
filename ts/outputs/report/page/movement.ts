// One map of every time's borders and fronts, each in the colour of its time.
import * as Plot from '@observablehq/plot';
import type { Layer, Payload } from '../payload';
import { borderLines, type Segment } from './borders';
import { frontOverlay, type Leg } from './fronts';
import type { Key } from './legends';
import { GRADES, lineOverlay, type Stroke } from './lines';
import { painter } from './paint';
import type { Stage } from './scene';
import type { Subject } from './subject';

const GROUND = '#e6e8ea';
/** The key names at most so many times. */
const TIMES_NAMED = 3;

export function movementSubject(
  { ground }: Stage,
  { steps }: Payload,
  layer: Layer,
  segments: Segment[],
  legs: Leg[],
): Subject | undefined {
  const timed = segments.filter(({ step, support }) => step >= 0 && support >= GRADES[1].from);
  if (!steps || timed.length + legs.length === 0) return undefined;
  const last = steps.labels.length - 1;
  // Without its palest end, which the ground would swallow.
  const { apply } = Plot.scale({ color: { scheme: 'plasma', domain: [0, last / 0.85] } }) as {
    apply: (step: number) => string;
  };
  const strokes = steps.labels.map((_, step): Stroke => ({ width: 1.4, opacity: 1, halo: 0, color: apply(step) }));
  const named = new Set(Array.from({ length: TIMES_NAMED }, (_, at) => Math.round((at * last) / (TIMES_NAMED - 1))));
  const key: Key = {
    title: steps.name,
    samples: [...named].map((step) => ({ label: steps.labels[step].split(' to ')[0], color: apply(step), width: 3 })),
  };
  const when = (step: number) => `${steps.name} of the line: ${steps.labels[step]}`;
  const lines = borderLines({ ...layer, borders: [] }, timed, { strokeOf: ({ step }) => strokes[step], when });
  const fronts = legs.map((leg) => ({
    ...leg,
    stroke: strokes[leg.step],
    facts: () => [when(leg.step), ...leg.facts()],
  }));
  const kinds = [...(timed.length > 0 ? ['borders'] : []), ...(legs.length > 0 ? ['fronts'] : [])].join(' and ');
  const estimate = {
    title: `${layer.words.title}: ${kinds} by ${steps.name}`,
    caption: `The likely ${kinds} that belong to one ${steps.name}, each in its colour. The slider shows them one at a time on the other maps.`,
    keys: [key],
    colors: painter({ colors: [GROUND], ofSite: new Uint8Array(ground.places.length) }),
    overlays: [lineOverlay(lines, false), frontOverlay(fronts)],
  };
  return { pictures: { estimate }, facts: () => [] };
}
