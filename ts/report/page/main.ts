// The report's script. It runs in the browser.
import type { Payload } from '../payload';
import { observedAgainstFitted, searchTrace } from './charts';
import { element } from './dom';
import { Maps } from './maps';

const PHASES = { tuning: 'Each candidate of the tuning search', refining: 'Each step of the refinement' };

async function drawReport(payload: Payload, page: HTMLElement): Promise<void> {
  const addSection = async (title: string, figures: HTMLElement[]) => {
    if (figures.length)
      page.append(element('section', '', element('h2', '', title), element('div', 'figures', ...figures)));
    // Lets the browser show this section before the next is drawn.
    await new Promise((resolve) => setTimeout(resolve));
  };

  const maps = new Maps(payload);
  for (const [index, term] of payload.terms.entries()) {
    const subject = index ? `The change in ${payload.response} for one unit of ${term.name}.` : 'The intercept.';
    const caption = term.clusterCount === 1 ? `${subject} All rows form one cluster.` : subject;
    await addSection(term.name, maps.draw(term, 'coefficient', caption));
  }
  const { residual, localR2, trace, criterion } = payload;
  await addSection('Fit', [
    ...maps.draw(residual, residual.name, 'Observed minus fitted, averaged at each location.', true),
    observedAgainstFitted(payload),
    ...(localR2 ? maps.draw(localR2, localR2.name, 'The share of the variance that each local fit explains.') : []),
  ]);
  await addSection(
    'Search',
    Object.entries(PHASES).flatMap(([phase, subject]) => {
      const entries = trace.filter((entry) => entry.phase === phase);
      return entries.length > 1 ? [searchTrace(entries, phase === 'tuning' ? criterion : 'score', subject)] : [];
    }),
  );
  page.dataset.drawn = 'true';
}

void drawReport(
  JSON.parse(document.getElementById('payload')!.textContent) as Payload,
  document.getElementById('figures')!,
);
