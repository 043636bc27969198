// The parts of a summary that only a refined fit has: its borders, its fields and its search.
import { count, figure, fixed, tabulate } from '../layout';
import type { Border } from '../types';
import type { Description, TermDescription } from './describe';
import type { SearchRecord } from './record';

const BORDERS_TOLD = 3;
const BORDERS_SHOWN = 10;
/** Support from which a border is called sure, and a stretch that is not reported is mentioned. */
const SURE = 0.8;
const SOMETIMES = 0.5;
/** From these, the fields' ratio of ranges and their adaptation to the spacing are mentioned. */
const NOTABLE_ANISOTROPY = 1.25;
const NOTABLE_ADAPTATION = 0.1;

const percent = (share: number) => `${Math.round(100 * share)}%`;

/** The surest first, then the clearest. */
const ranked = (borders: readonly Border[]) =>
  [...borders].sort(
    (a, b) =>
      Math.round(10 * (b.support ?? 0)) - Math.round(10 * (a.support ?? 0)) ||
      Math.abs(b.jump) / b.standardError - Math.abs(a.jump) / a.standardError,
  );

function borderSentence({ clusters: [from, to], jump, standardError, support }: Border): string {
  const change = `${jump < 0 ? 'falls' : 'rises'} by ${figure(Math.abs(jump), 3)} (SE ${figure(standardError, 2)})`;
  const sureness =
    support === undefined ? '' : `: ${support >= SURE ? 'sure' : 'uncertain'}, with ${percent(support)} support`;
  return `From cluster ${from} to ${to} it ${change}${sureness}.`;
}

function termFinding({ name, coefficient, borders = [], clusterCount = 1, mostSupport = 0 }: TermDescription): string {
  const subject = name === 'intercept' ? 'The intercept' : `The slope of ${name}`;
  if (borders.length === 0) {
    const hint =
      mostSupport >= SOMETIMES
        ? ` Some stretches have up to ${percent(mostSupport)} support, but enclose no cluster.`
        : '';
    return `${subject} has no border, and lies between ${figure(coefficient.min, 3)} and ${figure(coefficient.max, 3)}.${hint}`;
  }
  const rest = borders.length - BORDERS_TOLD;
  return [
    `${subject} has ${count(clusterCount, 'cluster')}.`,
    ...ranked(borders).slice(0, BORDERS_TOLD).map(borderSentence),
    ...(rest > 0 ? [`It has ${count(rest, 'more border')}.`] : []),
  ].join(' ');
}

/** What was found, in a few sentences for each varying term. None for a method that does not measure its borders. */
export const findings = ({ terms }: Description): string[] => terms.filter(({ borders }) => borders).map(termFinding);

export function borderTable({ name, borders = [] }: TermDescription): string[] {
  if (borders.length === 0) return [];
  const rows = ranked(borders)
    .slice(0, BORDERS_SHOWN)
    .map(({ clusters, jump, standardError, support }) => [
      clusters.join(' to '),
      figure(jump),
      figure(standardError),
      fixed(support, 2),
    ]);
  const rest = borders.length - rows.length;
  return [
    `Borders of ${name}`,
    ...tabulate(['clusters', 'jump', 'SE', 'support'], rows),
    ...(rest > 0 ? [`and ${rest} more`] : []),
  ];
}

/** Labels and their lines. */
export function searchLines({ iterations }: Description, search: SearchRecord): string[][] {
  const { ending, proposals, startCapped, resamples, borderedShare } = search;
  const stop = ending === 'settled' ? 'settled' : 'stopped at its budget, still gaining,';
  const start = `ADMM ${startCapped ? 'stopped before converging' : 'converged'}, after ${count(iterations, 'iteration')}`;
  const weighed = `${resamples} more, on parts of the data; fits with borders weigh ${percent(borderedShare)}`;
  return [
    ['Start', iterations > 0 ? start : ''],
    ['Search', `${stop} after ${count(proposals, 'proposal')}`],
    ['Resamples', resamples > 0 ? weighed : ''],
  ];
}

export function fieldLines({ fields, coordinates, space }: Description): string[] {
  if (!fields) return [];
  const { components, siteDeviation, anisotropy, adaptation } = fields;
  if (components.length === 0) return ['The coefficients need no random field: the surfaces leave only noise.'];
  const axes = space === 'lonlat' ? ['east (km)', 'north (km)'] : coordinates;
  const lines = tabulate(
    ['Random field', 'SD', ...axes.map((axis) => `range, ${axis}`), 'smoothness'],
    components.map(({ term, standardDeviation, range, smoothness }) => [
      term,
      ...[standardDeviation, ...range].map((value) => figure(value, 3)),
      fixed(smoothness, 1),
    ]),
  );
  if (siteDeviation > 0) lines.push(`Rows at one location share an effect, of SD ${figure(siteDeviation, 3)}.`);
  // On a section the axes have no common unit, so a direction means nothing.
  if (anisotropy.ratio >= NOTABLE_ANISOTROPY && space !== 'section') {
    const direction = `${Math.round(anisotropy.direction)}° anticlockwise from ${space === 'lonlat' ? 'east' : coordinates[0]}`;
    lines.push(`Ranges are longest at ${direction}: ${fixed(anisotropy.ratio, 1)} times the shortest.`);
  }
  if (Math.abs(adaptation) >= NOTABLE_ADAPTATION)
    lines.push(`Ranges go as the local spacing of the locations to the power ${fixed(adaptation, 1)}.`);
  return lines;
}
