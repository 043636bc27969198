// NetCDF and GeoTIFF. Their readers, in ts/io/grids, run in a process of their own and take only what is asked for.
import { mkdtemp, open, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { canonicalLongitude } from '../../geometry/frame';
import { declareLocation, type Shapes, featuresOf } from '../columns/features';
import type { DataColumn, Dataset } from '../columns/dataset';
import type { GridFormat, GridRequest } from '../grids/answer';
import type { GridTable } from '../grids/cut';
import { fileError, type Source, STANDARD_STREAM } from '../source/source';
import { askGrid } from './unpack';

export type StoredGrid = Pick<GridRequest, 'format' | 'path'>;

/** On the heap: an array's slot. */
const SLOT_BYTES = 8;
const POINTS_A_BATCH = 2048;

export function gridFormatOf(bytes: Buffer): GridFormat | undefined {
  const head = bytes.toString('latin1', 0, 8);
  if (['CDF\x01', 'CDF\x02', 'CDF\x05'].includes(head.slice(0, 4))) return 'netcdf';
  if (head === '\x89HDF\r\n\x1a\n') return 'netcdf4';
  return /^(II[*+]\0|MM\0[*+])/.test(head) ? 'geotiff' : undefined;
}

/** The file, if it is a grid that can be read in place. Only its first bytes are read. */
export async function gridOnDisk(source: Source): Promise<StoredGrid | undefined> {
  const { path } = source;
  try {
    // Looking into a pipe would take bytes from it.
    const stats = path === STANDARD_STREAM ? undefined : await stat(path);
    if (!stats?.isFile()) return undefined;
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(8)).finally(() => file.close());
    source.storedBytes = stats.size;
    const format = gridFormatOf(buffer);
    return format && { format, path };
  } catch (error) {
    throw fileError('read', source.label, error);
  }
}

function columnsOf(table: GridTable, source: Source): DataColumn[] {
  return table.columns.map(({ name, values, labels }) => {
    if (labels) source.spend(SLOT_BYTES * table.rows);
    return { name, values: labels ? Array.from(values, (code) => labels[code] ?? '') : new Float64Array(values) };
  });
}

export async function readGrid(grid: StoredGrid, source: Source): Promise<Dataset> {
  const table = await askGrid({ ...grid, kind: 'table' }, source);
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

/** A grid from an archive or a pipe goes through a temporary file. */
export async function readGridBytes(format: GridFormat, bytes: Buffer, source: Source): Promise<Dataset> {
  let folder: string | undefined;
  try {
    folder = await mkdtemp(join(tmpdir(), 'scvc-'));
    const path = join(folder, 'grid');
    await writeFile(path, bytes);
    source.storedBytes = Math.max(source.storedBytes, bytes.length);
    return await readGrid({ format, path }, source);
  } catch (error) {
    throw fileError('read', `${source.label} through a temporary file`, error);
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
