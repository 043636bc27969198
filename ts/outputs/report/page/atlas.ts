// Keeps all maps at one zoom, in one mode, and at one step of the third axis.
import { figure } from '../../../base/figures';
import type { Payload } from '../payload';
import { axesOf, eastOf } from './axes';
import { Camera } from './camera';
import { pause } from './dom';
import { MapFigure } from './map';
import type { Mode, Subject } from './pictures';
import type { Scene, Stage } from './scene';

/** Maps are drawn afresh once a gesture has rested this long. */
const REST_MS = 120;

export class Atlas {
  readonly camera: Camera;
  private readonly maps: MapFigure[] = [];
  private scene: Scene;
  private mode: Mode = 'estimate';
  private step?: number;
  /** Counts changes, so that a redrawing that is out of date stops. */
  private version = 0;

  /** `page` is marked as busy while any map is out of date. */
  constructor(
    private readonly payload: Payload,
    private readonly stage: Stage,
    private readonly page: HTMLElement,
  ) {
    this.camera = new Camera(stage.view, stage.ground.territory.spacing, (zoom) => {
      const axes = axesOf(payload, stage.view, zoom);
      for (const map of this.maps) map.move(zoom, axes);
      void this.redraw(REST_MS);
    });
    this.scene = stage.sceneAt(this.camera.zoom);
  }

  add(subject: Subject): HTMLElement {
    const { payload, stage, camera } = this;
    const map = new MapFigure(subject, stage.view, camera.surface(), (site) => [
      `${payload.x.name}: ${figure(eastOf(payload, stage.sites[site][0]), 8)}`,
      `${payload.y.name}: ${figure(stage.sites[site][1], 8)}`,
    ]);
    map.move(camera.zoom, axesOf(payload, stage.view, camera.zoom));
    map.draw(this.scene, this.mode, this.step);
    this.maps.push(map);
    return map.node;
  }

  show(mode: Mode): void {
    this.mode = mode;
    void this.redraw(0);
  }

  /** Without a step, the means over all of them. */
  stepTo(step?: number): void {
    this.step = step;
    void this.redraw(0);
  }

  private async redraw(delay: number): Promise<void> {
    const version = ++this.version;
    this.page.setAttribute('aria-busy', 'true');
    await pause(delay);
    if (version !== this.version) return;
    if (this.scene.zoom !== this.camera.zoom) this.scene = this.stage.sceneAt(this.camera.zoom);
    const distance = ({ node }: MapFigure) =>
      Math.abs(node.getBoundingClientRect().top + node.offsetHeight / 2 - innerHeight / 2);
    // Those in sight come first.
    for (const map of [...this.maps].sort((a, b) => distance(a) - distance(b))) {
      map.draw(this.scene, this.mode, this.step);
      await pause();
      if (version !== this.version) return;
    }
    this.page.removeAttribute('aria-busy');
  }
}
