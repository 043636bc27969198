import { fileURLToPath } from 'node:url';
import { ScvcError } from '../errors';
import { show } from '../wording';
import { joinAtlases, type Atlas } from './formats/atlas';
import { companionsOnDisk } from './formats/companions';
import { tableOf, type Dataset, type RawTable } from './dataset';
import { stackCasts } from './formats/exchange';
import { readContent } from './formats/detect';
import { finishTable } from './columns/geometry-column';
import { checkReadOptions, type ReadOptions } from './options';
import { readBytes, Source } from './limits/source';

export type { ReadOptions };

function checkPaths(given: unknown): string[] {
  const paths = (Array.isArray(given) ? Array.from<unknown>(given) : [given]).map((path) =>
    path instanceof URL && path.protocol === 'file:' ? fileURLToPath(path) : path,
  );
  if (paths.length && paths.every((path): path is string => typeof path === 'string' && path !== '')) return paths;
  throw new ScvcError('INVALID_OPTION', `Expected the path of a file, or a list of them, but got ${show(given)}.`);
}

async function readAndJoin(sources: Source[], { meridian, decimal }: ReadOptions): Promise<Dataset> {
  const atlases: Atlas[] = [];
  const casts: RawTable[] = [];
  for (const source of sources) {
    const content = await readContent(await readBytes(source), companionsOnDisk(source), source);
    if (meridian !== undefined && !('atlas' in content)) {
      const use = "Option 'meridian' is for files in the World Ocean Atlas layout";
      throw new ScvcError('INVALID_OPTION', `${use}, and ${source.label} is not.`);
    }
    if ('atlas' in content && !casts.length) atlases.push(content.atlas);
    else if ('casts' in content && !atlases.length) casts.push(...content.casts);
    else if ('dataset' in content && sources.length === 1) return content.dataset;
    else {
      const use = 'Several files can be joined only if all are World Ocean Atlas files, or all WHP-Exchange';
      throw new ScvcError('INVALID_OPTION', `${use}, and ${source.label} is of another kind.`);
    }
  }
  if (atlases.length) return joinAtlases(atlases);
  const [first] = sources;
  first.storedBytes = sources.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  return finishTable(stackCasts(casts, first), { mark: decimal, pointIsDecimal: true }, first);
}

/** @internal */
export async function readDataset(paths: readonly string[], options: ReadOptions): Promise<Dataset> {
  checkReadOptions(options);
  const sources = paths.map((path) => new Source(path, options));
  const dataset = await readAndJoin(sources, options);
  return { ...dataset, warn: (code, message) => options.onWarning?.({ code, message }) };
}

/**
 * Reads delimited text, .xlsx, Parquet, GeoJSON, a shapefile, a GeoPackage or an ocean data file, compressed or not;
 * `'-'` is standard input. Several World Ocean Atlas or WHP-Exchange files are joined. A column of numbers comes back
 * as a `Float64Array` with NaN for a missing value, any other as text. A geometry gives `longitude` and `latitude`.
 */
export async function readTable(
  path: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): Promise<Record<string, Float64Array | string[]>> {
  return tableOf(await readDataset(checkPaths(path), options));
}
