import * as Plot from '@observablehq/plot';
import { figure } from '../../../base/figures';
import { GRADES, inkOf } from './borders';
import { element } from './dom';

export function ramp(color: Plot.ScaleOptions, label: string, width: number): Element {
  const tickFormat = (value: number) => figure(value, 6);
  const size = { width, height: 46, marginLeft: 0, marginRight: 20 };
  return Plot.legend({ ...size, color, label, ticks: width < 280 ? 3 : 5, tickFormat });
}

/** Named samples in a row, each a box with the given style. */
export function swatches(title: string, entries: { label: string; style: Partial<CSSStyleDeclaration> }[]): Element {
  const items = entries.map(({ label, style }) => {
    const sample = element('span', 'sample');
    Object.assign(sample.style, style);
    return element('span', 'item', sample, label);
  });
  return element('div', 'swatches', element('b', '', title), element('div', '', ...items));
}

export const borderKey = (): Element =>
  swatches(
    'border support',
    GRADES.map((grade) => ({
      label: `≥ ${grade.from}`,
      style: { height: `${Math.ceil(grade.width)}px`, background: inkOf(grade) },
    })),
  );
