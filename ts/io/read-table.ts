import { fileURLToPath } from 'node:url';
import { ScvcError } from '../errors';
import { show } from '../wording';
import { isAtlas, joinAtlases, readAtlas, type Atlas } from './atlas';
import { tableOf, type Dataset } from './dataset';
import { readDelimited } from './delimited';
import { toUtf8 } from './encoding';
import { readGeoJson } from './geojson';
import { isJson } from './json';
import { checkReadOptions, type ReadOptions } from './options';
import { detectDelimiter } from './records';
import { readBytes, Source, startsWith } from './source';
import { readWorkbook } from './workbook';

export type { ReadOptions };

function checkPaths(given: unknown): string[] {
  const paths = (Array.isArray(given) ? Array.from<unknown>(given) : [given]).map((path) =>
    path instanceof URL && path.protocol === 'file:' ? fileURLToPath(path) : path,
  );
  if (paths.length && paths.every((path): path is string => typeof path === 'string' && path !== '')) return paths;
  throw new ScvcError('INVALID_OPTION', `Expected the path of a file, or a list of them, but got ${show(given)}.`);
}

/** Formats are told by content, as standard input has no name and people rename files. */
async function readOne(source: Source, joining: boolean): Promise<Dataset | Atlas> {
  const { sheet, meridian, decimal } = source.options;
  const bytes = await readBytes(source);
  if (startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
    throw source.invalid('it is an .xls workbook, or one with a password. Save it as plain .xlsx or as CSV.');
  }
  const text = startsWith(bytes, 0x50, 0x4b, 3, 4) ? undefined : await toUtf8(bytes, source);
  if (text && sheet !== undefined) {
    throw new ScvcError('INVALID_OPTION', `Option 'sheet' is for .xlsx workbooks, and ${source.label} is not one.`);
  }
  if (text && isAtlas(text)) return readAtlas(text, source);
  if (joining || meridian !== undefined) {
    const use = joining ? 'Several files can be joined only if they are' : "Option 'meridian' is for files";
    throw new ScvcError('INVALID_OPTION', `${use} in the World Ocean Atlas layout, and ${source.label} is not.`);
  }
  if (!text) return readWorkbook(bytes, source);
  return isJson(text) ? readGeoJson(text, source) : readDelimited(text, detectDelimiter(text), source, decimal);
}

/** @internal */
export async function readDataset(paths: readonly string[], options: ReadOptions): Promise<Dataset> {
  checkReadOptions(options);
  const atlases: Atlas[] = [];
  for (const path of paths) {
    const content = await readOne(new Source(path, options), paths.length > 1);
    if ('columns' in content) return content;
    atlases.push(content);
  }
  return joinAtlases(atlases);
}

/**
 * Reads CSV, TSV, .xlsx, GeoJSON or a World Ocean Atlas file, gzipped or not; `'-'` is standard input. Several Atlas
 * files are joined. A column of numbers comes back as a `Float64Array` with NaN for a missing value, any other as text.
 */
export async function readTable(
  path: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): Promise<Record<string, Float64Array | string[]>> {
  return tableOf(await readDataset(checkPaths(path), options));
}
