// What a refined fit found of borders, in sentences and tables.
import { count, figure, fixed, interval, percent, tabulate } from '../layout';
import type { Border } from '../types';
import type { Description, TermDescription } from './describe';
import type { Extent } from './extent';
import { LEAST_PAIRS, type Stretch, SURE } from './stretches';

const BORDERS_TOLD = 3;
const BORDERS_SHOWN = 10;
/** About as many rows as lie at or next to the shortest stretch. */
const LEAST_ROWS_BESIDE = 4 * LEAST_PAIRS;

/** The surest first, then the clearest. */
const ranked = (borders: readonly Border[]) =>
  [...borders].sort(
    (a, b) =>
      Math.round(10 * (b.support ?? 0)) - Math.round(10 * (a.support ?? 0)) ||
      Math.abs(b.jump) / b.standardError - Math.abs(a.jump) / a.standardError,
  );

function borderSentence({ clusters: [from, to], jump, standardError, support }: Border): string {
  const change = `${jump < 0 ? 'falls' : 'rises'} by ${figure(Math.abs(jump), 3)} (SE ${figure(standardError, 2)})`;
  // As printed, or 79.9% would be "uncertain, with 80%".
  const verdict = Number(support?.toFixed(2)) >= SURE ? 'sure' : 'uncertain';
  const sureness = support === undefined ? '' : `: ${verdict}, with ${percent(support)} support`;
  return `From cluster ${from} to ${to} it ${change}${sureness}.`;
}

const subjectOf = ({ name }: TermDescription) => (name === 'intercept' ? 'The intercept' : `The slope of ${name}`);

const where = ({ x, y }: Extent, { coordinates }: Description) =>
  `within ${coordinates[0]} ${interval(...x)} and ${coordinates[1]} ${interval(...y)}`;

const isSure = ({ surePairs }: Stretch) => surePairs >= LEAST_PAIRS;

function stretchSentence(stretch: Stretch, fit: Description): string {
  const { pairs, jump, support } = stretch;
  return (
    `It parts ${count(pairs, 'pair')} of neighbouring locations, ${where(stretch, fit)}, ` +
    `with a jump of about ${figure(jump, 3)} and ${percent(support)} support.`
  );
}

/** One cluster does not mean no border: a real one may fade out without closing. */
function unclusteredFinding(term: TermDescription, fit: Description): string[] {
  const { coefficient, vicinity, stretches: [surest, ...others] = [] } = term;
  const values = `lies between ${figure(coefficient.min, 3)} and ${figure(coefficient.max, 3)}`;
  const claim = (sure: boolean) =>
    `${subjectOf(term)} ${values}, and ${sure ? 'has' : 'may have'} a border that closes no region.`;
  const sureNearby = vicinity !== undefined && vicinity.sure && vicinity.rows >= LEAST_ROWS_BESIDE;
  if (surest) {
    const more = others.length > 0 ? [`It has ${count(others.length, 'more piece')}.`] : [];
    return [claim(isSure(surest) || sureNearby), stretchSentence(surest, fit), ...more];
  }
  if (vicinity) {
    const often = vicinity.sure ? `${percent(SURE)} or more` : `up to ${percent(term.mostSupport ?? 0)}`;
    const passes = `It passes near ${count(vicinity.rows, 'row')}, ${where(vicinity, fit)}, with ${often} support.`;
    return [claim(sureNearby), passes];
  }
  return [`${subjectOf(term)} ${unsearched(fit) ? '' : 'has no border, and '}${values}.`];
}

function clusteredFinding(term: TermDescription, fit: Description): string[] {
  const { borders = [], clusterCount = 1, stretches: [surest] = [] } = term;
  const rest = borders.length - BORDERS_TOLD;
  return [
    `${subjectOf(term)} has ${count(clusterCount, 'cluster')}.`,
    ...ranked(borders).slice(0, BORDERS_TOLD).map(borderSentence),
    ...(rest > 0 ? [`It has ${count(rest, 'more border')}.`] : []),
    ...(surest && isSure(surest) ? ['Another border closes no region.', stretchSentence(surest, fit)] : []),
  ];
}

const unsearched = ({ search }: Description) => search !== undefined && search.finished === 0 && search.failed > 0;

/** What was found, in a few sentences for each varying term. None for a method that does not measure its borders. */
export function findings(fit: Description): string[] {
  const failure =
    'Borders could not be searched for: every search failed, numerically or for lack of memory. ' +
    'This is the fit without borders, and the data may have some.';
  const told = fit.terms
    .filter(({ borders }) => borders)
    .map((term) => (term.borders?.length ? clusteredFinding : unclusteredFinding)(term, fit).join(' '));
  return unsearched(fit) ? [failure, ...told] : told;
}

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

export function stretchTable({ name, stretches = [] }: TermDescription, coordinates: string[]): string[] {
  if (stretches.length === 0) return [];
  const rows = stretches
    .slice(0, BORDERS_SHOWN)
    .map(({ pairs, x, y, jump, support }) => [
      String(pairs),
      interval(...x),
      interval(...y),
      figure(jump),
      fixed(support, 2),
    ]);
  const rest = stretches.length - rows.length;
  return [
    `Borders of ${name} that close no region`,
    ...tabulate(['pairs', ...coordinates, 'jump', 'support'], rows),
    ...(rest > 0 ? [`and ${rest} more`] : []),
  ];
}
