import { isUtf8 } from 'node:buffer';
import { collect, pieces, startsWith, type Source } from '../source/source';
import { decoderOf } from '../source/code-pages';

/** The encoding that a byte-order mark declares, or that the zero halves of UTF-16 give away. */
function unicodeEncoding(bytes: Buffer, source: Source): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
    throw source.invalid('it is UTF-32 text. Save it as UTF-8.');
  }
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  head.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > head.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  if (zeros[0] > head.length / 4 && zeros[1] < zeros[0] / 8) return 'utf-16be';
  return undefined;
}

/** `isUtf8` in steps, each ending between characters, with a turn of the event loop after each. */
async function isAllUtf8(bytes: Buffer): Promise<boolean> {
  for (let start = 0, end; start < bytes.length; start = end) {
    end = start + (1 << 22);
    while ((bytes[end] & 0xc0) === 0x80) end++;
    if (!isUtf8(bytes.subarray(start, end))) return false;
    await new Promise(setImmediate);
  }
  return true;
}

function refuseBinary(bytes: Buffer, source: Source): void {
  const head = bytes.subarray(0, 1024);
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls > 4 + head.length / 20) {
    throw source.invalid('it is binary data in an unknown format. Convert it to CSV, GeoJSON or GeoPackage.');
  }
}

/**
 * No file says which code page it is in. Western European text is the one kind that shows: its accented letters stand
 * in ones and twos among plain ones, while other scripts, and UTF-8 with a damaged byte, do not look like that.
 */
export async function guessCodePage(bytes: Buffer, source: Source, part?: string): Promise<string> {
  for await (const piece of pieces(bytes, 1 << 20)) {
    if (!/[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]/.test(piece.toString('latin1'))) continue;
    const lines = bytes.toString('latin1', 0, 1 << 22).split(/\r\n|\n|\r/);
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw source.invalid(
      `${part ?? (line ? `line ${line}` : 'it')} is not UTF-8 text, and the code page is unclear. Save the file as UTF-8, or ` +
        "set option 'encoding' to one such as windows-1252, windows-1251, cp850, shift_jis, gbk or euc-kr.",
    );
  }
  source.warn(
    'GUESSED_ENCODING',
    "the text is not UTF-8, and was read as windows-1252. Option 'encoding' sets another.",
  );
  return 'windows-1252';
}

async function* recode(bytes: Buffer, encoding: string, source: Source): AsyncGenerator<Buffer> {
  const decode = decoderOf(encoding, true);
  try {
    for await (const piece of pieces(bytes, 1 << 20)) yield Buffer.from(decode(piece, false));
    yield Buffer.from(decode(Buffer.alloc(0), true));
  } catch (error) {
    throw source.invalid(`it is not valid ${encoding} text.`, error);
  }
}

/** Text of any encoding as UTF-8, without a byte-order mark. */
export async function toUtf8(bytes: Buffer, source: Source): Promise<Buffer> {
  const marked = startsWith(bytes, 0xef, 0xbb, 0xbf);
  const body = marked ? bytes.subarray(3) : bytes;
  if (marked && (await isAllUtf8(body))) return body;
  let encoding = unicodeEncoding(body, source) ?? source.options.encoding;
  if (encoding === undefined) {
    refuseBinary(body, source);
    if (await isAllUtf8(body)) return body;
    encoding = await guessCodePage(body, source);
  }
  return collect(recode(body, encoding, source), source);
}
