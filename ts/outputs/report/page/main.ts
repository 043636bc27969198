// The report's script. It runs in the browser.
import type { Layer, Payload } from '../payload';
import { Atlas } from './atlas';
import { unpackSegments } from './borders';
import { observedAgainstFitted, searchCharts } from './charts';
import { controls, notes } from './controls';
import { element, pause } from './dom';
import { effectChart } from './effect-charts';
import { followHistory, followLinks } from './history';
import { termSubjects } from './pictures';
import { plainSubject } from './plain';
import { Stage } from './scene';
import { zoneSubject } from './zones';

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
  const mapsOf = new Map<string, HTMLElement[]>();
  page.append(notes(stage), controls(atlas, payload));
  followHistory(atlas);
  followLinks(atlas, payload, stage, (target) => mapsOf.get(target.term)?.at('zones' in target ? -1 : 0));
  for (const term of inOrderShown(payload.terms)) {
    const subjects = [...termSubjects(stage, payload, term), zoneSubject(payload, term)];
    const maps = subjects.flatMap((subject) => (subject ? [atlas.add(subject)] : []));
    mapsOf.set(term.name, maps);
    await addSection(term.words.heading, maps);
  }
  const { residual, localR2, charts, steps } = payload;
  const charted = (kind: keyof typeof charts) => charts[kind].map((chart) => effectChart(chart, width));
  await addSection(`Along ${steps?.name}`, charted('axis'));
  await addSection('Effects', charted('effects'));
  await addSection(residual.words.heading, [
    atlas.add(plainSubject(payload, residual, true)),
    observedAgainstFitted(payload, width),
    ...charted('fit'),
    ...(localR2 ? [atlas.add(plainSubject(payload, localR2))] : []),
  ]);
  await addSection('Search', searchCharts(payload, width));
  page.dataset.drawn = 'true';
}

void drawReport(
  JSON.parse(document.getElementById('payload')!.textContent) as Payload,
  document.getElementById('figures')!,
);
