// Where something lies, in words.
import { digitsApart, figure, interval } from '../base/figures';
import { type Mention, type Phrase, say } from '../base/mentions';
import { canonicalLongitude } from '../geometry/frame';
import type { Extent } from '../model/extent';
import type { Meeting } from '../model/meetings';
import { LEAST_PAIRS } from '../model/stretches';
import type { Description } from './describe';

const COMPASS = ['east', 'north-east', 'north', 'north-west', 'west', 'south-west', 'south', 'south-east'];
/** The mean direction across a jagged half circle is about this long. A border that turns further has no one side. */
const LEAST_STRAIGHTNESS = 0.4;

function degrees(value: number, axis: number, digits: number): string {
  const angle = axis ? value : canonicalLongitude(value, 0);
  return `${figure(Math.abs(angle), digits)}°${['EW', 'NS'][axis][Number(angle < 0)]}`;
}

const mention = (text: string, term: string, { x, y }: Extent): Mention => ({ text, target: { term, x, y } });

/** "within …", by the extent's edges. */
export function within(extent: Extent, term: string, { space, coordinates }: Description): Phrase {
  const [across, up] = [extent.x, extent.y].map((ends, axis) =>
    space === 'lonlat'
      ? [...new Set(ends)].map((end) => degrees(end, axis, digitsApart(...ends))).join(' to ')
      : `${coordinates[axis]} ${interval(...ends)}`,
  );
  return say`within ${mention(space === 'lonlat' ? `${up} and ${across}` : `${across} and ${up}`, term, extent)}`;
}

/** "near …", by its middle. */
export function near(extent: Extent, term: string, { space, coordinates }: Description): Phrase {
  const [across, up] = [extent.x, extent.y].map(([from, to], axis) => {
    const [middle, digits] = [(from + to + (to < from ? 360 : 0)) / 2, digitsApart(from, to)];
    return space === 'lonlat' ? degrees(middle, axis, digits) : `${coordinates[axis]} ${figure(middle, digits)}`;
  });
  return say`near ${mention(space === 'lonlat' ? `${up} ${across}` : `${across} and ${up}`, term, extent)}`;
}

function sideOf([across, up]: Meeting['across'], { space, coordinates }: Description): string {
  if (space === 'lonlat') return `to the ${COMPASS.at(Math.round((4 * Math.atan2(up, across)) / Math.PI))}`;
  const [name, step] = Math.abs(across) > Math.abs(up) ? [coordinates[0], across] : [coordinates[1], up];
  return `where ${name} is ${step > 0 ? 'greater' : 'less'}`;
}

export const clusterMention = (term: string, cluster: number, text = String(cluster)): Mention => ({
  text,
  target: { term, cluster },
});

export function meetingSentence(meeting: Meeting, term: string, fit: Description): Phrase {
  const { clusters, pairs, across } = meeting;
  const side = Math.hypot(...across) < LEAST_STRAIGHTNESS ? '' : `, with cluster ${clusters[1]} ${sideOf(across, fit)}`;
  return say`They meet ${(pairs < LEAST_PAIRS ? near : within)(meeting, term, fit)}${side}.`;
}
