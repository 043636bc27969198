// A map's keys, as one drawing. A printer would leave out the backgrounds of HTML boxes.
import * as Plot from '@observablehq/plot';
import { figure } from '../../../base/figures';
import { drawing, FONT, textWidth } from './dom';
import { MARGINS } from './view';

/** A sample is a box, or a line of that `width`. */
export interface Sample {
  label: string;
  color: string;
  width?: number;
}

export type Key = { title: string } & ({ scale: Plot.ScaleOptions } | { samples: Sample[] });

const FONT_SIZE = 11;
const [ROW_HEIGHT, GAP] = [46, 10];
const SAMPLE = { width: 18, height: 10, top: 18 };
/** Alone, and beside one or two other keys. */
const RAMP_WIDTHS = [320, 220, 175];

function ramp(color: Plot.ScaleOptions, width: number): [Element[], number] {
  const tickFormat = (value: number) => figure(value, 6);
  const size = { width, height: ROW_HEIGHT, marginLeft: 0, marginRight: 20 };
  const node = Plot.legend({ ...size, color, label: null, ticks: Math.round(width / 60), tickFormat });
  node.setAttribute('overflow', 'visible');
  return [[node], width];
}

function swatches(samples: Sample[]): [Element[], number] {
  let x = 0;
  const middle = SAMPLE.top + SAMPLE.height / 2;
  const nodes = samples.flatMap(({ label, color, width: height = SAMPLE.height }) => {
    const box = drawing('rect', { x, y: middle - height / 2, width: SAMPLE.width, height, fill: color });
    const text = drawing('text', { x: (x += SAMPLE.width + 4), y: middle, dy: '0.35em' }, label);
    x += textWidth(label, FONT_SIZE) + GAP;
    return [box, text];
  });
  return [nodes, x - GAP];
}

/** Side by side from the map's left edge, as far as they fit in the figure's `width`. */
export function legendOf(keys: Key[], width: number): Element {
  const widest = Math.min(RAMP_WIDTHS[keys.length - 1], width - MARGINS.marginLeft);
  let [x, y] = [MARGINS.marginLeft, 0];
  const groups = keys.map((key, at) => {
    const [nodes, body] = 'scale' in key ? ramp(key.scale, widest) : swatches(key.samples);
    const own = Math.max(body, textWidth(key.title, FONT_SIZE, 'bold'));
    if (x + own > width) [x, y] = [Math.max(0, Math.min(MARGINS.marginLeft, width - own)), at ? y + ROW_HEIGHT : 0];
    const title = drawing('text', { y: 12, 'font-weight': 'bold' }, key.title);
    const group = drawing('g', { transform: `translate(${x},${y})` }, title, ...nodes);
    x += own + GAP;
    return group;
  });
  const style = { 'font-family': FONT, 'font-size': FONT_SIZE, fill: 'currentColor' };
  return drawing('svg', { viewBox: `0 0 ${width} ${y + ROW_HEIGHT}`, ...style }, ...groups);
}
