// Decoders by any usual name. Node.js has those of the web, and iconv-lite adds those of DOS and the old Macintosh.
import { loadFailure } from '../../base/own-files';

/** The numbers of code pages that go by another name on the web. Any other there is `windows-` and its number. */
const WEB_NAMES: Partial<Record<string, string>> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  10000: 'macintosh',
  10007: 'x-mac-cyrillic',
  20866: 'koi8-r',
  28591: 'iso-8859-1',
  28592: 'iso-8859-2',
  28605: 'iso-8859-15',
  65001: 'utf-8',
};
const DOS_PAGES = [437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 869];
/** Each has one byte a character. */
const OTHER_NAMES = new Map<number, string>([
  ...DOS_PAGES.map((page) => [page, `cp${page}`] as const),
  [10006, 'macgreek'],
  [10029, 'maccenteuro'],
]);

/** Decodes the next piece of a text, which `last` ends. */
export type Decoder = (bytes: Buffer, last: boolean) => string;

/** People and .cpg files write `CP852`, `ibm852`, `1251`, `ANSI 1251`, `88591` or `8859-1`. */
const numberOf = (name: string) => /^(?:ANSI|OEM|CP|IBM|DOS|windows)?[ _-]?(\d+(?:-\d+)?)$/i.exec(name.trim())?.[1];

function webName(name: string): string {
  const number = numberOf(name);
  if (number === undefined) return name;
  return WEB_NAMES[number] ?? (/^8859/.test(number) ? number.replace(/^8859-?/, 'iso-8859-') : `windows-${number}`);
}

const otherName = (name: string) => OTHER_NAMES.get(Number(numberOf(name)));

export function isEncoding(name: unknown): boolean {
  try {
    return typeof name === 'string' && Boolean(otherName(name) ?? new TextDecoder(webName(name)));
  } catch {
    return false;
  }
}

function iconv(): typeof import('iconv-lite') {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- Few files need it, so it is loaded on use.
    return require('iconv-lite') as typeof import('iconv-lite');
  } catch (cause) {
    throw loadFailure('iconv-lite is missing', cause);
  }
}

/** With `fatal`, bytes that are no character throw. */
export function decoderOf(name: string, fatal: boolean): Decoder {
  const other = otherName(name);
  if (other !== undefined) {
    const { decode } = iconv();
    return (bytes) => decode(bytes, other);
  }
  const decoder = new TextDecoder(webName(name), { fatal });
  // Without `stream`, some releases of Node.js read windows-1252 as Latin-1.
  return (bytes, last) => decoder.decode(bytes, { stream: true }) + (last ? decoder.decode() : '');
}
