// One map: a canvas that holds the colours, under its axes.
import type { ZoomTransform } from 'd3-zoom';
import { addTooltip, element, newCanvas } from './dom';
import { DENSITY } from './mosaic';
import type { Mode, Picture, Subject } from './pictures';
import type { Scene } from './scene';
import { MARGINS, type View } from './view';

const percent = (share: number) => `${100 * share}%`;

export class MapFigure {
  readonly node: HTMLElement;
  private readonly context: CanvasRenderingContext2D;
  private readonly legend = element('div', 'legend');
  private readonly axes = element('div', 'axes');
  private readonly caption = element('figcaption', '');
  private subject: Subject;
  private step?: number;
  private shown?: { scene: Scene; picture: Picture };

  /** `surface` takes the gestures, and `placeOf` says where a site is. */
  constructor(
    private readonly overall: Subject,
    private readonly view: View,
    surface: Element,
    placeOf: (site: number) => string[],
  ) {
    this.subject = overall;
    this.context = newCanvas(view.width * DENSITY, view.height * DENSITY);
    const { canvas } = this.context;
    canvas.setAttribute('role', 'img');
    const pane = element('div', 'pane', canvas, surface);
    const width = view.width + MARGINS.marginLeft + MARGINS.marginRight;
    const height = view.height + MARGINS.marginTop + MARGINS.marginBottom;
    // In shares, so that the canvas keeps to the frame when the page is resized.
    Object.assign(pane.style, {
      left: percent(MARGINS.marginLeft / width),
      top: percent(MARGINS.marginTop / height),
      width: percent(view.width / width),
      height: percent(view.height / height),
    });
    addTooltip(pane, (across, down) => {
      // While the map moves, its pixels are not where the mosaic has them.
      if (!this.shown || canvas.style.transform) return undefined;
      const { sites, width, height } = this.shown.scene.mosaic;
      const site = sites[Math.floor(down * height) * width + Math.floor(across * width)];
      return site >= 0 ? [...placeOf(site), ...this.subject.facts(site)].join('\n') : undefined;
    });
    this.node = element('figure', '', this.legend, element('div', 'map', pane, this.axes), this.caption);
  }

  /** Follows a gesture at once, by stretching what is drawn. */
  move({ k, x, y }: ZoomTransform, axes: Element): void {
    this.axes.replaceChildren(axes.cloneNode(true));
    if (!this.shown) return;
    const drawn = this.shown.scene.zoom;
    const scale = k / drawn.k;
    const shift = [(x - scale * drawn.x) / this.view.width, (y - scale * drawn.y) / this.view.height];
    this.context.canvas.style.transform = `translate(${shift.map(percent).join()}) scale(${scale})`;
  }

  draw(scene: Scene, mode: Mode, step?: number): void {
    if (step !== this.step) this.subject = (step !== undefined && this.overall.at?.(step)) || this.overall;
    this.step = step;
    const { context, subject } = this;
    const picture = subject.pictures[mode] ?? subject.pictures.estimate;
    context.canvas.style.transform = '';
    if (this.shown?.scene === scene && this.shown.picture === picture) return;
    this.shown = { scene, picture };
    context.putImageData(picture.colors(scene.mosaic), 0, 0);
    context.globalCompositeOperation = 'destination-over';
    context.drawImage(scene.under, 0, 0);
    context.globalCompositeOperation = 'source-over';
    context.drawImage(scene.over, 0, 0);
    picture.marks?.(context, scene.mosaic);
    this.legend.replaceChildren(...picture.legend);
    this.caption.textContent = context.canvas.ariaLabel = picture.caption;
  }
}
