// One term's zones: how far each shifts it, and which of their borders carry a clear jump.
import { figure } from '../../../base/figures';
import type { Layer, Payload } from '../payload';
import { drawBorders, FAINTEST, GRADES, inkOf, keyOf, traceBorders } from './borders';
import { swatches } from './legends';
import { LOOSE, shaded, STRICT, type Subject } from './pictures';
import type { Stage } from './scene';
import { unpack } from './values';

const LINES = [
  { below: STRICT, label: `< ${STRICT}`, stroke: GRADES[0] },
  { below: LOOSE, label: `< ${LOOSE}`, stroke: GRADES[1] },
  { below: Infinity, label: `≥ ${LOOSE}`, stroke: FAINTEST },
];

export function zoneSubjects(stage: Stage, { zones }: Payload, { name, zones: own }: Layer): Subject[] {
  if (!zones || !own) return [];
  const [zoneOf, shifts, p] = [zones.ofSite, own.shifts, own.p].map(unpack);
  const pOfPair = new Map(zones.borders.map(([a, b], e) => [keyOf(a, b), p[e]]));
  const choose = (site: number, other: number) => {
    if (zoneOf[site] === zoneOf[other]) return undefined;
    const chance = pOfPair.get(keyOf(zoneOf[site], zoneOf[other])) ?? 1;
    return LINES.find(({ below }) => chance < below)?.stroke;
  };
  const caption = `How far each zone of ${zones.name} shifts ${name}. The heavier a line, the clearer the jump across it.`;
  const picture = shaded(
    stage,
    zoneOf.map((zone) => shifts[zone]),
    'shift',
    caption,
    true,
  );
  const key = LINES.map(({ label, stroke }) => ({
    label,
    style: { height: `${Math.ceil(stroke.width)}px`, background: inkOf(stroke) },
  }));
  return [
    {
      pictures: {
        estimate: {
          ...picture,
          legend: [...picture.legend, swatches('adjusted p of the jump', key)],
          marks: (context, mosaic) => drawBorders(context, traceBorders(mosaic, choose), true),
        },
      },
      facts: (site) => [`${zones.name}: ${zones.levels[zoneOf[site]]}`, `shift: ${figure(shifts[zoneOf[site]])}`],
    },
  ];
}
