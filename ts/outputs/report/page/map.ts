// One map: a canvas that holds the colours, under its axes.
import type { ZoomTransform } from 'd3-zoom';
import type { Position } from '../../regions/shape';
import { element, newCanvas } from './dom';
import { Figure } from './figure';
import { legendOf } from './legends';
import { DENSITY } from './mosaic';
import type { Scene } from './scene';
import type { Mode, Picture, Subject } from './subject';
import { addTooltip, refreshTooltip } from './tooltip';
import { MARGINS, type View } from './view';

const percent = (share: number) => `${100 * share}%`;

export class MapFigure {
  readonly node: HTMLElement;
  private readonly figure: Figure;
  private readonly width: number;
  private readonly context: CanvasRenderingContext2D;
  private readonly legend = element('div', 'legend');
  private readonly axes = element('div', 'axes');
  private subject: Subject;
  private step?: number;
  private shown?: { scene: Scene; picture: Picture };

  /** `surface` takes the gestures, and `placeOf` says where a site is, and when. */
  constructor(
    private readonly overall: Subject,
    private readonly view: View,
    surface: Element,
    private readonly placeOf: (site: number, step?: number) => string[],
  ) {
    this.subject = overall;
    this.context = newCanvas(view.width * DENSITY, view.height * DENSITY);
    const { canvas } = this.context;
    canvas.setAttribute('role', 'img');
    const pane = element('div', 'pane', canvas, surface);
    this.width = view.width + MARGINS.marginLeft + MARGINS.marginRight;
    const height = view.height + MARGINS.marginTop + MARGINS.marginBottom;
    // In shares, so that the canvas keeps to the frame when the page is resized.
    Object.assign(pane.style, {
      left: percent(MARGINS.marginLeft / this.width),
      top: percent(MARGINS.marginTop / height),
      width: percent(view.width / this.width),
      height: percent(view.height / height),
    });
    addTooltip(pane, (across, down, reach) =>
      this.factsAt([across * canvas.width, down * canvas.height], reach * canvas.width),
    );
    this.figure = new Figure(this.legend, element('div', 'map', pane, this.axes));
    this.node = this.figure.node;
  }

  private factsAt(pointer: Position, reach: number): string[] {
    // While the map moves, its pixels are not where the mosaic has them.
    if (!this.shown || this.context.canvas.style.transform) return [];
    const { mosaic } = this.shown.scene;
    const found = this.shown.picture.overlays?.map((overlay) => overlay.find?.(mosaic, pointer, reach)) ?? [];
    const site =
      found.find((each) => each?.site !== undefined)?.site ??
      mosaic.sites[Math.floor(pointer[1]) * mosaic.width + Math.floor(pointer[0])];
    return [
      ...found.flatMap((each) => each?.facts ?? []),
      ...(site >= 0 ? [...this.placeOf(site, this.overall.at && this.step), ...this.subject.facts(site)] : []),
    ];
  }

  /** Follows a gesture at once, by stretching what is drawn. */
  move({ k, x, y }: ZoomTransform, axes: Element): void {
    this.axes.replaceChildren(axes.cloneNode(true));
    if (!this.shown) return;
    const drawn = this.shown.scene.mosaic.zoom;
    const scale = k / drawn.k;
    const shift = [(x - scale * drawn.x) / this.view.width, (y - scale * drawn.y) / this.view.height];
    this.context.canvas.style.transform = `translate(${shift.map(percent).join()}) scale(${scale})`;
    refreshTooltip();
  }

  draw(scene: Scene, mode: Mode, step?: number): void {
    if (step !== this.step) this.subject = (step !== undefined && this.overall.at?.(step)) || this.overall;
    this.step = step;
    const picture = this.subject.pictures[mode] ?? this.subject.pictures.estimate;
    this.context.canvas.style.transform = '';
    if (this.shown?.scene !== scene || this.shown.picture !== picture) this.paint(scene, picture);
    refreshTooltip();
  }

  private paint(scene: Scene, picture: Picture): void {
    const { context } = this;
    this.shown = { scene, picture };
    context.putImageData(picture.colors(scene.mosaic), 0, 0);
    context.globalCompositeOperation = 'destination-over';
    context.drawImage(scene.under, 0, 0);
    context.globalCompositeOperation = 'source-over';
    context.drawImage(scene.over, 0, 0);
    for (const overlay of picture.overlays ?? []) overlay.draw(context, scene.mosaic);
    this.legend.replaceChildren(legendOf(picture.keys, this.width));
    this.figure.label(picture.title, picture.caption);
    context.canvas.ariaLabel = picture.caption;
  }
}
