import { isUtf8 } from 'node:buffer';
import { getDecoder } from 'iconv-lite';
import { collect, pieces, startsWith, type Source } from '../source/source';

/** UTF-32's little-endian mark starts as UTF-16's does, so it comes first. */
const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
/** Where the first line that is not UTF-8 is looked for. */
const SEARCHED_BYTES = 1 << 22;

export const notUtf8 = (part: string, source: Source) =>
  source.invalid(
    `${part} is not UTF-8 text. Save the file as UTF-8, or set option 'encoding' (--encoding): to windows-1252 for ` +
      'Western European text from Excel, or to another such as windows-1251, cp850, shift_jis, gbk or euc-kr.',
  );

function checkUtf8(bytes: Buffer, source: Source): void {
  const head = bytes.subarray(0, 1024);
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls > 4 + head.length / 20) {
    throw source.invalid(
      'it is binary data in an unknown format. Convert it to CSV, GeoJSON or GeoPackage. If it is UTF-16 text ' +
        "without a byte-order mark, set option 'encoding' to utf-16.",
    );
  }
  if (isUtf8(bytes)) return;
  const lines = bytes.toString('latin1', 0, SEARCHED_BYTES).split(/\r\n|\n|\r/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw notUtf8(line ? `line ${line}` : 'it', source);
}

async function* recode(bytes: Buffer, encoding: string, source: Source): AsyncGenerator<Buffer> {
  const decoder = getDecoder(encoding);
  for await (const piece of pieces(bytes, 1 << 20)) {
    const text = decoder.write(piece);
    if (text.includes('\ufffd')) throw source.invalid(`it is not valid ${encoding} text. Check option 'encoding'.`);
    yield Buffer.from(text);
  }
  yield Buffer.from(decoder.end() ?? '');
}

/** Text as UTF-8 without a byte-order mark. It is in the encoding of its mark, else of the option, else in UTF-8. */
export async function toUtf8(bytes: Buffer, source: Source): Promise<Buffer> {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => startsWith(bytes, ...mark));
  const [encoding, mark] = marked ?? [source.options.encoding ?? 'utf-8', []];
  const body = bytes.subarray(mark.length);
  if (!/^utf-?8$/i.test(encoding)) return collect(recode(body, encoding, source), source);
  checkUtf8(body, source);
  return body;
}
