// Remembers which columns a file's geometry gave, so that `fit` needs to be told neither coordinates nor space.
import type { Space } from '../base/types';
import type { ReferenceSystem } from './reference-system';

export interface Placement {
  axis: 0 | 1;
  /** What the file's reference system implies, if it declares one. */
  space?: Space;
  system?: ReferenceSystem;
}

// By column rather than by table, so that it survives `{ ...table, more }`.
const placements = new WeakMap<object, Placement>();

export function markAsLocation(x: object, y: object, declared: Omit<Placement, 'axis'>): void {
  placements.set(x, { axis: 0, ...declared }).set(y, { axis: 1, ...declared });
}

export const placementOf = (column: unknown): Placement | undefined => placements.get(column as object);

/** What is declared for two coordinates: nothing unless they are a geometry's own, in order. */
export const declaredFor = (x?: Placement, y?: Placement): Omit<Placement, 'axis'> =>
  x?.axis === 0 && y?.axis === 1 ? x : {};

/** Each row's geometry, a batch at a time. */
export type Geometries = () => AsyncIterable<unknown[]> | Iterable<unknown[]>;

const outlines = new WeakMap<object, Geometries>();

/** Notes that a location's first column stands for polygons, and how to read those again. */
export const markAsPolygons = (x: object, geometries: Geometries): void => void outlines.set(x, geometries);

export const polygonsBehind = (x: unknown): Geometries | undefined => outlines.get(x as object);
