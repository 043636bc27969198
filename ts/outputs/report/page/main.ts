// The report's script. It runs in the browser.
import type { Layer, Payload } from '../payload';
import { Atlas } from './atlas';
import { unpackSegments } from './borders';
import { curveChart, observedAgainstFitted, searchGains, searchTrace } from './charts';
import { controls, notes } from './controls';
import { element, pause } from './dom';
import { plainSubject, termSubjects } from './pictures';
import { Stage } from './scene';
import { zoneSubjects } from './zones';

const LINKS = {
  poisson: 'the log of the expected ',
  tweedie: 'the log of the expected ',
  binomial: 'the log odds of ',
};
const SCALINGS = {
  poisson: ', over the root of fitted',
  tweedie: ', scaled as its spread grows with fitted',
  binomial: '',
};

const PHASES = { tuning: 'Each candidate of the tuning search', refining: 'Each step of the refinement' };
/** A page in a hidden frame has no width. Past the widest, figures are enlarged and not drawn larger. */
const [NARROWEST, WIDEST] = [260, 720];

/** Figures are drawn at the width that they get, so that their text keeps its size in a narrow window. */
function columnWidth(page: HTMLElement): number {
  const probe = element('div', '');
  const grid = page.appendChild(element('div', 'figures', probe));
  const width = probe.offsetWidth || WIDEST;
  grid.remove();
  return Math.min(WIDEST, Math.max(NARROWEST, width));
}

/** The terms with the most of sure border come first, so that the page opens on what was found. */
function inOrderShown(terms: Layer[]): Layer[] {
  // The cube lets a few sure segments outweigh a haze of faint ones, and rounding leaves a haze in its place.
  const weightOf = (term: Layer) =>
    Math.floor(unpackSegments(term).reduce((sum, { support }) => sum + support ** 3, 0));
  const weights = new Map(terms.map((term) => [term, weightOf(term)]));
  return [...terms].sort((a, b) => weights.get(b)! - weights.get(a)!);
}

async function drawReport(payload: Payload, page: HTMLElement): Promise<void> {
  const width = columnWidth(page);
  const addSection = async (title: string, figures: HTMLElement[]) => {
    const content = [element('h2', '', title), element('div', 'figures', ...figures)];
    if (figures.length) page.append(element('section', '', ...content));
    await pause();
  };

  const stage = new Stage(payload, width);
  const atlas = new Atlas(payload, stage, page);
  page.append(notes(stage), controls(atlas, payload));
  const explained = `${payload.family ? LINKS[payload.family] : ''}${payload.response}`;
  for (const term of inOrderShown(payload.terms)) {
    const meaning =
      term !== payload.terms[0]
        ? `The change in ${explained} for one unit of ${term.name}.`
        : `The intercept: the level of ${explained}, apart from what any covariates add.`;
    await addSection(
      term.name,
      [...termSubjects(stage, payload, term, meaning), ...zoneSubjects(stage, payload, term)].map((subject) =>
        atlas.add(subject),
      ),
    );
  }
  await addSection('Curves', payload.curves?.map((curve) => curveChart(curve, explained, width)) ?? []);
  const { residual, localR2, trace, criterion } = payload;
  const scaled = payload.family ? SCALINGS[payload.family] : '';
  await addSection('Fit', [
    atlas.add(
      plainSubject(stage, payload, residual, `Observed minus fitted${scaled}, averaged at each location.`, true),
    ),
    observedAgainstFitted(payload, width),
    ...(localR2
      ? [atlas.add(plainSubject(stage, payload, localR2, 'The share of the variance that each local fit explains.'))]
      : []),
  ]);
  const traces = Object.entries(PHASES).flatMap(([phase, subject]) => {
    const entries = trace.filter((entry) => entry.phase === phase);
    return entries.length > 1 ? [searchTrace(entries, phase === 'tuning' ? criterion : 'score', subject, width)] : [];
  });
  const searches = trace.filter((entry) => entry.phase === 'searching');
  await addSection('Search', searches.length > 1 ? [searchGains(searches, width)] : traces);
  page.dataset.drawn = 'true';
}

void drawReport(
  JSON.parse(document.getElementById('payload')!.textContent) as Payload,
  document.getElementById('figures')!,
);
