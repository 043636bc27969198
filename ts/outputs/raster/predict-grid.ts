// A model's predictions as a GeoTIFF, a block of rows at a time, so that the memory does not grow with the map.
import { stateOf } from '../../api/model';
import { count } from '../../base/figures';
import type { Model } from '../../base/types';
import { list } from '../../base/wording';
import { checkPaths } from '../../io/source/options';
import { geoKeysOf, writeGeoTiff } from '../../io/writing/geotiff';
import { checkOutputs, writeSeekable } from '../../io/writing/output';
import { warnOfNoSystem } from '../../io/writing/positions';
import type { Session } from '../../runtime/session';
import { runTask } from '../../runtime/tasks';
import { bandsOf } from './bands';
import { type MapCells, type Resolved, withCells } from './cells';
import { gradientBands } from './gradients';
import { checkMapName, type GridOptions, type GridSummary, resolveGridOptions } from './options';

async function writeMap(model: Model, path: string, map: MapCells, { level, onWarning }: Resolved, session: Session) {
  const { encoding } = stateOf(model);
  const gradientsAt = gradientBands(stateOf(model), map.time);
  const { lattice, lacking } = map;
  const { signal, threads } = session;
  const warn = (code: string, message: string) => onWarning?.({ code, message });
  if (lacking.length) warn('NO_COVARIATES', `With no raster of ${list(lacking)}, the map holds only the coefficients.`);
  if (!geoKeysOf(lattice.system) && encoding.space !== 'section') warnOfNoSystem('GeoTIFF', warn);
  const tally = { cells: 0, far: 0 };

  async function* blocks() {
    for await (const { table, cells, length } of map.blocks()) {
      const prediction = await model.predictAsync(table, { level, missing: 'drop', threads, signal });
      tally.cells += prediction.predicted.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
      tally.far += prediction.extrapolated.reduce((sum, flag) => sum + flag, 0);
      const [x, y] = encoding.coordinates.map((name) => table[name] as Float64Array);
      yield bandsOf(prediction, await runTask(gradientsAt(x, y), session), !lacking.length, cells, length);
    }
    map.finish(tally.cells);
  }

  const bands = await writeSeekable(path, (file) => writeGeoTiff(file, lattice, blocks()));
  if (tally.far) {
    const fitted = `location${encoding.axis ? ` or ${encoding.axis.kind}` : ''}`;
    warn('EXTRAPOLATED', `Far from every fitted ${fitted}, and marked as extrapolated: ${count(tally.far, 'cell')}.`);
  }
  return { columns: lattice.columns, rows: lattice.rows, cells: tally.cells, bands };
}

/**
 * Writes a model's predictions and coefficients as a GeoTIFF with a named band for each: on cells of a given `size`
 * near the fitted locations, or on those of `rasters` of covariates. It runs off the event loop.
 */
export async function predictGrid(model: Model, path: string | URL, options: GridOptions): Promise<GridSummary> {
  const resolved = resolveGridOptions(options);
  const [target] = checkPaths([path]);
  checkMapName(target);
  checkOutputs([target], resolved.rasters);
  return withCells(stateOf(model), resolved, [], (map, session) => writeMap(model, target, map, resolved, session));
}
