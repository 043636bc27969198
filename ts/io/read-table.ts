import { ScvcError } from '../base/errors';
import { list } from '../base/wording';
import { joinAtlases, type Atlas } from './formats/atlas';
import { companionsOnDisk } from './formats/companions';
import { tableOf, type Dataset, type RawTable } from './columns/dataset';
import { stackCasts } from './formats/exchange';
import { type Content, readContent, refuseSheet } from './formats/detect';
import { datasetOf, type FoundGrid, gridOnDisk, withFiles } from './formats/grid';
import { checkMet, openRasters } from './formats/rasters';
import { askGrid } from './formats/unpack';
import type { StoredGrid } from './grids/answer';
import { withRasters } from './raster-columns';
import { finishTable } from './columns/geometry-column';
import { checkPaths, checkReadOptions, type ReadOptions } from './source/options';
import { readBytes, Source } from './source/source';

export type { ReadOptions };

/** A grid may be far larger than the memory, so it is read where it lies. */
export async function readOne(source: Source): Promise<Content> {
  const grid = await gridOnDisk(source);
  if (!grid) return readContent(await readBytes(source), companionsOnDisk(source), source);
  refuseSheet(source);
  return { grids: [grid] };
}

function joinTables(tables: [Source, Content][], { decimal }: ReadOptions): Dataset | Promise<Dataset> {
  const sources = tables.map(([source]) => source);
  const atlases: Atlas[] = [];
  const casts: RawTable[] = [];
  for (const [source, content] of tables) {
    if ('atlas' in content && !casts.length) atlases.push(content.atlas);
    else if ('casts' in content && !atlases.length) casts.push(...content.casts);
    else if ('dataset' in content && sources.length === 1) return content.dataset;
    else {
      const use =
        'Several files can be joined only if all but the rasters are World Ocean Atlas files, or WHP-Exchange';
      throw new ScvcError('INVALID_OPTION', `${use}, and ${source.label} is of another kind.`);
    }
  }
  if (atlases.length) return joinAtlases(atlases);
  const [first] = sources;
  first.storedBytes = sources.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  return finishTable(stackCasts(casts, first), { mark: decimal, pointIsDecimal: true }, first);
}

/** Each option must have a file that it is for. */
function checkUse(options: ReadOptions, contents: [Source, Content][]): void {
  const refuse = (option: string, use: string) => new ScvcError('INVALID_OPTION', `Option '${option}' is for ${use}.`);
  const [[{ label }]] = contents;
  if (options.meridian !== undefined && !contents.some(([, content]) => 'atlas' in content)) {
    throw refuse('meridian', `files in the World Ocean Atlas layout, and ${label} is not`);
  }
  const cut = (['variables', 'select'] as const).find((option) => options[option] !== undefined);
  if (cut && !contents.some(([, content]) => 'grids' in content)) {
    throw refuse(cut, `NetCDF and GeoTIFF, and ${label} is neither`);
  }
}

/** The cells of the first grid, and of those that make one with it. The others are rasters, unless they came in its archive. */
async function readGrids(grids: FoundGrid[], files: StoredGrid[], source: Source) {
  const table = await askGrid({ kind: 'table', files }, source.options);
  const left = [...grids.keys()].filter((place) => !table.files.includes(place));
  const skipped = left.filter((place) => grids[place].sides && grids[place].origin === source.path);
  if (skipped.length) {
    const names = list(skipped.map((place) => grids[place].stem));
    source.warn(
      'SKIPPED_SHEETS',
      `what lies on other cells or times was left out: ${names}. Option 'sheet' picks one.`,
    );
  }
  const rest = left.filter((place) => !skipped.includes(place)).map((place) => files[place]);
  return { dataset: datasetOf(table, source), rest, read: [table] };
}

/** What the command knows beside the options. @internal */
export interface Purpose extends Pick<ReadOptions, 'wanted' | 'system' | 'usual' | 'dates'> {
  /** Gives the rows their places, before any raster is read there. */
  place?: (table: Dataset) => Promise<Dataset>;
}

/** @internal */
export async function readDataset(
  paths: readonly string[],
  options: ReadOptions,
  purpose: Purpose = {},
): Promise<Dataset> {
  checkReadOptions(options);
  const { place, ...known } = purpose;
  const contents: [Source, Content][] = [];
  for (const path of paths) {
    const source = new Source(path, { ...options, ...known, sheet: contents.length ? undefined : options.sheet });
    contents.push([source, await readOne(source)]);
  }
  checkUse(options, contents);
  const tables = contents.filter(([, content]) => !('grids' in content));
  const grids = contents.flatMap(([, content]) => ('grids' in content ? content.grids : []));
  const [[source]] = [...tables, ...contents];
  const whole = await withFiles(grids, async (files) => {
    const { dataset, rest, read } = tables.length
      ? { dataset: await joinTables(tables, options), rest: files, read: [] }
      : await readGrids(grids, files, source);
    const rasters = await openRasters(rest, options);
    checkMet([...read, ...rasters]);
    return withRasters((await place?.(dataset)) ?? dataset, rasters, source);
  });
  return { ...whole, warn: (code, message) => options.onWarning?.({ code, message }) };
}

/**
 * Reads delimited text, .xlsx, Parquet, GeoJSON, a shapefile, a GeoPackage, NetCDF, GeoTIFF or an ocean data file,
 * compressed or not; `'-'` is standard input. Several World Ocean Atlas or WHP-Exchange files are joined, and so are the
 * files of one grid. Rasters that follow a table are read at its rows. A column of
 * numbers comes back as a `Float64Array` with NaN for a missing value, any other as text. A geometry gives `longitude`
 * and `latitude`.
 */
export async function readTable(
  path: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): Promise<Record<string, Float64Array | string[]>> {
  return tableOf(await readDataset(checkPaths(path), options));
}
