// What a refined fit found of borders, in sentences.
import { count, figure, percent, pStatement, SIGNIFICANT } from '../base/figures';
import { paragraph, type Phrase, say } from '../base/mentions';
import type { Border } from '../base/types';
import { isSure, LEAST_PAIRS, LIKELY, type Stretch, SURE } from '../model/stretches';
import { categoryOf, type Description, type TermDescription } from './describe';
import { effectFindings } from './effects';
import { frontSentences, movementSentences, unsoughtFronts } from './fronts';
import { clusterMention, meetingSentence, within } from './places';

const BORDERS_TOLD = 3;
/** About as many rows as lie at or next to the shortest stretch. */
const LEAST_ROWS_BESIDE = 4 * LEAST_PAIRS;
/** In standard errors. */
const CLEAR_JUMP = 2;

/** As printed, or 79.9% would be "uncertain, with 80%". A border whose support was not measured reaches any. */
const reaches = ({ support = 1 }: Border, least: number) => Number(support.toFixed(2)) >= least;
const gradeOf = (border: Border) => Number(reaches(border, SURE)) + Number(reaches(border, LIKELY));
const clarityOf = ({ jump, standardError }: Border) => Math.abs(jump) / standardError;

/** The sure ones first, then the likely ones, and of each the clearest. */
export const ranked = (borders: readonly Border[]) =>
  [...borders].sort((a, b) => gradeOf(b) - gradeOf(a) || clarityOf(b) - clarityOf(a));

export const toldBorders = (borders: readonly Border[]) =>
  ranked(borders).filter((border, rank) => rank === 0 || (rank < BORDERS_TOLD && reaches(border, LIKELY)));

export const meetingAt = ({ meetings }: TermDescription, border: Border) =>
  meetings?.find(({ clusters }) => clusters === border.clusters);

function borderSentences(border: Border, term: TermDescription, fit: Description): Phrase[] {
  const { clusters, jump, standardError, support } = border;
  const error = `SE ${figure(standardError, 2)}`;
  const [from, to] = clusters.map((cluster) => clusterMention(term.name, cluster));
  // Two surfaces can differ in their slopes, or cross along the border.
  const change =
    clarityOf(border) < CLEAR_JUMP
      ? say`Clusters ${from} and ${to} meet without a clear mean jump (${figure(jump, 3)}, ${error})`
      : say`From cluster ${from} to ${to} it ${jump < 0 ? 'falls' : 'rises'} by ${figure(Math.abs(jump), 3)} (${error})`;
  const verdict = ['doubtful', 'uncertain', 'sure'][gradeOf(border)];
  const meeting = meetingAt(term, border);
  return [
    say`${change}${support === undefined ? '' : `: ${verdict}, with ${percent(support)} support`}.`,
    ...(meeting ? [meetingSentence(meeting, term.name, fit)] : []),
  ];
}

/** The borders that got no sentence. */
function restSentence(rest: Border[]): string {
  const [doubtful, , sure] = [0, 1, 2].map((grade) => rest.filter((border) => gradeOf(border) === grade).length);
  const more = `It has ${count(rest.length, 'more border')}`;
  if (doubtful === rest.length) return `${more}, which most searches did not draw.`;
  if (rest[0].support === undefined) return `${more}.`;
  if (sure === 0 || sure === rest.length) return `${more}, ${sure ? 'also' : 'not'} sure.`;
  return `${more}, ${sure} of them sure.`;
}

function subjectOf({ name, atOrigins }: TermDescription, fit: Description): string {
  const { origins, terms, response } = fit;
  const category = categoryOf(name, fit);
  if (category) return `The effect of ${category.column} ${category.level}, against ${category.reference},`;
  if (terms.length === 1) return `The level of ${response}`;
  if (atOrigins)
    return `The level at ${origins.map(({ column, center }) => `${column} ${figure(center)}`).join(' and ')}`;
  return name === 'intercept' ? 'The intercept' : `The slope of ${name}`;
}

function stretchSentence(stretch: Stretch, { name }: TermDescription, fit: Description): Phrase {
  const { pairs, jump, support } = stretch;
  return [
    say`It parts ${count(pairs, 'pair')} of neighbouring locations, ${within(stretch, name, fit)}, `,
    `with a jump of about ${figure(jump, 3)} and ${percent(support)} support.`,
  ];
}

/** Where a border of a term with one cluster runs, if any is likely. */
function openBorder(term: TermDescription, fit: Description): { sure: boolean; sentences: Phrase[] } | undefined {
  const { vicinity, stretches: [surest, ...others] = [] } = term;
  const sureNearby = vicinity !== undefined && vicinity.sure && vicinity.rows >= LEAST_ROWS_BESIDE;
  if (surest) {
    const more = others.length > 0 ? [`It has ${count(others.length, 'more piece')}.`] : [];
    return { sure: isSure(surest) || sureNearby, sentences: [stretchSentence(surest, term, fit), ...more] };
  }
  if (!vicinity) return undefined;
  const often = vicinity.sure ? `${percent(SURE)} or more` : `up to ${percent(term.mostSupport ?? 0)}`;
  const passes = say`It passes near ${count(vicinity.rows, 'row')}, ${within(vicinity, term.name, fit)}, with ${often} support.`;
  return { sure: sureNearby, sentences: [passes] };
}

/** One cluster does not mean no border: a real one may fade out without closing. */
function unclusteredFinding(term: TermDescription, fit: Description): Phrase[] {
  const { variation, atOrigins, coefficient: own, medianStandardError } = term;
  const coefficient = atOrigins ?? own;
  const values = `lies between ${figure(coefficient.min, 3)} and ${figure(coefficient.max, 3)}`;
  const border = openBorder(term, fit);

  if (variation && variation.pValue >= SIGNIFICANT && !border?.sure) {
    return [
      `${subjectOf(term, fit)} is the same everywhere${fit.axis ? ` and at every ${fit.axis.kind}` : ''}, as far as the data show (${pStatement(variation.pValue)}):`,
      `about ${figure(coefficient.median, 3)}${atOrigins ? '' : `, with an SE of ${figure(medianStandardError, 2)}`}.`,
    ];
  }
  if (fit.search?.finished === 0) return [`${subjectOf(term, fit)} ${values}.`];
  const lasting = term.timedStretches?.length ? 'lasting ' : '';
  if (!border) return [`${subjectOf(term, fit)} has no ${term.zones ? 'other ' : ''}${lasting}border, and ${values}.`];
  // Searches can all draw a line along a steep slope or through a gap, and be none the better for it.
  if ((fit.search?.gain ?? Infinity) <= 0)
    return [`${subjectOf(term, fit)} has no clear ${lasting}border, and ${values}.`];
  return [
    `${subjectOf(term, fit)} ${values}, and ${border.sure ? 'has' : 'may have'} a border that closes no region.`,
    ...border.sentences,
  ];
}

/** Where a slope jumps too, the intercept's jump is not the difference of its own values. */
const isAtMeans = ({ name }: TermDescription, { search, terms }: Description) =>
  name === 'intercept' && search?.jumpsAtMeans && terms.some((term) => term.name !== name && term.borders?.length);

function clusteredFinding(term: TermDescription, fit: Description): Phrase[] {
  const { borders = [], clusterCount = 1, stretches: [surest] = [] } = term;
  const all = ranked(borders);
  const told = toldBorders(borders);
  return [
    `${subjectOf(term, fit)} has ${count(clusterCount, 'cluster')}.`,
    ...(isAtMeans(term, fit)
      ? [`Its jumps are those of ${fit.response}, at the covariates' means along each border.`]
      : []),
    ...told.flatMap((border) => borderSentences(border, term, fit)),
    ...(all.length > told.length ? [restSentence(all.slice(told.length))] : []),
    ...(surest && isSure(surest) ? ['Another border closes no region.', stretchSentence(surest, term, fit)] : []),
  ];
}

/** What was found, in a few sentences for each varying term. None for a method that does not measure its borders. */
export function findings(fit: Description): Phrase[] {
  const told = fit.terms
    .filter(({ borders }) => borders)
    .map((term) =>
      paragraph([
        ...(term.borders?.length ? clusteredFinding : unclusteredFinding)(term, fit),
        ...movementSentences(term, fit),
        ...frontSentences(term, fit),
      ]),
    );
  return [...effectFindings(fit), ...told, ...unsoughtFronts(fit)];
}
