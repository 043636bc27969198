/** Strings become text nodes, so a name from the user's file is never read as markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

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
  target.addEventListener('pointerleave', () => (tooltip.hidden = true));
}
