import type Proj4 from 'proj4';
import type { Datum } from './system';

/** NaN where the place has no position in the other system. */
export type Transform = (x: number, y: number) => number[];

export const NOWHERE = [NaN, NaN];

// eslint-disable-next-line @typescript-eslint/no-require-imports -- Few programs need it, so it is loaded on use.
export const proj4 = () => require('proj4') as typeof Proj4;

export const ellipsoidText = ({ major, inverseFlattening: inverse }: Omit<Datum, 'name' | 'meridian'>): string =>
  `+a=${major} ${inverse ? `+rf=${inverse}` : `+b=${major}`}`;

/** proj4 throws on some positions that lie outside a projection, and gives null or infinities for others. */
export const guarded =
  (move: (place: number[]) => number[]): Transform =>
  (x, y) => {
    try {
      const moved = Number.isFinite(x + y) ? move([x, y]) : NOWHERE;
      return Number.isFinite(moved[0] + moved[1]) ? moved : NOWHERE;
    } catch {
      return NOWHERE;
    }
  };
