// The outlines of a term's clusters.
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import { dissolve, enclosed, onGlobe } from './dissolve';
import { fittedRows, placesOf } from './places';
import type { Position, Shape } from './shape';
import { Territory } from './territory';

/** From each cluster's rows to its shape. */
export type Outliner = (members: number[][]) => Shape[];

/**
 * Vertices are rounded to about this share of the sites' spacing. That keeps the file short, and a grid's corners one.
 */
const PRECISION = 1e-5;

/** Rows stand for their own polygons. Those that several rows repeat count once, which is much quicker. */
export function unionOfShapes(shapes: Shape[]): Outliner {
  return (members) =>
    members.map((rows) => {
      const polygons = new Map(rows.flatMap((row) => shapes[row]).map((rings) => [JSON.stringify(rings), rings]));
      return dissolve([...polygons.values()]);
    });
}

export function rounder(grain: number): (value: number) => number {
  const power = Math.floor(Math.log10(grain));
  const unit = Number(`1e${Math.abs(power)}`);
  return power < 0 ? (value) => Math.round(value * unit) / unit : (value) => Math.round(value / unit) * unit;
}

/** Rows stand for the area nearest to their location. A section measures each axis by its range, as the fit does. */
export function unionOfCells(record: FitRecord): Outliner {
  const { rows: rowsAt, x, y, aspect } = placesOf(record, fittedRows(record));
  const [[west, east], [south, north]] = [range(x), range(y)];
  const stretch = aspect ?? (north - south || 1) / (east - west || 1);
  const territory = new Territory(
    x.map((value) => (value - west) * stretch),
    y,
  );
  const [roundX, roundY] = [stretch, 1].map((unit) => rounder((PRECISION * territory.spacing) / unit));
  const restored = ([u, v]: Position): Position => [roundX(west + u / stretch), roundY(v)];
  const placeOf = new Int32Array(record.x.length);
  rowsAt.forEach((rows, place) => rows.forEach((row) => (placeOf[row] = place)));
  // Halfway round the globe from the data's middle, where cells from the east and from the west would meet.
  const seam = roundX((west + east) / 2 + 180);
  return (members) => {
    const labels = new Int32Array(rowsAt.length);
    members.forEach((rows, cluster) => rows.forEach((row) => (labels[placeOf[row]] = cluster)));
    return territory.outlines(labels, members.length).map((rings) => {
      const shape = enclosed(rings.map((ring) => ring.map(restored)));
      return record.space === 'lonlat' ? onGlobe(shape, seam) : shape;
    });
  };
}
