// One zoom and pan for all maps.
import { select, selectAll } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent, type ZoomTransform } from 'd3-zoom';
import { boxOf, type Position } from '../../regions/shape';
import { drawing } from './dom';
import type { View } from './view';

/** The zoom goes on until neighbouring sites lie this share of the frame apart, and at least to `LEAST_LIMIT`. */
const CLOSEST = 0.2;
const LEAST_LIMIT = 8;
/** Doublings for one notch of a wheel, at most, and for one pixel of a pinch on a touchpad. */
const [NOTCH, PINCH] = [0.5, 0.02];
/** An arrow key moves the map by this share of the frame. */
const KEY_STEP = 0.15;
const ARROWS: Record<string, number[]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** Around a place that is zoomed to: the frame is this much wider, and shows at least so many spacings. */
const [SURROUNDINGS, LEAST_SPACINGS] = [1.4, 16];

/** The enlargement, and the middle in shares of the whole map. It holds for a window of any size. */
export type Sight = [scale: number, across: number, down: number];

export class Camera {
  zoom = zoomIdentity;
  private readonly behavior = zoom<SVGSVGElement, unknown>();
  private readonly surfaces: SVGSVGElement[] = [];
  /** Takes the moves that no gesture makes. */
  private readonly handle = select(drawing('svg', {}));

  /** `spacing` is the usual distance between sites, in the frame's pixels. */
  constructor(
    private readonly view: View,
    private readonly spacing: number,
    onMove: (zoom: ZoomTransform) => void,
  ) {
    this.behavior
      .scaleExtent([1, Math.max(LEAST_LIMIT, (CLOSEST * view.width) / spacing)])
      .extent([
        [0, 0],
        [view.width, view.height],
      ])
      .translateExtent([
        [0, 0],
        [view.width, view.height],
      ])
      .filter((event: MouseEvent | TouchEvent) => this.wants(event))
      .wheelDelta(
        ({ deltaY, deltaMode }: WheelEvent) =>
          -Math.sign(deltaY) * (deltaMode ? NOTCH : Math.min(NOTCH, PINCH * Math.abs(deltaY))),
      )
      .on('zoom', ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) => {
        // D3 keeps a transform on each element, and the next gesture starts from that.
        selectAll([...this.surfaces, this.handle.node()]).property('__zoom', (this.zoom = transform));
        onMove(transform);
      });
  }

  /** A plain wheel, or one finger on a whole map, scrolls the page. */
  private wants(event: MouseEvent | TouchEvent): boolean {
    if ('touches' in event) return event.touches.length > 1 || this.zoom.k > 1;
    return event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button;
  }

  /** A clear sheet to lay over a map. Its own units are the frame's, so gestures stay true if the page is resized. */
  surface(): SVGSVGElement {
    const { width, height } = this.view;
    const node = drawing('svg', { viewBox: `0 0 ${width} ${height}`, tabindex: 0 });
    const sheet = select(node);
    sheet.attr('aria-label', 'Arrow keys move the enlarged map').call(this.behavior).property('__zoom', this.zoom);
    node.addEventListener('keydown', (event) => {
      if (!(event.key in ARROWS) || this.zoom.k === 1) return;
      event.preventDefault();
      const [dx, dy] = ARROWS[event.key].map((sign) => (sign * KEY_STEP * width) / this.zoom.k);
      this.behavior.translateBy(sheet, dx, dy);
    });
    this.surfaces.push(node);
    return node;
  }

  get sight(): Sight {
    const { width, height } = this.view;
    const [x, y] = this.zoom.invert([width / 2, height / 2]);
    return [this.zoom.k, x / width, y / height];
  }

  set sight([scale, across, down]: Sight) {
    this.behavior.scaleTo(this.handle, scale);
    this.behavior.translateTo(this.handle, across * this.view.width, down * this.view.height);
  }

  /** Zooms to some places of the frame. */
  frame(places: Position[]): void {
    const { width, height } = this.view;
    const [left, top, right, bottom] = boxOf(places);
    const share = Math.max(
      (SURROUNDINGS * (right - left)) / width,
      (SURROUNDINGS * (bottom - top)) / height,
      (LEAST_SPACINGS * this.spacing) / width,
    );
    if (places.length > 0) this.sight = [1 / share, (left + right) / 2 / width, (top + bottom) / 2 / height];
  }

  zoomBy(factor: number): void {
    this.behavior.scaleBy(this.handle, factor);
  }

  reset(): void {
    this.behavior.transform(this.handle, zoomIdentity);
  }
}
