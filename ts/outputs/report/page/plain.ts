// A map of one quantity, such as the residuals.
import { figure } from '../../../base/figures';
import type { Layer, Payload } from '../payload';
import { DENSITY } from './mosaic';
import { type Coloring, painter, shade } from './paint';
import { stepped } from './steps';
import { nearestTo, type Overlay, type Picture, type Subject } from './subject';

const UNTRIED = '#c9cdd1';
/** A dot's radius, in CSS pixels. */
const DOT = 2;

/** On a large map, the areas of a sample's sites would be specks. */
function dotOverlay({ colors, ofSite }: Coloring): Overlay {
  const tried = Array.from(ofSite, (_, site) => site).filter((site) => ofSite[site] >= 0);
  return {
    draw(context, { centers }) {
      for (const site of tried) {
        Object.assign(context, { fillStyle: colors[ofSite[site]] }).beginPath();
        context.arc(...centers[site], DOT * DENSITY, 0, 2 * Math.PI);
        context.fill();
      }
    },
    find: ({ centers }, pointer) => ({
      site: tried[
        nearestTo(
          pointer,
          tried.map((site) => centers[site]),
          2 * DOT * DENSITY,
        )
      ],
    }),
  };
}

/** `centered` puts zero in the scale's middle, and `marked` adds to the picture of a step. */
export function plainSubject(
  payload: Payload,
  layer: Layer,
  centered = false,
  marked: (picture: Picture, step: number) => Picture = (picture) => picture,
): Subject {
  const { title, key, value, meaning } = layer.words;
  const [subject] = stepped<Subject>(payload, layer, ({ values, among, step, when, note }) => {
    const { scale, colors, ofSite } = shade(values, centered, among.values);
    const whole = { colors: [...colors, UNTRIED], ofSite: Array.from(ofSite, (at) => (at < 0 ? colors.length : at)) };
    const estimate = {
      title: title + when,
      caption: meaning + (layer.sampled ? '' : note),
      keys: [{ title: key, scale }],
      colors: painter(layer.sampled ? whole : { colors, ofSite }),
      overlays: layer.sampled ? [dotOverlay({ colors, ofSite })] : [],
    };
    const facts = (site: number) => [`${value}: ${Number.isNaN(values[site]) ? 'none here' : figure(values[site])}`];
    return [{ pictures: { estimate: marked(estimate, step) }, facts }];
  });
  return subject;
}
