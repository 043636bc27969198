// Remembers which columns a file's geometry gave, so that `fit` needs to be told neither coordinates nor space.
import type { Space } from '../types';

export interface Placement {
  axis: 0 | 1;
  /** What the file's reference system implies, if it declares one. */
  space?: Space;
}

// By column rather than by table, so that it survives `{ ...table, more }`.
const placements = new WeakMap<object, Placement>();

export function markAsLocation(x: object, y: object, space: Space | undefined): void {
  placements.set(x, { axis: 0, space }).set(y, { axis: 1, space });
}

export const placementOf = (column: unknown): Placement | undefined => placements.get(column as object);

/** The space declared for two coordinates: none unless they are a geometry's own, in order. */
export const declaredSpace = (x?: Placement, y?: Placement): Space | undefined =>
  x?.axis === 0 && y?.axis === 1 ? x.space : undefined;
