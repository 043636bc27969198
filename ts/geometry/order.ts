import { range } from './frame';

/** Which half of a double holds the last bits of its fraction. */
const LOW_WORD = new Uint32Array(Float64Array.of(1).buffer)[0] === 0 ? 0 : 1;
const { MAX_VALUE } = Number;

/**
 * The indices that sort by the first key, then by the second, and so on. Full ties keep their order.
 *
 * A sort without a comparator is several times quicker. So each index replaces the last bits of its first key, and only
 * the runs that agree in the other bits are then compared.
 */
export function argsort(...keys: Float64Array[]): Int32Array {
  const [first] = keys;
  const count = first.length;
  const mask = 2 ** (32 - Math.clz32(count)) - 1;
  const tagged = new Float64Array(count);
  const words = new Int32Array(tagged.buffer);
  for (let i = 0; i < count; i++) {
    // Adding 0 makes −0 tie with 0. An infinity has no bits to spare.
    tagged[i] = first[i] < -MAX_VALUE ? -MAX_VALUE : first[i] <= MAX_VALUE ? first[i] + 0 : MAX_VALUE;
    words[2 * i + LOW_WORD] = (words[2 * i + LOW_WORD] & ~mask) | i;
  }
  tagged.sort();
  const order = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    order[i] = words[2 * i + LOW_WORD] & mask;
    words[2 * i + LOW_WORD] &= ~mask;
  }
  const compare = (i: number, j: number) => {
    for (const key of keys) if (key[i] !== key[j]) return key[i] < key[j] ? -1 : 1;
    return i - j;
  };
  for (let start = 0, end = 1; start < count; start = end++) {
    while (end < count && tagged[end] === tagged[start]) end++;
    if (end - start > 1) order.subarray(start, end).sort(compare);
  }
  return order;
}

export function gather(values: ArrayLike<number>, indices: Int32Array): Float64Array {
  const result = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) result[i] = values[indices[i]];
  return result;
}

/** Puts a 0 between each two of 15 bits. */
function spreadBits(bits: number): number {
  bits = (bits | (bits << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** The indices in Morton's order, in which points that follow each other mostly lie close. */
export function alongZCurve(x: Float64Array, y: Float64Array): Int32Array {
  const keys = new Float64Array(x.length);
  for (const [axis, values] of [x, y].entries()) {
    const [low, high] = range(values);
    const scale = (2 ** 15 - 1) / (high - low);
    for (let i = 0; i < keys.length; i++) keys[i] += spreadBits(((values[i] - low) * scale) & 0x7fff) << axis;
  }
  return argsort(keys);
}
