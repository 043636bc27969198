import type { Options } from '../../design/options';
import type { Kernel } from '../../base/types';

/** The share of a window's width across which sites are grouped: for a rough score, and for a close one. */
export const GRAIN_SHARES = { rough: 1 / 6, close: 1 / 16 };

/** How many times wider a bisquare must be to smooth as much. */
export const WIDTH: Record<Kernel, number> = { bisquare: 1, gaussian: 2.5, exponential: 4 };

export type Kind = Pick<Options, 'kernel' | 'adaptive'>;

/** The size of a group of sites that is this share of a window's width across. See cpp/gwr/score.h. */
export function grainOf({ kernel, adaptive }: Kind, bandwidth: number, share: number): number {
  return adaptive ? bandwidth * (share * WIDTH[kernel]) ** 2 : 2 * bandwidth * share * WIDTH[kernel];
}
