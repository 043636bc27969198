// Land and sea, under and over the colours.
import { zoomIdentity, type ZoomTransform } from 'd3-zoom';
import type { Ring } from '../../regions/shape';
import { ringsOf, SUBSTEPS, type Outlines } from '../outlines';
import { LEAST_DEGREES_WITH_LAND } from '../payload';
import { newCanvas, pathOf } from './dom';
import type { Ground } from './mosaic';
import { toFrame, type View } from './view';

const INK = { sea: '#e9f2f9', land: '#f6f3ec', coast: '#3f6f96', halo: 'rgb(255 255 255 / 0.5)' };
/** A coast that was thinned for a wide map is hidden once fewer than this many of its points span the frame. */
const LEAST_POINTS_ACROSS = 20;
/** With this share of the sites on one side of the coast, the data are about that side, and the rest only miss it. */
const LEAST_SHARE = 0.95;
/**
 * The other side then covers the cells that spill into it, thinly, and leaves a square of this side open at each site.
 */
const [VEIL, OPENING] = [0.8, 3];

/** The rings' edges, but for those that two of them share: the atlas cuts land at 180°, and that is no coast. */
function shoresOf(land: Ring[]): Ring[] {
  const edges = land.flatMap((ring) => ring.map((point, at) => [point, ring[(at + 1) % ring.length]]));
  const known = new Set(edges.map(String));
  const shores: Ring[] = [];
  for (const [from, to] of edges.filter(([from, to]) => !known.has(String([to, from])))) {
    const last = shores[shores.length - 1];
    if (last?.[last.length - 1] === from) last.push(to);
    else shores.push([from, to]);
  }
  return shores;
}

export class Coast {
  private readonly land: Ring[];
  private readonly shores: Ring[];
  private readonly mostZoom: number;
  /** The side of the coast on which the colours fade. */
  readonly faded?: 'sea' | 'land';

  constructor(
    outlines: Outlines,
    private readonly view: View,
    private readonly ground: Ground,
  ) {
    this.land = ringsOf(outlines)[0].map((ring) => ring.map((point) => toFrame(view, point)));
    this.shores = shoresOf(this.land);
    const leastDegrees = Math.max(LEAST_DEGREES_WITH_LAND, LEAST_POINTS_ACROSS * SUBSTEPS * outlines.step[0]);
    this.mostZoom = Math.max(1, (view.x[1] - view.x[0]) / leastDegrees);
    const mask = newCanvas(view.width, view.height);
    mask.fill(pathOf(this.land, zoomIdentity), 'evenodd');
    const { data } = mask.getImageData(0, 0, view.width, view.height);
    const dry = ground.places.filter(([x, y]) => data[4 * (Math.floor(y) * view.width + Math.floor(x)) + 3] > 0);
    const share = dry.length / ground.places.length;
    if (!ground.polygons) this.faded = share >= LEAST_SHARE ? 'sea' : 1 - share >= LEAST_SHARE ? 'land' : undefined;
  }

  draw(under: CanvasRenderingContext2D, over: CanvasRenderingContext2D, zoom: ZoomTransform): void {
    const { view, ground } = this;
    if (zoom.k > this.mostZoom) return;
    const [land, coast] = [pathOf(this.land, zoom), pathOf(this.shores, zoom)];
    const sea = new Path2D(land);
    sea.rect(0, 0, view.width, view.height);
    Object.assign(under, { fillStyle: INK.land }).fillRect(0, 0, view.width, view.height);
    Object.assign(under, { fillStyle: INK.sea }).fill(sea, 'evenodd');
    if (this.faded) {
      Object.assign(over, { fillStyle: INK[this.faded], globalAlpha: VEIL }).fill(
        this.faded === 'sea' ? sea : land,
        'evenodd',
      );
      for (const [x, y] of ground.places) {
        over.clearRect(zoom.applyX(x) - OPENING / 2, zoom.applyY(y) - OPENING / 2, OPENING, OPENING);
      }
    }
    // Cells would hide the coast. Polygons follow a better one of their own.
    const pen = Object.assign(ground.polygons ? under : over, { lineJoin: 'round', globalAlpha: 1 });
    Object.assign(pen, { strokeStyle: INK.halo, lineWidth: 1.5 }).stroke(coast);
    Object.assign(pen, { strokeStyle: INK.coast, lineWidth: 0.5 }).stroke(coast);
  }
}
