/** Past either, what is left of a preamble reaches the reader as rows. */
const MOST_BYTES = 1 << 22;
const MOST_LINES = 20_000;

/**
 * Sets apart the lines above a header, whose stray quotation marks would derail a CSV parser. `firstLine` is the
 * number of the line that `rest` starts with.
 */
export function splitPreamble(text: Buffer, belongs: (line: string, index: number) => boolean) {
  const lines: string[] = [];
  let [offset, firstLine] = [0, 1];
  // One character a byte, so that places in the string are places in the text.
  for (const [whole, bytes] of text.toString('latin1', 0, MOST_BYTES).matchAll(/([^\r\n]*)(?:\r\n|\n|\r)/gy)) {
    const line = Buffer.from(bytes, 'latin1').toString().trim();
    if (/[^\s,;]/.test(line)) {
      if (!belongs(line, lines.length)) break;
      lines.push(line);
    }
    offset += whole.length;
    if (++firstLine > MOST_LINES) break;
  }
  return { lines, rest: text.subarray(offset), firstLine };
}
