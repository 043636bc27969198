// The values at a place on a map: beside the mouse while it is there, or above a tap until the next one.

/** The place is in shares of the target's size. `reach` is how far from it a line still counts, in shares of the width. */
type Reader = (across: number, down: number, reach: number) => string[];

/** In CSS pixels, for a mouse and for a finger: how near a line must be, and how far off the text stands. */
const REACH = { mouse: 5, touch: 12 };
const GAP = { mouse: 14, touch: 28 };

const tooltip = document.getElementById('tooltip')!;
/** Its place is on the page, so that it scrolls with its map. */
let shown: { target: HTMLElement; read: Reader; x: number; y: number; by: keyof typeof REACH } | undefined;

/** Reads the values again, since a map may change under a pointer that rests. */
export function refreshTooltip(): void {
  tooltip.hidden = true;
  if (!shown) return;
  const { target, read, by } = shown;
  const [x, y] = [shown.x - scrollX, shown.y - scrollY];
  const box = target.getBoundingClientRect();
  tooltip.textContent = read((x - box.left) / box.width, (y - box.top) / box.height, REACH[by] / box.width).join('\n');
  tooltip.hidden = !tooltip.textContent;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const { clientWidth, clientHeight } = document.documentElement;
  const beside = (at: number, size: number, before: boolean) => (before ? at - size - GAP[by] : at + GAP[by]);
  // A hand covers what is below the finger.
  const left = by === 'touch' ? x - width / 2 : beside(x, width, x + GAP[by] + width > clientWidth);
  const top = beside(y, height, by === 'touch' ? y > height + GAP[by] : y + GAP[by] + height > clientHeight);
  tooltip.style.left = `${scrollX + Math.max(0, Math.min(clientWidth - width, left))}px`;
  tooltip.style.top = `${scrollY + Math.max(0, top)}px`;
}

function hide(): void {
  shown = undefined;
  refreshTooltip();
}

// It stays through a tap on the controls, so that a finger can step through the times at one place.
addEventListener('pointerdown', ({ target }) => (target as Element).closest('nav') ?? hide(), { capture: true });

export function addTooltip(target: HTMLElement, read: Reader): void {
  const show = ({ pageX, pageY, pointerType }: PointerEvent) => {
    shown = { target, read, x: pageX, y: pageY, by: pointerType === 'touch' ? 'touch' : 'mouse' };
    refreshTooltip();
  };
  target.addEventListener('pointermove', show);
  target.addEventListener('pointerdown', show);
  // A finger leaves as soon as it is lifted. It is cancelled when it scrolls the page.
  target.addEventListener('pointerleave', ({ pointerType }) => pointerType !== 'touch' && hide());
  target.addEventListener('pointercancel', hide);
}
