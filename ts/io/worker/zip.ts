// A zip archive's files.
import { crc32 } from 'node:zlib';
import { type Entry, fromBufferPromise, getFileNameLowLevel, type ZipFile } from 'yauzl';
import { show } from '../../base/wording';
import { bufferOf } from '../columns/typed-cells';
import { collect, messageOf, type Source } from '../source/source';

/** Folders, and what macOS adds to an archive. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/;

/** Nothing is written to disk, so a name may be any path. */
const nameOf = (entry: Entry) =>
  getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);

/** The entries to read. The directory gives their sizes, and unzipping never goes past them. */
async function checkedEntries(archive: ZipFile, source: Source): Promise<Entry[]> {
  source.checkLimit('entries', archive.entryCount);
  const entries: Entry[] = [];
  let [size, stored] = [0, 0];
  for await (const entry of archive.eachEntry()) {
    if ((stored += entry.compressedSize) > archive.fileSize) {
      throw source.invalid('it is damaged: its files do not fit in it.');
    }
    source.checkUnpacked((size += entry.uncompressedSize));
    const name = nameOf(entry);
    if (CLUTTER.test(name)) continue;
    const file = `its file ${show(name)}`;
    if (entry.isEncrypted()) throw source.invalid(`${file} is encrypted. Unpack it with its password first.`);
    if (!entry.canDecodeFileData()) {
      throw source.invalid(`${file} is compressed by another method than Deflate. Unpack it first.`);
    }
    entries.push(entry);
  }
  return entries;
}

export async function unzip(bytes: Uint8Array, source: Source): Promise<Map<string, Uint8Array>> {
  const archive = await fromBufferPromise(bufferOf(bytes), { decodeStrings: false });
  const files = new Map<string, Uint8Array>();
  for (const entry of await checkedEntries(archive, source)) {
    try {
      const content = await collect(await archive.openReadStreamPromise(entry), source);
      if (crc32(content) !== entry.crc32) throw new Error('its checksum does not match');
      files.set(nameOf(entry), content);
    } catch (error) {
      throw source.invalid(`its file ${show(nameOf(entry))} is damaged (${messageOf(error)}). Get a new copy.`);
    }
  }
  return files;
}
