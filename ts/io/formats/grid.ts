// NetCDF and GeoTIFF. Their readers, in ts/io/grids, run in a process of their own and take only what is asked for.
import { mkdtemp, open, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { canonicalLongitude } from '../../geometry/frame';
import { rememberSpelling } from '../../table/spelling';
import { declareLocation, type Shapes, featuresOf } from '../columns/features';
import type { DataColumn, Dataset } from '../columns/dataset';
import type { GridFormat, StoredGrid } from '../grids/answer';
import type { GridTable } from '../grids/cut';
import { sidePaths } from '../grids/sides';
import { stemOf } from './companions';
import { fileError, type Source, STANDARD_STREAM } from '../source/source';
import { inOneProcess } from './unpack';

/** One from an archive or a pipe is still in memory. */
export interface FoundGrid extends StoredGrid {
  /** Its own bytes, and those of any side files that came with it, in the order of `sidePaths`. */
  bytes?: Buffer;
  sides?: (Buffer | undefined)[];
  /** The path that was given for it, which an archive's members share. */
  origin: string;
}

/** On the heap: an array's slot. */
const SLOT_BYTES = 8;
const POINTS_A_BATCH = 2048;

export function gridFormatOf(bytes: Buffer): GridFormat | undefined {
  const head = bytes.toString('latin1', 0, 8);
  if (['CDF\x01', 'CDF\x02', 'CDF\x05'].includes(head.slice(0, 4))) return 'netcdf';
  if (head === '\x89HDF\r\n\x1a\n') return 'netcdf4';
  return /^(II[*+]\0|MM\0[*+])/.test(head) ? 'geotiff' : undefined;
}

export function foundGrid(format: GridFormat, { path, label, storedBytes }: Source, bytes?: Buffer): FoundGrid {
  const [beside, size] = [path.replace(/\.gz$/i, ''), Math.max(storedBytes, bytes?.length ?? 0)];
  return { format, path, beside, stem: basename(stemOf(path)), label, size, bytes, origin: path };
}

/** The file, if it is a grid that can be read in place. Only its first bytes are read. */
export async function gridOnDisk(source: Source): Promise<FoundGrid | undefined> {
  const { path } = source;
  try {
    // Looking into a pipe would take bytes from it.
    const stats = path === STANDARD_STREAM ? undefined : await stat(path);
    if (!stats?.isFile()) return undefined;
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(8)).finally(() => file.close());
    source.storedBytes = stats.size;
    const format = gridFormatOf(buffer);
    return format && foundGrid(format, source);
  } catch (error) {
    throw fileError('read', source.label, error);
  }
}

function columnsOf(table: GridTable, source: Source): DataColumn[] {
  return table.columns.map(({ name, values, labels, unit }) => {
    if (labels) source.spend(SLOT_BYTES * table.rows);
    const cells = labels ? Array.from(values, (code) => labels[code] ?? '') : new Float64Array(values);
    if (unit) rememberSpelling(cells, { unit });
    return { name, values: cells };
  });
}

export function datasetOf(table: GridTable, source: Source): Dataset {
  const { rows, system } = table;
  const own = columnsOf(table, source);
  const aliases = table.columns.flatMap(({ alias }, at) => (alias ? [{ ...own[at], name: alias, derived: true }] : []));
  const columns = [...own, ...aliases];
  const [first, second] = table.location?.map((at) => own[at]) ?? [];
  if (!first) return { columns, rows };

  const [x, y] = [first.values, second.values] as Float64Array[];
  const declared = declareLocation([x, y], system, source);
  const point = (row: number) => {
    const coordinates = [declared.space === 'lonlat' ? canonicalLongitude(x[row], 0) : x[row], y[row]];
    return coordinates.every(Number.isFinite) ? { type: 'Point', coordinates } : null;
  };
  const shapes: Shapes = async function* () {
    for (let start = 0; start < rows; start += POINTS_A_BATCH) {
      yield Array.from({ length: Math.min(POINTS_A_BATCH, rows - start) }, (_, offset) => point(start + offset));
      await new Promise(setImmediate);
    }
  };
  return {
    columns,
    rows,
    geo: { ...declared, location: [first.name, second.name], features: featuresOf(shapes, own) },
  };
}

/** Those in memory go through temporary files, which last as long as the work. So does their reading process. */
export async function withFiles<T>(grids: FoundGrid[], work: (files: StoredGrid[]) => Promise<T>): Promise<T> {
  let folder: string | undefined;
  async function stored({ bytes, sides, ...grid }: FoundGrid, place: number): Promise<StoredGrid> {
    if (!bytes) return grid;
    const path = join((folder ??= await mkdtemp(join(tmpdir(), 'scvc-'))), `${place}.grid`);
    await writeFile(path, bytes);
    for (const [k, side] of sidePaths(path).entries()) if (sides?.[k]) await writeFile(side, sides[k]);
    return { ...grid, path, beside: sides ? path : grid.beside };
  }
  try {
    const files: StoredGrid[] = [];
    for (const [place, grid] of grids.entries()) {
      files.push(
        await stored(grid, place).catch((error: unknown) => {
          throw fileError('read', `${grid.label} through a temporary file`, error);
        }),
      );
    }
    return await inOneProcess(files, () => work(files));
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
