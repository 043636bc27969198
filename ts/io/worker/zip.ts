// A zip archive's files. fflate unpacks them, but looks at neither their checksums nor their flags.
import { unzipSync } from 'fflate';
import { show } from '../../base/wording';
import { bufferOf } from '../columns/typed-cells';
import { crc32 } from '../decoding/checksum';
import { messageOf, type Source } from '../limits/source';

/** Folders, and what macOS adds to an archive. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/;
const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Partial<Record<number, string>> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
  98: 'PPMd',
};
const END_BYTES = 22;
const ZIP64_LOCATOR_BYTES = 20;
const ENTRY_BYTES = 46;

/** The entries of the archive's directory, in its order. The offsets are those of PKWARE's APPNOTE, section 4.3. */
function* directoryOf(bytes: Buffer, source: Source): Generator<{ encrypted: boolean; checksum: number }, never> {
  const has = (signature: string, at: number) => bytes.toString('latin1', at, at + 4) === signature;
  const end = bytes.lastIndexOf('PK\x05\x06', -END_BYTES, 'latin1');
  const locator = end - ZIP64_LOCATOR_BYTES;
  let at = has('PK\x06\x07', locator)
    ? bytes.readUInt32LE(bytes.readUInt32LE(locator + 8) + 48)
    : bytes.readUInt32LE(end + 16);
  while (has('PK\x01\x02', at)) {
    yield { encrypted: Boolean(bytes[at + 8] & 1), checksum: bytes.readUInt32LE(at + 16) };
    at += ENTRY_BYTES + bytes.readUInt16LE(at + 28) + bytes.readUInt16LE(at + 30) + bytes.readUInt16LE(at + 32);
  }
  throw source.invalid('the list of its files is damaged. Get a new copy.');
}

/** Checks what the directory says of each file, and returns their checksums by name. */
function checkDirectory(bytes: Buffer, source: Source): Map<string, number> {
  if (!bytes.subarray(-END_BYTES - 0xffff).includes('PK\x05\x06', 0, 'latin1')) {
    throw source.invalid('the archive is cut short or damaged: it lacks the list of its files. Get a new copy.');
  }
  const directory = directoryOf(bytes, source);
  const checksums = new Map<string, number>();
  // The directory gives the sizes, and unzipping never goes past them.
  let [entries, size, stored] = [0, 0, 0];
  unzipSync(bytes, {
    filter({ name, compression, ...entry }) {
      const { encrypted, checksum } = directory.next().value;
      source.checkLimit('entries', ++entries);
      if ((stored += entry.size) > bytes.length) throw source.invalid('it is damaged: its files do not fit in it.');
      source.checkUnpacked((size += Math.max(entry.originalSize, entry.size)));
      if (CLUTTER.test(name)) return false;
      if (encrypted) throw source.invalid(`its file ${show(name)} is encrypted. Unpack it with its password first.`);
      if (compression !== STORED && compression !== DEFLATED) {
        const method = OTHER_METHODS[compression] ?? `the unknown method ${compression}`;
        throw source.invalid(`its file ${show(name)} is compressed with ${method}. Unpack it first.`);
      }
      checksums.set(name, checksum);
      return false;
    },
  });
  return checksums;
}

export function unzip(bytes: Uint8Array, source: Source): Map<string, Uint8Array> {
  const checksums = checkDirectory(bufferOf(bytes), source);
  const damaged = (name: string, sign: string) =>
    source.invalid(`its file ${show(name)} is damaged (${sign}). Get a new copy.`);
  let current = '';
  let files: Record<string, Uint8Array>;
  try {
    files = unzipSync(bytes, { filter: ({ name }) => checksums.has((current = name)) });
  } catch (error) {
    throw damaged(current, messageOf(error));
  }
  for (const [name, content] of Object.entries(files)) {
    if (crc32(content) !== checksums.get(name)) throw damaged(name, 'its checksum does not match');
  }
  return new Map(Object.entries(files).map(([name, content]) => [name.replaceAll('\\', '/'), content]));
}
