import { ScvcError } from '../base/errors';
import { joinAtlases, type Atlas } from './formats/atlas';
import { companionsOnDisk } from './formats/companions';
import { tableOf, type Dataset, type RawTable } from './columns/dataset';
import { stackCasts } from './formats/exchange';
import { type Content, readContent, refuseSheet } from './formats/detect';
import { gridOnDisk, readGrid } from './formats/grid';
import { finishTable } from './columns/geometry-column';
import { checkPaths, checkReadOptions, type ReadOptions } from './source/options';
import { readBytes, Source } from './source/source';

export type { ReadOptions };

/** A grid may be far larger than the memory, so it is read where it lies. */
async function readOne(source: Source): Promise<Content> {
  const grid = await gridOnDisk(source);
  if (!grid) return readContent(await readBytes(source), companionsOnDisk(source), source);
  refuseSheet(source);
  return { dataset: await readGrid(grid, source) };
}

async function readAndJoin(sources: Source[], { meridian, decimal }: ReadOptions): Promise<Dataset> {
  const atlases: Atlas[] = [];
  const casts: RawTable[] = [];
  for (const source of sources) {
    const content = await readOne(source);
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
export async function readDataset(paths: readonly string[], options: ReadOptions, wanted?: string[]): Promise<Dataset> {
  checkReadOptions(options);
  const sources = paths.map((path) => new Source(path, { ...options, wanted }));
  const dataset = await readAndJoin(sources, options);
  return { ...dataset, warn: (code, message) => options.onWarning?.({ code, message }) };
}

/**
 * Reads delimited text, .xlsx, Parquet, GeoJSON, a shapefile, a GeoPackage, NetCDF, GeoTIFF or an ocean data file,
 * compressed or not; `'-'` is standard input. Several World Ocean Atlas or WHP-Exchange files are joined. A column of
 * numbers comes back as a `Float64Array` with NaN for a missing value, any other as text. A geometry gives `longitude`
 * and `latitude`.
 */
export async function readTable(
  path: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): Promise<Record<string, Float64Array | string[]>> {
  return tableOf(await readDataset(checkPaths(path), options));
}
