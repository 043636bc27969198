// Puts a shapefile's parts together.
import { count } from '../../base/figures';
import type { Geometry } from '../../table/geojson';
import { typeColumns } from '../columns/column-types';
import { type Companions, declaredSystem } from './companions';
import type { Dataset } from '../columns/dataset';
import { isDbf, readDbf } from './dbf';
import { withGeometry } from '../columns/features';
import { readShape, recordOffsets } from './shp';
import type { Source } from '../source/source';

/** Shapes enough for one turn of the event loop. */
const BATCH_BYTES = 1 << 16;

/** `bytes` is any of the .shp, .shx and .dbf files. A .dbf file alone is a table without geometry. */
export async function readShapefile(bytes: Buffer, beside: Companions, source: Source): Promise<Dataset> {
  const isIndex = /\.shx(\.gz)?$/i.test(source.path);
  const dbf = isDbf(bytes) ? bytes : await beside('dbf');
  const shp = isDbf(bytes) || isIndex ? await beside('shp') : bytes;
  if (!dbf || (isIndex && !shp)) {
    const missing = `it is part of a shapefile, and there is no .${dbf ? 'shp' : 'dbf'} file of the same name beside it`;
    throw source.invalid(`${missing}. Keep the parts together, or put them in one zip archive.`);
  }
  const page = (await beside('cpg'))?.toString('utf8', 0, 64) ?? '';
  const { columns, rows, deleted } = await readDbf(dbf, page, source);
  const style = { mark: source.options.decimal ?? '.', pointIsDecimal: true };
  const table = { columns: await typeColumns(columns, source, style), rows };
  if (!shp) return table;

  const offsets = recordOffsets(shp, await beside('shx'), source);
  if (offsets.length !== deleted.length) {
    throw source.invalid(
      `it has ${count(offsets.length, 'shape')}, but ${count(deleted.length, 'row')} in its .dbf file.`,
    );
  }
  const shapes = async function* () {
    let batch: (Geometry | null)[] = [];
    let [bytesRead, nextTurn] = [0, BATCH_BYTES];
    for (const [index, offset] of offsets.entries()) {
      if (deleted[index]) continue;
      const { geometry, size } = readShape(shp, offset, index, source);
      batch.push(geometry);
      if ((bytesRead += size) > shp.length) throw source.invalid('its shapes overlap in the file. It is damaged.');
      if (bytesRead < nextTurn) continue;
      yield batch;
      [batch, nextTurn] = [[], bytesRead + BATCH_BYTES];
      await new Promise(setImmediate);
    }
    yield batch;
  };
  return withGeometry(table, { shapes, system: await declaredSystem(beside) }, source);
}
