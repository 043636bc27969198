// What all maps have in common at one zoom: whose each pixel is, and what lies under and over the colours.
import type { ZoomTransform } from 'd3-zoom';
import { boxOf, type Position, type Ring } from '../../regions/shape';
import { Territory } from '../../regions/territory';
import { ringsOf } from '../outlines';
import type { Payload } from '../payload';
import { Coast } from './coast';
import { newCanvas, pathOf } from './dom';
import { DENSITY, mosaicOf, type Ground, type Mosaic } from './mosaic';
import { unpack } from './values';
import { toFrame, viewOf, type View } from './view';

/** Polygons' edges are faint, and fade out where the polygons are fewer pixels wide than this. */
const FULL_EDGES_FROM = 25;
const EDGE_OPACITY = 0.3;

export interface Scene {
  mosaic: Mosaic;
  under: HTMLCanvasElement;
  over: HTMLCanvasElement;
}

export class Stage {
  /** The sites, in the user's coordinates. */
  readonly sites: Position[];
  readonly view: View;
  readonly ground: Ground;
  readonly coast?: Coast;

  constructor(
    private readonly payload: Payload,
    figureWidth: number,
  ) {
    const [x, y] = [unpack(payload.x.values), unpack(payload.y.values)];
    const polygons = payload.polygons && ringsOf(payload.polygons);
    this.sites = Array.from(x, (at, site) => [at, y[site]]);
    this.view = viewOf(payload, boxOf(this.sites.concat(polygons?.flat(2) ?? [])), y, figureWidth);
    const framed = (ring: Ring) => ring.map((point) => toFrame(this.view, point));
    const places = framed(this.sites);
    const [across, down] = [0, 1].map((axis) => Float64Array.from(places, (place) => place[axis]));
    this.ground = {
      places,
      territory: new Territory(across, down),
      polygons: polygons?.map((rings) => rings.map(framed)),
    };
    this.coast = payload.land && new Coast(payload.land, this.view, this.ground);
  }

  /** A place in the fit's own coordinates, in the frame. A longitude takes the turn that is nearest to the map. */
  frameOf(place: Position): Position {
    const { view, payload } = this;
    const [x, y] = payload.transposed ? [place[1], place[0]] : place;
    const turn = payload.longitude ? 360 * Math.round(((view.x[0] + view.x[1]) / 2 - x) / 360) : 0;
    return toFrame(view, [x + turn, y]);
  }

  cornersOf({ x, y }: Record<'x' | 'y', [number, number]>): Position[] {
    return [0, 1].map((end) => this.frameOf([x[end], y[end]]));
  }

  sceneAt(zoom: ZoomTransform): Scene {
    const { view, ground } = this;
    const mosaic = mosaicOf(view, ground, zoom);
    const [under, over] = [0, 1].map(() => newCanvas(mosaic.width, mosaic.height));
    for (const context of [under, over]) context.scale(DENSITY, DENSITY);
    over.lineJoin = 'round';
    if (ground.polygons) {
      const opacity = EDGE_OPACITY * Math.min(1, (ground.territory.spacing * zoom.k) / FULL_EDGES_FROM);
      Object.assign(over, { strokeStyle: `rgb(255 255 255 / ${opacity})`, lineWidth: 0.6 });
      over.stroke(pathOf(ground.polygons.flat(), zoom));
    }
    this.coast?.draw(under, over, zoom);
    return { mosaic, under: under.canvas, over: over.canvas };
  }
}
