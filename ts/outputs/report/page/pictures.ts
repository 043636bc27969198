// What each map can show.
import { count, figure } from '../../../base/figures';
import type { Layer, Payload } from '../payload';
import {
  drawBorders,
  markVoids,
  type Paths,
  type Segment,
  strokeChooser,
  traceBorders,
  unpackSegments,
} from './borders';
import { clusterColoring, drawLabels, FEWEST_COLORS, supportShade } from './clusters';
import { borderKey, ramp, swatches } from './legends';
import type { Mosaic } from './mosaic';
import { painter, shade } from './paint';
import type { Stage } from './scene';
import { type Showing, stepped } from './steps';
import { unpack } from './values';

export const MODES = ['estimate', 'standard error', 'significance'] as const;
export type Mode = (typeof MODES)[number];

export interface Picture {
  caption: string;
  legend: Element[];
  colors: (mosaic: Mosaic) => ImageData;
  /** Borders and numbers. */
  marks?: (context: CanvasRenderingContext2D, mosaic: Mosaic) => void;
}

/** One map's pictures, and its tooltip. A mode that it lacks shows the estimate. */
export interface Subject {
  pictures: { estimate: Picture } & Partial<Record<Mode, Picture>>;
  facts: (site: number) => string[];
  /** The same at one step of the third axis. */
  at?: (step: number) => Subject;
}

/** The usual two levels of the false discovery rate, in the blue and red of a scale that crosses zero. */
export const [STRICT, LOOSE] = [0.01, 0.05];
const VERDICTS = [
  [`< ${STRICT}`, '#2166ac'],
  [`< ${LOOSE}`, '#92c5de'],
  [`≥ ${LOOSE}`, '#d9d9d9'],
  [`< ${LOOSE}`, '#f4a582'],
  [`< ${STRICT}`, '#b2182b'],
];
/** The page holds p in single precision, and nobody needs more. */
const LEAST_P_SHOWN = 1e-4;
const WIDEST_RAMP = 320;

export function shaded(
  { view }: Stage,
  values: Float64Array,
  label: string,
  caption: string,
  centered = false,
  among = values,
): Picture {
  const shading = shade(values, centered, among);
  return { caption, legend: [ramp(shading.scale, label, Math.min(WIDEST_RAMP, view.width))], colors: painter(shading) };
}

function significance(values: Float64Array, p: Float64Array, when: string): Picture {
  const ofSite = values.map(
    (value, site) => 2 + Math.sign(value) * (Number(p[site] < LOOSE) + Number(p[site] < STRICT)),
  );
  const clear = p.filter((value) => value < LOOSE).length;
  const key = VERDICTS.map(([label, background]) => ({ label, style: { background } }));
  return {
    caption: `The coefficient differs from zero at ${clear.toLocaleString('en-US')} of ${count(values.filter(Number.isFinite).length, 'location')}, at a false discovery rate of ${LOOSE}.${when}`,
    legend: [swatches('adjusted p (blue negative, red positive)', key)],
    colors: painter({ colors: VERDICTS.map(([, color]) => color), ofSite }),
  };
}

/** Traces the borders once for each mosaic, for both of a term's maps. */
function marker(layer: Layer, segments: Segment[], clusters?: Float64Array, support?: Float64Array) {
  const choose = strokeChooser(layer, segments, clusters, support);
  const traced = new WeakMap<Mosaic, Paths>();
  return (numbered: boolean): Picture['marks'] =>
    (context, mosaic) => {
      if (!traced.has(mosaic)) {
        traced.set(mosaic, traceBorders(mosaic, choose));
        markVoids(traced.get(mosaic)!, mosaic, segments);
      }
      drawBorders(context, traced.get(mosaic)!, !numbered);
      if (numbered && clusters)
        drawLabels(
          context,
          mosaic,
          mosaic.sites.map((site) => clusters[site] ?? -1),
        );
    };
}

/** Support is shown by the segments' lines or, for a model without any, by shading each site. */
function clusterPicture({ ground }: Stage, layer: Layer, clusters?: Float64Array, support?: Float64Array): Picture {
  const { clusterCount = 0 } = layer;
  const repeats = clusterCount > FEWEST_COLORS ? ' Colours repeat.' : '';
  const found = clusters
    ? `${count(clusterCount, 'cluster')} of ${layer.name}, numbered from the largest.${repeats}`
    : `No border of ${layer.name} closes a region.`;
  const none = new Float64Array(ground.places.length);
  const colors = painter(clusterColoring(ground.territory, clusters ?? none, layer.segments ? none : support));
  if (layer.segments) {
    const caption = `${found} The heavier a line, the likelier a border there.`;
    return { caption, legend: [borderKey()], colors };
  }
  if (!support) return { caption: found, legend: [], colors };
  const shading = ramp({ type: 'linear', domain: [0, 1], interpolate: supportShade }, 'support at each location', 180);
  return {
    caption: `${found} The darker a location, the more often repeated searches drew a border beside it.`,
    legend: [shading, ...(clusters ? [borderKey()] : [])],
    colors,
  };
}

/**
 * A map of the coefficient, and beside it the clusters. Where there is no border to draw, a second view of it instead.
 */
export function termSubjects(stage: Stage, payload: Payload, layer: Layer, meaning: string): Subject[] {
  const [clusters, support] = [layer.clusters, layer.support].map((packed) => packed && unpack(packed));
  const segments = unpackSegments(layer);
  const marks = clusters || segments.length > 0 ? marker(layer, segments, clusters, support) : undefined;
  const bordered = (picture: Picture) => ({ ...picture, marks: marks?.(false) });
  const caption = layer.clusterCount === 1 ? `${meaning} All rows form one cluster.` : meaning;
  const ofClusters =
    marks || (!layer.segments && support?.some((share) => share > 0))
      ? { estimate: { ...clusterPicture(stage, layer, clusters, support), marks: marks?.(true) } }
      : undefined;

  return stepped(payload, layer, ({ values, errors, p, among, when }: Showing) => {
    const facts = (site: number) =>
      [
        `coefficient: ${figure(values[site])}`,
        errors && `standard error: ${figure(errors[site], 3)}`,
        errors && `t: ${figure(values[site] / errors[site], 3)}`,
        p && `adjusted p: ${p[site] < LEAST_P_SHOWN ? `< ${LEAST_P_SHOWN}` : figure(p[site], 2)}`,
        clusters && `cluster: ${clusters[site]}`,
        support && `border support: ${figure(support[site], 2)}`,
      ].filter((line) => line !== undefined);
    const ofErrors = `The standard error of the coefficient.${when}`;
    const pictures = {
      estimate: bordered(shaded(stage, values, 'coefficient', caption + when, false, among.values)),
      'standard error': errors && bordered(shaded(stage, errors, 'standard error', ofErrors, false, among.errors)),
      significance: p && bordered(significance(values, p, when)),
    };
    const { estimate, 'standard error': error } = pictures;
    const beside = ofClusters ?? (error && { estimate: error, 'standard error': estimate, significance: estimate });
    return [{ pictures, facts }, ...(beside ? [{ pictures: beside, facts }] : [])];
  });
}

/** `centered` puts zero in the scale's middle. */
export function plainSubject(stage: Stage, payload: Payload, layer: Layer, caption: string, centered = false): Subject {
  const [subject] = stepped<Subject>(payload, layer, ({ values, among, when }) => [
    {
      pictures: { estimate: shaded(stage, values, layer.name, caption + when, centered, among.values) },
      facts: (site) => [`${layer.name}: ${figure(values[site])}`],
    },
  ]);
  return subject;
}
