// The files beside a TIFF that GDAL and ArcGIS read with it.
import { existsSync } from 'node:fs';

/** What follows the whole name of a TIFF, and what replaces its ending. */
const SIDES = { whole: ['aux.xml', 'msk', 'aux'], stem: ['tfw', 'tifw', 'tiffw', 'wld', 'prj', 'aux'] };

function pathsFor(path: string, ending: string): string[] {
  const starts = [SIDES.whole.includes(ending) && path, SIDES.stem.includes(ending) && path.replace(/\.\w+$/, '')];
  return starts.flatMap((start) => (start ? [`${start}.${ending}`, `${start}.${ending.toUpperCase()}`] : []));
}

/** Every name that one may have, always in the same order. */
export const sidePaths = (path: string): string[] =>
  [...SIDES.whole, ...SIDES.stem].flatMap((ending) => pathsFor(path, ending));

export const sideFile = (path: string, ...endings: string[]): string | undefined =>
  endings.flatMap((ending) => pathsFor(path, ending)).find(existsSync);
