// Where something lies, in words.
import { figure } from '../base/figures';
import { type Mention, type Phrase, say } from '../base/mentions';
import { canonicalLongitude } from '../geometry/frame';
import type { Extent } from '../model/extent';
import type { Meeting } from '../model/meetings';
import { LEAST_PAIRS } from '../model/stretches';
import type { Description } from './describe';

const COMPASS = ['east', 'north-east', 'north', 'north-west', 'west', 'south-west', 'south', 'south-east'];
/** The mean direction across a jagged half circle is about this long. A border that turns further has no one side. */
const LEAST_STRAIGHTNESS = 0.4;

/** A place is told to about this share of its own size. */
const GRAIN = 1 / 20;

/** One coordinate of a place that runs `from` and `to`. */
function coordinate(value: number, [from, to]: number[], axis: number, { space }: Description): string {
  const grain = 10 ** Math.floor(Math.log10(GRAIN * (to - from + (to < from ? 360 : 0))));
  const rounded = grain > 0 ? grain * Math.round(value / grain) : value;
  if (space !== 'lonlat') return figure(rounded, 8);
  const angle = axis ? rounded : canonicalLongitude(rounded, 0);
  return `${figure(Math.abs(angle), 8)}°${['EW', 'NS'][axis][Number(angle < 0)]}`;
}

/** `valuesOf` picks what is told of the extent along one axis. */
function mention(
  { x, y, time }: Extent & { time?: number },
  term: string,
  fit: Description,
  valuesOf: (ends: number[]) => number[],
): Mention {
  const [across, up] = [x, y].map((ends, axis) =>
    [...new Set(valuesOf(ends))].map((value) => coordinate(value, ends, axis, fit)).join(' to '),
  );
  const [first, second] = fit.coordinates;
  const text = fit.space === 'lonlat' ? `${up}, ${across}` : `${first} ${across} and ${second} ${up}`;
  return { text, target: { term, x, y, time } };
}

export const within = (extent: Extent, term: string, fit: Description): Phrase =>
  say`within ${mention(extent, term, fit, (ends) => ends)}`;

export const near = (extent: Extent, term: string, fit: Description): Phrase =>
  say`near ${mention(extent, term, fit, ([from, to]) => [(from + to + (to < from ? 360 : 0)) / 2])}`;

function sideOf([across, up]: Meeting['across'], { space, coordinates }: Description): string {
  if (space === 'lonlat') return `to the ${COMPASS.at(Math.round((4 * Math.atan2(up, across)) / Math.PI))}`;
  const [name, step] = Math.abs(across) > Math.abs(up) ? [coordinates[0], across] : [coordinates[1], up];
  return `where ${name} is ${step > 0 ? 'greater' : 'less'}`;
}

export const clusterMention = (term: string, cluster: number): Mention => ({
  text: String(cluster),
  target: { term, cluster },
});

export function meetingSentence(meeting: Meeting, term: string, fit: Description): Phrase {
  const { clusters, pairs, across } = meeting;
  const side = Math.hypot(...across) < LEAST_STRAIGHTNESS ? '' : `, with cluster ${clusters[1]} ${sideOf(across, fit)}`;
  return say`They meet ${(pairs < LEAST_PAIRS ? near : within)(meeting, term, fit)}${side}.`;
}
