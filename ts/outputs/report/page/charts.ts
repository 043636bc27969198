import * as Plot from '@observablehq/plot';
import { figure } from '../../../base/figures';
import type { TraceEntry } from '../../../model/record';
import type { Payload } from '../payload';
import { captioned, element } from './dom';
import { quantiles, unpack } from './values';
import { MARGINS } from './view';

const BLUE = '#0072b2';
const VERMILION = '#d55e00';
/** Past this many, dots are slow and hide one another. */
const MOST_DOTS = 5000;
const NORMAL_QUANTILE = 1.96;

const FRAME = { ...MARGINS, height: 358, className: 'plot', grid: true };
const axis = (label: string) => ({ label, ticks: 6, tickFormat: (value: number) => figure(value, 9) });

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
  const chart = Plot.plot({
    ...FRAME,
    width,
    ariaLabel: caption,
    inset: 6,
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
  return captioned(caption, element('div', 'legend'), chart);
}

/** A curve within its 95% band. */
export function curveChart(
  curve: NonNullable<Payload['curves']>[number],
  explained: string,
  width: number,
): HTMLElement {
  const [x, effect, errors] = [curve.x, curve.effect, curve.standardErrors].map(unpack);
  const [y1, y2] = [-NORMAL_QUANTILE, NORMAL_QUANTILE].map((z) => effect.map((value, i) => value + z * errors[i]));
  const caption = `What ${curve.name} adds to ${explained}${curve.bend ? ' beside its varying slope' : ''}, with a 95% band.`;
  const chart = Plot.plot({
    ...FRAME,
    width,
    height: 260,
    ariaLabel: caption,
    x: axis(curve.name),
    y: axis('effect'),
    marks: [
      Plot.areaY(x, { x, y1, y2, fill: BLUE, fillOpacity: 0.2 }),
      Plot.line(x, {
        x: { value: x, label: curve.name },
        y: { value: effect, label: 'effect' },
        stroke: BLUE,
        tip: true,
      }),
    ],
  });
  return captioned(caption, chart);
}

/** How far each search's score lies below that of the borderless fit, which comes first. */
export function searchGains([borderless, ...searches]: TraceEntry[], width: number): HTMLElement {
  const caption =
    'What each search gained over the fit without borders. Each has its own start; one below the line lost to that fit.';
  const x = (_: unknown, index: number) => index + 1;
  const y = ({ score }: TraceEntry) => borderless.score - score;
  const title = (entry: TraceEntry) =>
    `gain: ${figure(y(entry))}\ndf: ${figure(entry.df)}\nclusters: ${entry.clusters}`;
  const chart = Plot.plot({
    ...FRAME,
    width,
    height: 260,
    ariaLabel: caption,
    inset: 12,
    x: { ...axis('search'), ticks: Math.min(6, searches.length), interval: 1, type: 'linear' },
    y: axis('gain in score'),
    marks: [
      Plot.ruleY([0], { stroke: VERMILION }),
      Plot.ruleX(searches, { x, y, stroke: BLUE }),
      Plot.dot(searches, { x, y, r: 4, fill: BLUE, title, tip: true }),
    ],
  });
  return captioned(caption, chart);
}

/** The score of each candidate in the order tried, under a line for the best so far. */
export function searchTrace(entries: TraceEntry[], label: string, subject: string, width: number): HTMLElement {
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
  const chart = Plot.plot({
    ...FRAME,
    width,
    height: 260,
    ariaLabel: caption,
    inset: 6,
    x: { ...axis('candidate'), ticks: Math.min(6, entries.length - 1) },
    y: { ...axis(label), domain: [best, top], clamp: true },
    marks: [
      Plot.line(entries, { x, y: record, curve: 'step-after', stroke: VERMILION }),
      Plot.dot(entries, { x, y: scores, r: 2.5, fill: BLUE, title: details, tip: true }),
    ],
  });
  return captioned(caption, chart);
}
