import { chance, count, figure, fixed, printable, wrap } from '../base/figures';
import { textOf } from '../base/mentions';
import { tabulate } from '../base/tabulate';
import type { Method } from '../base/types';
import type { FitRecord } from '../model/record';
import { categoryOf, describe, type Description, type TermDescription } from './describe';
import { axisValue } from './course';
import { findings } from './findings';
import { choseSolver, fieldLines, searchLines } from './fit-lines';
import { firstLines, listingsOf } from './listings';
import { leftOutSentences, qualityLines } from './quality';

export { describe, findings };

export const METHOD_TITLES: Record<Method, string> = {
  scvc: 'Spatially clustered varying coefficients (SCVC)',
  scc: 'Spatially clustered coefficients (SCC)',
  'scc-scad': 'Spatially clustered coefficients with SCAD (SCC*)',
  pse: 'Penalised spline (PSE)',
  gwr: 'Geographically weighted regression (GWR)',
};

const FAMILY_TITLES = { poisson: 'Poisson', binomial: 'binomial', tweedie: 'Tweedie' };

export function formula(fit: Description): string {
  const { response, terms, curves = [] } = fit;
  const columns = new Set(terms.slice(1).map(({ name }) => categoryOf(name, fit)?.column ?? name));
  // A curve takes in a global slope, but stands beside a varying one.
  const covariates = [...columns].flatMap((name) => {
    if (!curves.some((curve) => curve.name === name)) return name;
    return terms.some((term) => term.name === name && term.global) ? `curve(${name})` : [name, `curve(${name})`];
  });
  return `${response} ~ ${covariates.join(' + ') || '1'}`;
}

function settingsLine({ settings, chosen, space }: Description): string {
  const { penalty, gamma, knots, refined, kernel, bandwidth, neighbors } = settings;
  const parts = [
    chosen.includes('penalty') && penalty && `${penalty === 'lasso' ? penalty : penalty.toUpperCase()} penalty`,
    chosen.includes('gamma') && gamma && `gamma ${figure(gamma)}`,
    knots && count(knots, 'knot'),
    refined !== undefined && (refined ? 'refined' : 'not refined'),
    settings.fields !== undefined && (settings.fields ? 'with fields' : 'without fields'),
    kernel && `${kernel} kernel`,
    bandwidth && `bandwidth ${figure(bandwidth, 6)}${space === 'lonlat' ? ' km' : ''}`,
    neighbors && count(neighbors, 'neighbour'),
  ];
  return parts.filter(Boolean).join(', ');
}

function familyLine({ counting, overdispersion, power }: Description): string {
  if (!counting) return '';
  const { family, size, success, shares } = counting;
  const parts = [
    `${FAMILY_TITLES[family]}, coefficients on the ${family === 'binomial' ? 'log-odds' : 'log'} scale`,
    size && `${family === 'binomial' ? 'out of' : 'per unit of'} ${size}`,
    shares && 'shares',
    success && `success is ${success}`,
    power && `power ${fixed(power, 2)}`,
    overdispersion !== undefined && `${power || shares ? '' : 'over'}dispersion ${figure(overdispersion, 2)}`,
  ];
  return parts.filter(Boolean).join('; ');
}

const INFERRED_SPACES = {
  lonlat: ', as these look like degrees',
  section: ', as these look like axes of different kinds',
  plane: '',
};
const DATE_ORDERS = { dmy: ' (day first)', mdy: ' (month first)', ymd: ' (year first)' };

const datesLine = ({ dates }: Description) =>
  dates ? `${dates.map(({ column, order }) => column + (order ? DATE_ORDERS[order] : '')).join(', ')}, in years` : '';

function overview(fit: Description, searched: boolean): string[] {
  const { axis } = fit;
  const dropped = fit.dropped ? `; ${count(fit.dropped, 'row')} dropped for missing values` : '';
  const ending = fit.converged ? 'converged' : 'stopped before converging';
  const solved =
    (fit.iterations && choseSolver(fit.chosen)) || !fit.converged
      ? `${ending}, after ${count(fit.iterations, 'iteration')}`
      : '';
  const facts = [
    ['Model', formula(fit) + (fit.weights ? `, weighted by ${fit.weights}` : '')],
    ['Zones', fit.zones ? `${fit.zones.name}, with ${count(fit.zones.levels, 'level')}` : ''],
    ['Groups', fit.groups?.map(({ name }) => name).join(', ') ?? ''],
    ['Family', familyLine(fit)],
    ['Data', `${count(fit.rows, 'row')} at ${count(fit.sites, 'location')}${dropped}`],
    ['Space', `${fit.space} (${fit.coordinates.join(', ')})${fit.spaceInferred ? INFERRED_SPACES[fit.space] : ''}`],
    ['Dates', datesLine(fit)],
    ...(axis
      ? [
          [
            axis.kind === 'time' ? 'Time' : 'Depth',
            `${axis.name}, from ${axisValue(axis, axis.first)} to ${axisValue(axis, axis.last)}`,
          ],
        ]
      : []),
    ['Settings', settingsLine(fit)],
    ['Tuning', searched ? `by ${fit.criterion}` : ''],
    ...(fit.search ? searchLines(fit, fit.search) : [['Solver', solved]]),
  ];
  return facts.filter(([, text]) => text).map(([label, text]) => label.padEnd(10) + text);
}

function varyingTerms(terms: TermDescription[], { chosen }: Description): string[] {
  return tabulate(
    ['Coefficient', 'min', 'Q1', 'median', 'Q3', 'max', 'median SE', 'p, varies', 'clusters', 'lambda', 'smoothing'],
    terms.map(({ name, coefficient: { min, q1, median, q3, max }, ...term }) => [
      name,
      ...[min, q1, median, q3, max, term.medianStandardError].map((value) => figure(value)),
      term.variation ? chance(term.variation.pValue) : figure(undefined),
      figure(term.clusterCount),
      ...(['lambda', 'smoothing'] as const).map((option) =>
        figure(chosen.includes(option) ? term[option] : undefined, 3),
      ),
    ]),
  );
}

function globalTerms(terms: TermDescription[]): string[] {
  if (!terms.length) return [];
  return tabulate(
    ['Global coefficient', 'estimate', 'SE', 't'],
    terms.map(({ name, coefficient, medianStandardError: error }) => [
      name,
      figure(coefficient.median),
      figure(error),
      fixed(error ? coefficient.median / error : undefined, 2),
    ]),
  );
}

/** `listed` says whether the first rows of each term's clusters and borders are given. */
export function summarize(record: FitRecord, listed = true, fit = describe(record)): string {
  const varying = fit.terms.filter((term) => !term.global);
  const conditional =
    !fit.search?.resamples &&
    varying.some((term) => term.clusters && term.clusters.length > 1 && term.medianStandardError);
  const sections = [
    [METHOD_TITLES[fit.method]],
    findings(fit).flatMap((finding) => wrap(textOf(finding))),
    leftOutSentences(fit).flatMap((sentence) => wrap(sentence)),
    overview(fit, record.trace.filter((entry) => entry.phase === 'tuning').length > 1),
    qualityLines(fit),
    [...varyingTerms(varying, fit), ...(conditional ? ['Standard errors are conditional on the clusters.'] : [])],
    globalTerms(fit.terms.filter((term) => term.global)),
    fieldLines(fit),
    fit.referenceLevels.map(({ column, level }) => `Levels of ${column} are compared with ${level}.`),
    fit.centers.map(({ column, center }) => `${column} is measured from its mean, ${figure(center, 6)}.`),
    ...(listed ? varying : []).flatMap((term) => listingsOf(term, fit).map(firstLines)),
    fit.warnings.map(({ code, message }) => `Warning (${code}): ${message}`),
  ];
  return sections
    .filter((lines) => lines.length)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}
