// The lines of a summary on how a refined fit came about: its searches and its fields.
import { count, figure, fixed } from '../base/figures';
import { tabulate } from '../base/tabulate';
import type { SearchRecord } from '../model/record';
import type { Description } from './describe';

/** From these, the fields' ratio of ranges and their adaptation to the spacing are mentioned. */
const NOTABLE_ANISOTROPY = 1.25;
const NOTABLE_ADAPTATION = 0.1;

function searchesRun({ finished, failed, resamples, agreed }: SearchRecord): string {
  if (finished === 0) return failed > 0 ? `none finished; ${failed} failed` : 'none was needed';
  const lost = failed > 0 ? `; ${failed} more failed and ${failed === 1 ? 'was' : 'were'} left out` : '';
  if (resamples === 0) return `${finished} finished, without measuring support${lost}`;
  const verdict = agreed === undefined ? '' : agreed ? ', and they agreed' : ', and they differ in places';
  return `${finished} finished${verdict}${lost}`;
}

/** Labels and their lines. */
export function searchLines({ iterations, chosen, keptFrom }: Description, search: SearchRecord): string[][] {
  const { finished, gain, barred } = search;
  if (keptFrom) return [['Refit', `with the borders and variances of a fit of ${count(keptFrom, 'row')}`]];
  if (barred) return [['Searches', 'none, as one cluster a term was asked for']];
  return [
    ['Start', iterations > 0 && choseSolver(chosen) ? `${count(iterations, 'iteration')} of ADMM` : ''],
    ['Searches', searchesRun(search)],
    ['Evidence', finished > 0 && gain !== undefined ? `borders gain ${fixed(gain, 1)} in score` : ''],
  ];
}

export const choseSolver = (chosen: Description['chosen']): boolean =>
  chosen.some((option) => ['maxIterations', 'tolerance', 'theta'].includes(option));

export function fieldLines({ fields, coordinates, space, axis: third }: Description): string[] {
  if (!fields) return [];
  const { components, siteDeviation, anisotropy, adaptation } = fields;
  if (components.length === 0) return ['The coefficients need no random field: the surfaces leave only noise.'];
  const axes = space === 'lonlat' ? ['east (km)', 'north (km)'] : coordinates;
  const lines = tabulate(
    [
      'Random field',
      'SD',
      ...axes.map((axis) => `range, ${axis}`),
      `range, ${third?.name}${third?.dates ? ' (years)' : ''}`,
      'smoothness',
    ],
    components.map(({ term, standardDeviation, range, smoothness, duration }) => [
      term,
      ...[standardDeviation, ...range].map((value) => figure(value, 3)),
      third && !duration ? 'lasting' : figure(duration, 3),
      fixed(smoothness, 1),
    ]),
  );
  if (third?.kind === 'depth')
    lines.push(`Ranges along ${third.name} are those at its middle level. They go as the spacing of the levels.`);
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
