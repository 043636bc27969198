// Charts of one quantity along a covariate, the levels of a category, or the third axis.
import * as Plot from '@observablehq/plot';
import { figure } from '../../../base/figures';
import type { Chart } from '../payload';
import { axis, BLUE, framed, VERMILION } from './charts';
import { textWidth } from './dom';

/** More levels than this are not named, and more points along a line get no dots. */
const [MOST_NAMED, MOST_DOTTED] = [30, 40];
const LEVEL_HEIGHT = 18;
/** The names of levels take at most this share of the width. */
const WIDEST_NAMES = 0.4;
const YEAR_MS = 365.2425 * 864e5;

interface Point {
  x: number | string;
  y: number;
  low?: number;
  high?: number;
  title: string;
}

/** Their titles have short lines, which fit beside a dot on a phone. */
function pointsOf({ x, y, low, high, labels, along }: Chart): Point[] {
  return x.map((at, i) => {
    const span = low && high && low[i] < high[i] ? `\n(${figure(low[i])} to ${figure(high[i])})` : '';
    const place = labels?.[i] ?? (typeof at === 'string' ? at : figure(at, 7));
    return {
      x: at,
      y: y[i],
      low: low?.[i],
      high: high?.[i],
      title: `${along}: ${place}\n${figure(y[i])}${span}`,
    };
  });
}

function line(chart: Chart, points: Point[], width: number): Plot.PlotOptions {
  const { scale, along, quantity } = chart;
  const dated = scale === 'dates' || scale === 'months';
  const [first, last] = [points[0].x, points[points.length - 1].x] as number[];
  const x = ({ x: at }: Point) => (dated ? new Date(((at as number) - (scale === 'dates' ? 1970 : 0)) * YEAR_MS) : at);
  const dotted = points.length <= MOST_DOTTED;
  const [band, ink] = [
    { fill: BLUE, fillOpacity: 0.2 },
    { stroke: BLUE, marker: dotted, title: 'title' },
  ];
  if (scale === 'downward') {
    return {
      x: axis(quantity),
      y: { ...axis(along), domain: [last, first] },
      marks: [
        Plot.areaX(points, { y: x, x1: 'low', x2: 'high', ...band }),
        Plot.line(points, { y: x, x: 'y', ...ink, tip: 'y' }),
      ],
    };
  }
  return {
    x: dated
      ? { label: along, ...(scale === 'months' ? { ticks: width / 45, tickFormat: '%b' } : { ticks: 6 }) }
      : axis(along),
    y: axis(quantity),
    ...(scale === 'dates' && { marginBottom: 46 }),
    marks: [
      Plot.areaY(points, { x, y1: 'low', y2: 'high', ...band }),
      Plot.line(points, { x, y: 'y', ...ink, tip: 'x' }),
    ],
  };
}

const stems = ({ along, quantity }: Chart, points: Point[]): Plot.PlotOptions => ({
  x: axis(along),
  y: axis(quantity),
  marks: [
    Plot.ruleY([0], { stroke: VERMILION }),
    Plot.ruleX(points, { x: 'x', y: 'y', stroke: BLUE }),
    Plot.dot(points, { x: 'x', y: 'y', fill: BLUE, title: 'title', tip: true }),
  ],
});

/** From the greatest down. */
function levels({ along, quantity }: Chart, points: Point[], width: number): Plot.PlotOptions {
  const named = points.length <= MOST_NAMED;
  const domain = [...points].sort((a, b) => b.y - a.y).map(({ x }) => x);
  const room = Math.min(WIDEST_NAMES * width, Math.max(...domain.map((name) => textWidth(String(name), 10))));
  return {
    ...(named && { height: 70 + LEVEL_HEIGHT * Math.max(6, points.length), marginLeft: Math.max(62, room + 14) }),
    x: axis(quantity),
    y: { type: 'point', domain, grid: named },
    marks: [
      Plot.axisY({
        label: along,
        labelAnchor: 'top',
        lineWidth: room / 9,
        textOverflow: 'ellipsis',
        ...(!named && { ticks: [] }),
      }),
      Plot.ruleX([0], { stroke: VERMILION }),
      Plot.ruleY(points, { y: 'x', x1: 'low', x2: 'high', stroke: BLUE, strokeWidth: 1.5 }),
      Plot.dot(points, { y: 'x', x: 'y', r: named ? 3.5 : 1.5, fill: BLUE, title: 'title', tip: true }),
    ],
  };
}

const quantiles = ({ along, quantity }: Chart, points: Point[]): Plot.PlotOptions => ({
  x: axis(along),
  y: axis(quantity),
  marks: [
    Plot.line([points[0], points[points.length - 1]], { x: 'x', y: 'x', stroke: VERMILION, strokeWidth: 1 }),
    Plot.dot(points, { x: 'x', y: 'y', r: 2, fill: BLUE, fillOpacity: 0.6, title: 'title', tip: true }),
  ],
});

export function effectChart(chart: Chart, width: number): HTMLElement {
  const options = { line, stems, levels, quantiles }[chart.kind](chart, pointsOf(chart), width);
  return framed(chart.title, chart.caption, { width, height: 280, ...options });
}
