// Which area belongs to which site. The report's maps and the exported regions both come from here.
import { range } from '../../geometry/frame';
import { Delaunay } from './delaunay';
import { gridFence, median, scatterFence, spacingOf } from './fences';
import type { Position, Ring } from './shape';

/** Sites are snapped to this many steps across, since points a rounding error apart derail a triangulation. */
const LATTICE = 2 ** 32;
/** No post lies this far out, so every site's cell is closed, even when all sites are on a line. */
const FAR = 8 * LATTICE;
const CORNERS: Position[] = [-FAR, FAR].flatMap((x) => [-FAR, FAR].map((y): Position => [x, y]));

/** Each site owns the area nearest to it, about as far as its neighbours lie. `x` and `y` must share a unit. */
export class Territory {
  /** The usual distance between neighbouring sites. */
  readonly spacing: number;
  private readonly count: number;
  private readonly origin: number[];
  private readonly step: number;
  private readonly delaunay: Delaunay<Position>;
  private lastFound = 0;

  constructor(x: Float64Array, y: Float64Array) {
    const ranges = [range(x), range(y)];
    this.count = x.length;
    this.origin = ranges.map(([low]) => low);
    this.step = (Math.max(...ranges.map(([low, high]) => high - low)) || 1) / LATTICE;
    const snapped = ([u, v]: Position): Position => [Math.round(u), Math.round(v)];
    const sites = Array.from(x, (_, site) => snapped(this.onLattice(x[site], y[site])));
    const open = Delaunay.from([...sites, ...CORNERS]);
    const spacing = spacingOf(sites, open, LATTICE / Math.sqrt(sites.length));
    const posts = gridFence(sites) ?? scatterFence(sites, open, spacing, LATTICE).map(snapped);
    this.spacing = median(spacing) * this.step;
    this.delaunay = Delaunay.from([...sites, ...posts, ...CORNERS]);
  }

  private onLattice(x: number, y: number): Position {
    return [(x - this.origin[0]) / this.step, (y - this.origin[1]) / this.step];
  }

  /** The owner of a place, or -1. The search walks from the last answer, so it is quick for a place close by. */
  siteAt(x: number, y: number): number {
    const { origin, step } = this;
    this.lastFound = this.delaunay.find((x - origin[0]) / step, (y - origin[1]) / step, this.lastFound);
    return this.lastFound < this.count ? this.lastFound : -1;
  }

  /** The sites whose areas touch this one's. */
  neighbors(site: number): number[] {
    return [...this.delaunay.neighbors(site)].filter((other) => other < this.count);
  }

  /** By label, the rings around the sites that have it, holes included. Neighbours share their vertices exactly. */
  outlines(labels: ArrayLike<number>, count: number): Ring[][] {
    const { delaunay, origin, step } = this;
    const { triangles, halfedges } = delaunay;
    const { circumcenters } = delaunay.voronoi();
    const next = (edge: number) => (edge % 3 === 2 ? edge - 2 : edge + 1);
    const labelAt = (edge: number) => (triangles[edge] < this.count ? labels[triangles[edge]] : -1);
    const rings = Array.from({ length: count }, (): Ring[] => []);
    const crossed = new Uint8Array(triangles.length);
    // An outline crosses each edge that leads out of its label, and turns at the circumcentre of each triangle between.
    for (let first = 0; first < triangles.length; first++) {
      const label = labelAt(first);
      if (label < 0 || crossed[first] || labelAt(next(first)) === label) continue;
      const ring: Ring = [];
      for (let edge = first; !crossed[edge];) {
        crossed[edge] = 1;
        const at = 2 * Math.floor(edge / 3);
        ring.push([origin[0] + circumcenters[at] * step, origin[1] + circumcenters[at + 1] * step]);
        const third = next(next(edge));
        edge = halfedges[labelAt(third) === label ? next(edge) : third];
      }
      rings[label].push(ring);
    }
    return rings;
  }
}
