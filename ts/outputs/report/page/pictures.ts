// The maps of one term.
import { count, figure } from '../../../base/figures';
import type { Layer, Payload } from '../payload';
import { BORDER_KEY, borderLines, calloutOverlay, unpackSegments } from './borders';
import { clusterColoring, FEWEST_COLORS, labelOverlay, supportShade } from './clusters';
import { FRONT_KEY, frontOverlay, legsOf } from './fronts';
import type { Key } from './legends';
import { lineOverlay } from './lines';
import { movementSubject } from './movement';
import { painter } from './paint';
import { plainSubject } from './plain';
import type { Stage } from './scene';
import { type Showing, stepped } from './steps';
import { type Overlay, type Picture, shaded, type Subject } from './subject';
import { unpack } from './values';

/** The usual two levels of the false discovery rate, in the blue and red of a scale that crosses zero. */
export const [STRICT, LOOSE] = [0.01, 0.05];
const VERDICTS = [
  { label: `< ${STRICT}`, color: '#2166ac' },
  { label: `< ${LOOSE}`, color: '#92c5de' },
  { label: `≥ ${LOOSE}`, color: '#d9d9d9' },
  { label: `< ${LOOSE}`, color: '#f4a582' },
  { label: `< ${STRICT}`, color: '#b2182b' },
];
/** The page holds p in single precision, and nobody needs more. */
const LEAST_P_SHOWN = 1e-4;

export const pFact = (p: number) => `adjusted p: ${p < LEAST_P_SHOWN ? `< ${LEAST_P_SHOWN}` : figure(p, 2)}`;

function significance({ words }: Layer, { values, when, note }: Showing, p: Float64Array): Picture {
  const ofSite = values.map(
    (value, site) => 2 + Math.sign(value) * (Number(p[site] < LOOSE) + Number(p[site] < STRICT)),
  );
  const clear = p.filter((value) => value < LOOSE).length;
  return {
    title: `${words.title}: significance${when}`,
    caption: `It differs from zero at ${clear.toLocaleString('en-US')} of ${count(values.filter(Number.isFinite).length, 'location')}, at a false discovery rate of ${LOOSE}.${note}`,
    keys: [{ title: 'adjusted p (blue negative, red positive)', samples: VERDICTS }],
    colors: painter({ colors: VERDICTS.map(({ color }) => color), ofSite }),
  };
}

/** Support is shown by the segments' lines or, for a model without any, by shading each site. */
function clusterPicture({ ground }: Stage, layer: Layer, clusters?: Float64Array, support?: Float64Array): Picture {
  const { clusterCount = 0, words } = layer;
  const title = `${words.title}: ${clusters ? 'clusters' : 'borders'}`;
  const repeats = clusterCount > FEWEST_COLORS ? ' Colours repeat.' : '';
  const found = clusters
    ? `${count(clusterCount, 'cluster')} of ${words.heading}, numbered from the largest.${repeats}`
    : `No border of ${words.heading} closes a region.`;
  const none = new Float64Array(ground.places.length);
  const colors = painter(clusterColoring(ground.territory, clusters ?? none, layer.segments ? none : support));
  if (layer.segments) {
    return { title, caption: `${found} The heavier a line, the likelier a border there.`, keys: [BORDER_KEY], colors };
  }
  if (!support) return { title, caption: found, keys: [], colors };
  const shading: Key = {
    title: 'support at each location',
    scale: { type: 'linear', domain: [0, 1], interpolate: supportShade },
  };
  return {
    title,
    caption: `${found} The darker a location, the more often repeated searches drew a border beside it.`,
    keys: [shading, ...(clusters ? [BORDER_KEY] : [])],
    colors,
  };
}

/** The picture with more over it. */
const adding = (picture: Picture, keys: Key[], overlays: Overlay[]): Picture => ({
  ...picture,
  keys: [...picture.keys, ...keys],
  overlays: [...(picture.overlays ?? []), ...overlays],
});

/**
 * A map of the coefficient, and beside it the clusters or, where there is no border to draw, a second view of it. Then
 * its steepness if it has fronts, and its lines over all times.
 */
export function termSubjects(stage: Stage, payload: Payload, layer: Layer): Subject[] {
  const { title, key, value, meaning } = layer.words;
  const [clusters, support] = [layer.clusters, layer.support].map((packed) => packed && unpack(packed));
  const [segments, legs] = [unpackSegments(layer), legsOf(stage, layer)];
  const hasLines = clusters !== undefined || segments.length > 0;
  const moves = segments.some(({ step }) => step >= 0);
  const linesAt = (step: number) =>
    borderLines(
      layer,
      segments.filter((each) => each.step < 0 || each.step === step),
      { clusters, support },
    );
  const lasting = linesAt(-1);
  const callouts = calloutOverlay(stage, layer);
  const withFronts = (picture: Picture, step: number) => {
    const own = legs.filter((leg) => leg.step === step);
    return legs.length > 0 ? adding(picture, [FRONT_KEY], [frontOverlay(own)]) : picture;
  };
  const caption = layer.clusterCount === 1 ? `${meaning} All rows form one cluster.` : meaning;
  const parted =
    hasLines || (!layer.segments && support?.some((share) => share > 0))
      ? clusterPicture(stage, layer, clusters, support)
      : undefined;

  const subjects = stepped<Subject>(payload, layer, (showing) => {
    const lines = moves && showing.step >= 0 ? linesAt(showing.step) : lasting;
    const bordered = (picture: Picture) =>
      withFronts(
        hasLines ? adding(picture, layer.segments ? [BORDER_KEY] : [], [lineOverlay(lines, true), callouts]) : picture,
        showing.step,
      );
    const { values, errors, p, among, when, note } = showing;
    const estimatesAt = (site: number) => [
      `${value}: ${figure(values[site])}`,
      errors && `standard error: ${figure(errors[site], 3)}`,
      errors && `t: ${figure(values[site] / errors[site], 3)}`,
      p && pFact(p[site]),
    ];
    const facts = (site: number) =>
      [
        ...(Number.isNaN(values[site]) ? [`${value}: no row here`] : estimatesAt(site)),
        clusters && `cluster: ${clusters[site]}`,
        support && `border support: ${figure(support[site], 2)}`,
      ].filter((line) => line !== undefined);
    const estimate = bordered({
      title: title + when,
      caption: caption + note,
      ...shaded(key, values, false, among.values),
    });
    const error =
      errors &&
      bordered({
        title: `${title}: standard error${when}`,
        caption: `The standard error of each location's estimate.${note}`,
        ...shaded('standard error', errors, false, among.errors),
      });
    const pictures = {
      estimate,
      'standard error': error,
      significance: p && bordered(significance(layer, showing, p)),
    };
    const numbered = hasLines
      ? [lineOverlay(lines, false), callouts, ...(clusters ? [labelOverlay(clusters)] : [])]
      : [];
    const ofClusters = parted && {
      estimate: { ...adding(parted, [], numbered), title: parted.title + (moves ? when : '') },
    };
    const beside = ofClusters ?? (error && { estimate: error, 'standard error': estimate, significance: estimate });
    return [{ pictures, facts }, ...(beside ? [{ pictures: beside, facts }] : [])];
  });
  const steepness = layer.steepness && plainSubject(payload, layer.steepness, false, withFronts);
  const more = [steepness, movementSubject(stage, payload, layer, segments, legs)];
  // Without clusters, those have more to show than the second map.
  return (clusters ? [...subjects, ...more] : [subjects[0], ...more, ...subjects.slice(1)]).filter(
    (subject) => subject !== undefined,
  );
}
