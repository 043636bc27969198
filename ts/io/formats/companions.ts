// The files that share a name and make one data set, such as a shapefile's .dbf and .prj.
import { existsSync } from 'node:fs';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { sidePaths } from '../grids/sides';
import { readBytes, Source, STANDARD_STREAM } from '../source/source';

const ENDINGS = ['shp', 'shx', 'dbf', 'prj', 'cpg'] as const;
/** Far more than any definition of a reference system. */
const DEFINITION_BYTES = 1 << 16;

/** The content of the companion with an ending, if there is one. */
export type Companions = (ending: (typeof ENDINGS)[number]) => Promise<Buffer | undefined>;

export const stemOf = (path: string): string => path.replace(/\.\w+(\.gz)?$/i, '');

function pathOf(path: string, ending: string): string | undefined {
  if (path === STANDARD_STREAM) return undefined;
  return [ending, ending.toUpperCase(), `${ending}.gz`].map((each) => `${stemOf(path)}.${each}`).find(existsSync);
}

/** Those that exist, and so must not be overwritten. */
export const companionPaths = (path: string): string[] => [
  ...ENDINGS.flatMap((ending) => pathOf(path, ending) ?? []),
  ...sidePaths(path).filter(existsSync),
];

export function companionsOnDisk(source: Source): Companions {
  return async (ending) => {
    const path = pathOf(source.path, ending);
    if (path === undefined) return undefined;
    const companion = new Source(path);
    const bytes = await readBytes(companion);
    source.storedBytes += companion.storedBytes;
    return bytes;
  };
}

export async function declaredSystem(beside: Companions): Promise<ReferenceSystem | undefined> {
  const definition = (await beside('prj'))?.toString('utf8', 0, DEFINITION_BYTES);
  return definition === undefined ? undefined : systemNamed(definition);
}
