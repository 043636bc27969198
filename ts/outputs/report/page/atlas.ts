// Keeps all maps at one zoom, in one mode, and at one step of the third axis.
import { figure } from '../../../base/figures';
import type { Payload } from '../payload';
import { axesOf, eastOf } from './axes';
import { Camera } from './camera';
import { pause } from './dom';
import { MapFigure } from './map';
import type { Scene, Stage } from './scene';
import type { Mode, Subject } from './subject';

/** Maps are drawn afresh once a gesture has rested this long. */
const REST_MS = 120;

export interface Choice {
  mode: Mode;
  /** Without one, the means over all steps. */
  step?: number;
}

export class Atlas {
  readonly camera: Camera;
  choice: Choice = { mode: 'estimate' };
  /** Told of each new choice, and of each zoom once it rests. */
  readonly listeners: (() => void)[] = [];
  private readonly maps: MapFigure[] = [];
  private scene: Scene;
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
    const { steps } = payload;
    const map = new MapFigure(subject, stage.view, camera.surface(), (site, step) => [
      `${payload.x.name}: ${figure(eastOf(payload, stage.sites[site][0]), 8)}`,
      `${payload.y.name}: ${figure(stage.sites[site][1], 8)}`,
      ...(steps && subject.at ? [`${steps.name}: ${steps.labels[step ?? -1] ?? 'mean of all'}`] : []),
    ]);
    map.move(camera.zoom, axesOf(payload, stage.view, camera.zoom));
    map.draw(this.scene, this.choice.mode, this.choice.step);
    this.maps.push(map);
    return map.node;
  }

  choose(change: Partial<Choice>): void {
    this.choice = { ...this.choice, ...change };
    for (const listener of this.listeners) listener();
    void this.redraw(0);
  }

  private async redraw(delay: number): Promise<void> {
    const version = ++this.version;
    this.page.setAttribute('aria-busy', 'true');
    await pause(delay);
    if (version !== this.version) return;
    if (this.scene.mosaic.zoom !== this.camera.zoom) {
      this.scene = this.stage.sceneAt(this.camera.zoom);
      for (const listener of this.listeners) listener();
    }
    const distance = ({ node }: MapFigure) =>
      Math.abs(node.getBoundingClientRect().top + node.offsetHeight / 2 - innerHeight / 2);
    // Those in sight come first.
    for (const map of [...this.maps].sort((a, b) => distance(a) - distance(b))) {
      map.draw(this.scene, this.choice.mode, this.choice.step);
      await pause();
      if (version !== this.version) return;
    }
    this.page.removeAttribute('aria-busy');
  }
}
