// Charts of the fit and of the search.
import * as Plot from '@observablehq/plot';
import { figure } from '../../../base/figures';
import type { TraceEntry } from '../../../model/record';
import type { Payload } from '../payload';
import { Figure } from './figure';
import { quantiles, unpack } from './values';
import { MARGINS } from './view';

export const BLUE = '#0072b2';
export const VERMILION = '#d55e00';
/** Past this many, dots are slow and hide one another. */
const MOST_DOTS = 5000;

const PHASES = { tuning: 'Each candidate of the tuning search', refining: 'Each step of the refinement' };

export const axis = (label: string) => ({ label, ticks: 6, tickFormat: (value: number) => figure(value, 9) });

export function framed(title: string, caption: string, options: Plot.PlotOptions): HTMLElement {
  const chart = Plot.plot({ ...MARGINS, className: 'plot', grid: true, inset: 6, ariaLabel: caption, ...options });
  return new Figure(chart).label(title, caption).node;
}

export function observedAgainstFitted(payload: Payload, width: number): HTMLElement {
  const [fitted, observed] = [unpack(payload.fitted), unpack(payload.observed)];
  const ends = [...quantiles(fitted, 0, 1), ...quantiles(observed, 0, 1)];
  const domain = [Math.min(...ends), Math.max(...ends)];
  const dense = fitted.length > MOST_DOTS;
  const label = payload.leftOut ? 'predicted' : 'fitted';
  const points = { x: { value: fitted, label }, y: { value: observed, label: 'observed' }, tip: true };
  const grouped = payload.groups ? `, averaged in ${payload.groups} groups of rows with like probabilities` : '';
  const how = payload.leftOut ? ', with each location left out in turn' : '';
  const caption = `Observed against ${label} ${payload.response}${how}${grouped}.${dense ? ' Darker cells hold more rows.' : ''}`;
  return framed(`Observed against ${label}`, caption, {
    width,
    height: 400,
    x: { ...axis(label), domain },
    y: { ...axis('observed'), domain },
    color: { type: 'log', range: ['#b5d4e9', '#08306b'], label: 'rows' },
    marks: [
      dense
        ? Plot.dot(fitted, Plot.hexbin({ fill: 'count' }, { ...points, binWidth: 6 }))
        : Plot.dot(fitted, { ...points, r: grouped ? 4 : 2, fill: BLUE, fillOpacity: grouped ? 1 : 0.45 }),
      Plot.line(
        domain.map((end) => [end, end]),
        { stroke: VERMILION, strokeWidth: 1 },
      ),
    ],
  });
}

/** How far each search's score lies below that of the borderless fit, which comes first. */
function searchGains([borderless, ...searches]: TraceEntry[], width: number): HTMLElement {
  const caption =
    'What each search gained over the fit without borders. Each has its own start; one below the line lost to that fit.';
  const x = (_: unknown, index: number) => index + 1;
  const y = ({ score }: TraceEntry) => borderless.score - score;
  const title = (entry: TraceEntry) =>
    `gain: ${figure(y(entry))}\ndf: ${figure(entry.df)}\nclusters: ${entry.clusters}`;
  return framed('Gain of each search', caption, {
    width,
    height: 260,
    inset: 12,
    x: { ...axis('search'), ticks: Math.min(6, searches.length), interval: 1, type: 'linear' },
    y: axis('gain in score'),
    marks: [
      Plot.ruleY([0], { stroke: VERMILION }),
      Plot.ruleX(searches, { x, y, stroke: BLUE }),
      Plot.dot(searches, { x, y, r: 4, fill: BLUE, title, tip: true }),
    ],
  });
}

/** The score of each candidate in the order tried, under a line for the best so far. */
function searchTrace(entries: TraceEntry[], label: string, subject: string, width: number): HTMLElement {
  const scores = Float64Array.from(entries, (entry) => entry.score);
  // The first guesses can be so poor that they would flatten the rest.
  const [best, most, worst] = quantiles(scores, 0, 0.75, 1);
  const top = most > best ? Math.min(worst, best + 3 * (most - best)) : worst;
  const caption = `${subject}, and the best so far.${top < worst ? ' The worst are drawn at the top edge.' : ''}`;
  const x = (_: unknown, index: number) => index + 1;
  const details = ({ score, df, clusters }: TraceEntry) =>
    `${label}: ${figure(score, 7)}\ndf: ${figure(df)}${clusters === undefined ? '' : `\nclusters: ${clusters}`}`;
  let least = Infinity;
  const record = scores.map((score) => (least = Math.min(least, score)));
  return framed(`${label} of each candidate`, caption, {
    width,
    height: 260,
    x: { ...axis('candidate'), ticks: Math.min(6, entries.length - 1) },
    y: { ...axis(label), domain: [best, top], clamp: true },
    marks: [
      Plot.line(entries, { x, y: record, curve: 'step-after', stroke: VERMILION }),
      Plot.dot(entries, { x, y: scores, r: 2.5, fill: BLUE, title: details, tip: true }),
    ],
  });
}

export function searchCharts({ trace, criterion }: Payload, width: number): HTMLElement[] {
  const searches = trace.filter((entry) => entry.phase === 'searching');
  if (searches.length > 1) return [searchGains(searches, width)];
  return Object.entries(PHASES).flatMap(([phase, subject]) => {
    const entries = trace.filter((entry) => entry.phase === phase);
    return entries.length > 1 ? [searchTrace(entries, phase === 'tuning' ? criterion : 'score', subject, width)] : [];
  });
}
