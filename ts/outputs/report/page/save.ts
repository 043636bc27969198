// A figure as a file of its own, with its title, keys, axes and caption.
import { printable } from '../../../base/figures';
import { drawing, FONT, newCanvas, textWidth } from './dom';
import { DENSITY } from './mosaic';

const PADDING = 12;
const LINE_HEIGHT = 1.4;
const TITLE = { size: 15, weight: 'bold' };
const CAPTION = { size: 12, weight: 'normal' };
/** The file is fetched from its address some time after the click. */
const KEPT_MS = 60_000;

/** The text in lines no wider than `width`, and the height at which they end. */
function paragraph(text: string, { size, weight }: typeof TITLE, top: number, width: number): [Element[], number] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const fits = lines.length > 0 && textWidth(`${lines.at(-1)} ${word}`, size, weight) <= width;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  const style = { x: PADDING, 'font-size': size, 'font-weight': weight };
  return [
    lines.map((line, at) => drawing('text', { ...style, y: top + size * (1 + at * LINE_HEIGHT) }, line)),
    top + size * LINE_HEIGHT * lines.length,
  ];
}

/** Without the page's styles, or the values under the pointer. */
function copyOf(part: Element): Element {
  if (part instanceof HTMLCanvasElement) {
    const image = drawing('image', { preserveAspectRatio: 'none' });
    // Older editors know only this form of the link.
    image.setAttributeNS('http://www.w3.org/1999/xlink', 'xlink:href', part.toDataURL());
    return image;
  }
  const copy = part.cloneNode(true) as Element;
  for (const each of copy.querySelectorAll('style, [aria-label="tip"]')) each.remove();
  copy.setAttribute('overflow', 'visible');
  return copy;
}

/** The parts keep the places that they have on the page. */
function compose(title: string, body: HTMLElement, caption: string): SVGSVGElement {
  const frame = body.getBoundingClientRect();
  const [heading, top] = paragraph(title, TITLE, PADDING, frame.width);
  const parts = Array.from(body.querySelectorAll('canvas, div:not(.pane) > svg'), (part) => {
    const { x, y, width, height } = (part.closest('.pane') ?? part).getBoundingClientRect();
    const copy = copyOf(part);
    const place = { x: x - frame.x + PADDING, y: y - frame.y + top, width, height };
    for (const [name, value] of Object.entries(place)) copy.setAttribute(name, value.toFixed(2));
    return copy;
  });
  const [footing, bottom] = paragraph(caption, CAPTION, top + frame.height + PADDING / 2, frame.width);
  const [width, height] = [frame.width + 2 * PADDING, bottom + PADDING].map(Math.ceil);
  return drawing(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': FONT },
    drawing('title', {}, title),
    drawing('rect', { width, height, fill: '#fff' }),
    ...heading,
    ...parts,
    ...footing,
  );
}

async function toPng(svg: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const context = newCanvas(image.width * DENSITY, image.height * DENSITY);
  context.drawImage(image, 0, 0, context.canvas.width, context.canvas.height);
  return new Promise((resolve) => context.canvas.toBlob((blob) => resolve(blob!)));
}

export const FORMATS = {
  PNG: toPng,
  SVG: (svg: string) => Promise.resolve(new Blob([svg], { type: 'image/svg+xml' })),
};

export async function save(format: keyof typeof FORMATS, title: string, body: HTMLElement, caption: string) {
  // XML forbids control characters, which a column's name may have.
  const svg = printable(new XMLSerializer().serializeToString(compose(title, body, caption)));
  const href = URL.createObjectURL(await FORMATS[format](svg));
  const name = title.match(/[\p{L}\p{N}]+/gu)?.join('-') ?? 'figure';
  Object.assign(document.createElement('a'), { href, download: `${name}.${format}`.toLowerCase() }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
