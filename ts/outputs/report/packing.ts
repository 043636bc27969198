import { range } from '../../geometry/frame';
import type { Packed } from './payload';

/** Single precision is plenty for a colour or a tooltip, once scaled into its range. Coordinates need double. */
export function pack(values: readonly number[], bytes: 4 | 8 = 4): Packed {
  const [low, high] = range(values);
  const largest = Math.max(-low, high);
  const scale = bytes === 4 && largest > 0 && largest < Infinity ? 2 ** Math.floor(Math.log2(largest)) : 1;
  const floats = bytes === 4 ? new Float32Array(values.map((value) => value / scale)) : new Float64Array(values);
  return { base64: Buffer.from(floats.buffer).toString('base64'), bytes, scale };
}

/** Of each group of rows, over those that have a value. */
export const packMeans = (groups: number[][], values: ArrayLike<number>): Packed =>
  pack(
    groups.map((group) => {
      const known = group.filter((row) => !Number.isNaN(values[row]));
      return known.reduce((sum, row) => sum + values[row], 0) / known.length;
    }),
  );
