// TIFF's LZW. The library's decoder builds an array for every code, takes twenty times as long, and has no bound.
const [CLEAR, END, FIRST_PHRASE] = [256, 257, 258];
const WIDEST_CODE = 12;

/** The first `size` bytes, or fewer if the codes end or are damaged. */
export function fromLzw(stored: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  // A phrase is what one code gave and the first byte of the next, so it already stands in the output.
  const starts = new Int32Array(2 ** WIDEST_CODE + 1);
  let length = 0;
  for (let bit = 0, next = FIRST_PHRASE; length < size;) {
    const width = Math.min(WIDEST_CODE, 32 - Math.clz32(next));
    const at = bit >>> 3;
    const window = (stored[at] << 24) | (stored[at + 1] << 16) | (stored[at + 2] << 8);
    const code = (window << (bit & 7)) >>> (32 - width);
    bit += width;
    if (bit > 8 * stored.length || code === END || code >= next) break;
    if (code === CLEAR) {
      next = FIRST_PHRASE;
      continue;
    }
    if (next < starts.length) starts[next++] = length;
    if (code < CLEAR) bytes[length++] = code;
    else for (let from = starts[code]; from <= starts[code + 1] && length < size;) bytes[length++] = bytes[from++];
  }
  return bytes.subarray(0, length);
}
