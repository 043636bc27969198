// Fronts, and borders that belong to one time, in sentences.
import { count, figure, percent } from '../base/figures';
import { type Phrase, say } from '../base/mentions';
import type { TimedStretch } from '../model/stretches';
import type { Description, TermDescription } from './describe';
import { axisValue } from './course';
import { within } from './places';

const when = ({ axis }: Description, time?: number) =>
  axis && time !== undefined ? `at ${axis.name} ${axisValue(axis, time)}` : '';

/** Of the first time and the last. */
export function movementSentences(term: TermDescription, fit: Description): Phrase[] {
  const { name, timedStretches: all = [], borders = [] } = term;
  if (all.length === 0 || !fit.axis) return [];
  const place = (stretch: TimedStretch) =>
    say`${when(fit, stretch.time)} it lies ${within(stretch, name, fit)}, with a jump of about ${figure(stretch.jump, 3)}`;
  const places = all.length === 1 ? place(all[0]) : say`${place(all[0])}; ${place(all[all.length - 1])}`;
  return [
    say`It has a border that changes with ${fit.axis.name}, and is sure at ${count(all.length, fit.axis.kind)}: ${places}.`,
    ...(borders.length > 0
      ? [`Clusters hold at every ${fit.axis.kind}, so they may only mark where it has been.`]
      : []),
  ];
}

export const hasBorder = ({ borders, stretches, timedStretches }: TermDescription): boolean =>
  [borders, stretches, timedStretches].some((found) => found?.length);

/** A step that has been told as a border is not told again. */
export const toldFronts = (term: TermDescription) =>
  (term.fronts ?? []).filter(({ abrupt }) => !(abrupt && hasBorder(term)));

export function frontSentences(term: TermDescription, fit: Description): Phrase[] {
  const { name } = term;
  const [strongest, ...others] = toldFronts(term);
  if (!strongest) return [];
  const { gradient, width, support, time } = strongest;
  const [per, unit] = fit.space === 'lonlat' ? ['a km', ' km'] : ['for one unit of the coordinates', ''];
  const subject = [
    others.length > 0 ? `The strongest of its ${others.length + 1} fronts` : 'Its one front',
    when(fit, time),
  ];
  return [
    say`${subject.filter(Boolean).join(', ')}${time === undefined ? '' : ','} lies ${within(strongest, name, fit)}, with ${percent(support)} support.`,
    `There it changes by ${figure(gradient, 3)} ${per}, over a width of ${figure(width, 3)}${unit}.`,
  ];
}

export const unsoughtFronts = ({ terms }: Description): Phrase[] =>
  terms.some(({ borders, fronts }) => borders && !fronts)
    ? ['The summary of so large a table leaves out fronts. Ask for them with --fronts, or terms[k].fronts.']
    : [];
