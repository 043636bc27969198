import type { ZoomTransform } from 'd3-zoom';
import type { Ring } from '../../regions/shape';

/** Strings become text nodes, so a name from the user's file is never read as markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function drawing<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

export const button = (text: string, ariaLabel: string, onclick: () => void) =>
  Object.assign(element('button', '', text), { ariaLabel, title: ariaLabel, onclick });

export const newCanvas = (width: number, height: number): CanvasRenderingContext2D =>
  Object.assign(document.createElement('canvas'), { width, height }).getContext('2d')!;

export const FONT = 'system-ui, sans-serif';
const ruler = newCanvas(1, 1);

export const textWidth = (text: string, size: number, weight = 'normal'): number =>
  Object.assign(ruler, { font: `${weight} ${size}px ${FONT}` }).measureText(text).width;

/** The lines are left open, which a fill does not mind. */
export function pathOf(lines: Ring[], zoom: ZoomTransform): Path2D {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(...zoom.apply(line[0]));
    for (const point of line) path.lineTo(...zoom.apply(point));
  }
  return path;
}

/** Lets the browser show what there is, and answer the reader, before the work goes on. */
export const pause = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));
