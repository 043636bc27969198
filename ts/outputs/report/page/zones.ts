// One term's zones: how far each shifts it, and which of their borders carry a clear jump.
import { figure } from '../../../base/figures';
import type { Layer, Payload } from '../payload';
import { FAINTEST, GRADES, keyOf, lineOverlay, type Lines, sampleOf } from './lines';
import { LOOSE, pFact, STRICT } from './pictures';
import { shaded, type Subject } from './subject';
import { unpack } from './values';

const STROKES = [
  { below: STRICT, label: `< ${STRICT}`, stroke: GRADES[0] },
  { below: LOOSE, label: `< ${LOOSE}`, stroke: GRADES[1] },
  { below: Infinity, label: `≥ ${LOOSE}`, stroke: FAINTEST },
];

export function zoneSubject({ zones }: Payload, { words, zones: own }: Layer): Subject | undefined {
  if (!zones || !own) return undefined;
  const [zoneOf, shifts, jumps, errors, p] = [zones.ofSite, own.shifts, own.jumps, own.errors, own.p].map(unpack);
  const borders = new Map(zones.borders.map(([a, b], e) => [keyOf(a, b), e]));
  const borderAt = (site: number, other: number) => borders.get(keyOf(zoneOf[site], zoneOf[other])) ?? -1;
  const jumpFact = (jump: number, pair: number[]) => {
    const [low, high] = (jump < 0 ? [...pair].reverse() : pair).map((zone) => zones.levels[zone]);
    return `jump: ${figure(Math.abs(jump), 3)}, up from ${low} to ${high}`;
  };
  const lines: Lines = {
    strokeOf: (site, other) =>
      zoneOf[site] === zoneOf[other]
        ? undefined
        : STROKES.find(({ below }) => (p[borderAt(site, other)] ?? 1) < below)?.stroke,
    factsOf(site, other) {
      const [e, a, b] = [borderAt(site, other), zoneOf[site], zoneOf[other]];
      return e < 0
        ? [jumpFact(shifts[b] - shifts[a], [a, b]), 'test: none, as the two are not taken to touch']
        : [jumpFact(jumps[e], zones.borders[e]), `its standard error: ${figure(errors[e], 3)}`, `its ${pFact(p[e])}`];
    },
  };
  const { keys, colors } = shaded(
    'shift',
    zoneOf.map((zone) => shifts[zone]),
    true,
  );
  const samples = STROKES.map(({ label, stroke }) => sampleOf(label, stroke));
  const estimate = {
    title: `${words.title}: shifts by ${zones.name}`,
    caption: `How far each zone of ${zones.name} shifts ${words.heading}. The heavier a line, the clearer the jump across it.`,
    keys: [...keys, { title: 'adjusted p of the jump', samples }],
    colors,
    overlays: [lineOverlay(lines, true)],
  };
  return {
    pictures: { estimate },
    facts: (site) => [`${zones.name}: ${zones.levels[zoneOf[site]]}`, `shift: ${figure(shifts[zoneOf[site]])}`],
  };
}
