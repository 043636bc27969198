import type { ZoomTransform } from 'd3-zoom';
import type { Ring } from '../../regions/shape';

/** Strings become text nodes, so a name from the user's file is never read as markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export const newCanvas = (width: number, height: number): CanvasRenderingContext2D =>
  Object.assign(document.createElement('canvas'), { width, height }).getContext('2d')!;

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

export const captioned = (caption: string, ...content: Node[]): HTMLElement =>
  element('figure', '', ...content, element('figcaption', '', caption));

/** Shows `textAt(across, down)` beside the pointer, both being shares of the target's size. */
export function addTooltip(target: HTMLElement, textAt: (across: number, down: number) => string | undefined): void {
  const tooltip = document.getElementById('tooltip')!;
  const show = ({ clientX, clientY }: PointerEvent) => {
    const box = target.getBoundingClientRect();
    const text = textAt((clientX - box.left) / box.width, (clientY - box.top) / box.height);
    tooltip.hidden = text === undefined;
    tooltip.textContent = text ?? '';
    const beside = (at: number, size: number, room: number) => `${at + size + 30 > room ? at - size - 14 : at + 14}px`;
    tooltip.style.left = beside(clientX, tooltip.offsetWidth, innerWidth);
    tooltip.style.top = beside(clientY, tooltip.offsetHeight, innerHeight);
  };
  target.addEventListener('pointermove', show);
  target.addEventListener('pointerdown', show);
  for (const event of ['pointerleave', 'wheel'])
    target.addEventListener(event, () => (tooltip.hidden = true), { passive: true, capture: true });
}
