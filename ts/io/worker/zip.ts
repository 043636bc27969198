import { unzipSync } from 'fflate';
import type { Source } from '../limits/source';

/** Folders, and what macOS adds to an archive. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/;

export function unzip(bytes: Uint8Array, source: Source): Map<string, Uint8Array> {
  // The archive's directory gives the sizes, and unzipping never goes past them.
  let [entries, size, stored] = [0, 0, 0];
  unzipSync(bytes, {
    filter(entry) {
      source.checkLimit('entries', ++entries);
      source.checkUnpacked((size += Math.max(entry.originalSize, entry.size)));
      if ((stored += entry.size) > bytes.length) throw new Error('its files take more room than it has');
      return false;
    },
  });
  const files = unzipSync(bytes, { filter: ({ name }) => !CLUTTER.test(name) });
  return new Map(Object.entries(files).map(([name, content]) => [name.replaceAll('\\', '/'), content]));
}
