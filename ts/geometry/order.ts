import { range } from './frame';

/** Which half of a double holds the last bits of its fraction. */
const LOW_WORD = new Uint32Array(Float64Array.of(1).buffer)[0] === 0 ? 0 : 1;
const DIGIT_BITS = 11;

/** Sorts the indices and their words together, by the words as unsigned numbers. Ties keep their order. */
function radixSort(order: Int32Array, words: Int32Array): Int32Array {
  let [nextOrder, nextWords]: Int32Array[] = [new Int32Array(order.length), new Int32Array(order.length)];
  const start = new Int32Array(2 ** DIGIT_BITS + 1);
  const mask = 2 ** DIGIT_BITS - 1;
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    start.fill(0);
    for (let i = 0; i < words.length; i++) start[((words[i] >>> shift) & mask) + 1]++;
    for (let digit = 0; digit < mask; digit++) start[digit + 1] += start[digit];
    for (let i = 0; i < words.length; i++) {
      const place = start[(words[i] >>> shift) & mask]++;
      nextOrder[place] = order[i];
      nextWords[place] = words[i];
    }
    [order, words, nextOrder, nextWords] = [nextOrder, nextWords, order, words];
  }
  return order;
}

/** One half of each double's bits, in this order, changed so that they rise with the doubles. */
function wordsOf(bits: Int32Array, order: Int32Array, half: number): Int32Array {
  const words = new Int32Array(order.length);
  const signBit = half === LOW_WORD ? 0 : 1 << 31;
  for (let i = 0; i < order.length; i++)
    words[i] = bits[2 * order[i] + half] ^ ((bits[2 * order[i] + 1 - LOW_WORD] >> 31) | signBit);
  return words;
}

/**
 * The indices that sort by the first key, then by the second, and so on. Full ties keep their order. A comparator is slow,
 * so the first key is sorted by its bits.
 */
export function argsort(first: Float64Array, ...others: Float64Array[]): Int32Array {
  const keys = new Float64Array(first.length);
  let order: Int32Array = new Int32Array(first.length);
  for (let i = 0; i < first.length; i++) {
    keys[i] = first[i] + 0; // which makes −0 tie with 0
    order[i] = i;
  }
  for (const half of [LOW_WORD, 1 - LOW_WORD])
    order = radixSort(order, wordsOf(new Int32Array(keys.buffer), order, half));
  if (others.length === 0) return order;
  const compare = (i: number, j: number) => {
    for (const key of others) if (key[i] !== key[j]) return key[i] < key[j] ? -1 : 1;
    return i - j;
  };
  const sorted = gather(keys, order);
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (sorted[end] === sorted[start]) end++;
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
