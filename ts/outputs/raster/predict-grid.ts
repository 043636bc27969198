// A model's predictions as a GeoTIFF, a block of rows at a time, so that the memory does not grow with the map.
import { ScvcError } from '../../base/errors';
import { checkPaths } from '../../io/source/options';
import { geoKeysOf, stripRows, writeGeoTiff } from '../../io/writing/geotiff';
import { checkOutputs, writeSeekable } from '../../io/writing/output';
import { warnOfNoSystem } from '../../io/writing/positions';
import { count } from '../../base/figures';
import { stateOf } from '../../api/model';
import type { ModelState } from '../../model/state';
import { Session } from '../../runtime/session';
import { runTask } from '../../runtime/tasks';
import { runSteps } from '../../base/steps';
import { cores } from '../../runtime/machine';
import { type Transform, transformAll } from '../../table/systems/reproject';
import { termsOf } from '../../design/design';
import { unseenLevel } from '../../design/groupings';
import type { Model } from '../../base/types';
import { list, show } from '../../base/wording';
import { bandsOf, nearness, screen, standIns, subset } from './bands';
import { groupingsLacking, openLayers, sampleLayer, suppliesFor, termsNeeded } from './covariates';
import { centersOf } from './lattice';
import { checkMapName, type GridOptions, type GridSummary, resolveGridOptions } from './options';
import { planOf } from './plan';

/** Cells times terms in a block: enough that starting a raster's reader for each costs little. */
const BLOCK_VALUES = 2 ** 20;

/** A map is of one time or depth, which `select` gives under that column's name. */
function timeOfMap({ encoding: { axis } }: ModelState, { select }: Pick<GridOptions, 'select'>) {
  if (!axis) return undefined;
  const time = select?.[axis.name];
  if (time === undefined || typeof time === 'object') {
    throw new ScvcError(
      'INVALID_OPTION',
      `The model changes with ${show(axis.name)}, so a map needs one value of it in 'select' (--select ${axis.name}=…).`,
    );
  }
  return time;
}

async function writeMap(model: Model, path: string, options: ReturnType<typeof resolveGridOptions>, session: Session) {
  const state = stateOf(model);
  const { encoding } = state;
  const { size, rasters, level, missing = state.missing, variables, select, onWarning } = options;
  const { signal, threads } = session;
  const warn = (code: string, message: string) => onWarning?.({ code, message });
  const time = timeOfMap(state, options);
  const layers = await openLayers(rasters, { variables, select, onWarning }, encoding.axis?.name);
  const supplies = layers.length ? suppliesFor(encoding, layers, onWarning) : [];
  const lacking = layers.length ? [] : termsNeeded(encoding).map(({ name }) => show(name));
  if (lacking.length) warn('NO_COVARIATES', `With no raster of ${list(lacking)}, the map holds only the coefficients.`);
  const unseen = groupingsLacking(encoding, supplies);
  if (unseen.length) {
    warn(
      'NO_LEVELS',
      `With no raster of ${list(unseen.map(({ name }) => show(name)))}, the map leaves out their shifts.`,
    );
  }
  const { lattice, toModel, toLayer } = planOf(state, layers, size);
  if (!geoKeysOf(lattice.system) && encoding.space !== 'section') warnOfNoSystem('GeoTIFF', warn);
  const nearData = size && (await runTask(nearness(state), session));
  const moved = async (transform: Transform | undefined, [x, y]: Float64Array[]) =>
    transform ? runSteps(transformAll(transform, x, y), signal) : [x, y];
  const tally = { cells: 0, far: 0, dropped: 0 };

  async function block(first: number, rows: number) {
    const all = centersOf(lattice, first, rows);
    const [x, y] = await moved(toModel, all);
    const near = nearData && (await runTask(nearData(x, y), session));
    const onEarth = (i: number) => (encoding.space === 'lonlat' ? Math.abs(y[i]) <= 90 : !Number.isNaN(y[i]));
    const [cells, [across, down, ...centers]] = subset([x, y, ...all], (i) => onEarth(i) && near?.[i] !== 0);
    const table = lacking.length ? standIns(state, cells.length) : {};
    for (const grouping of unseen) table[grouping.name] = new Array(cells.length).fill(unseenLevel(grouping));
    if (encoding.axis) table[encoding.axis.name] = new Array(cells.length).fill(time);
    for (const layer of layers) {
      const own = supplies.filter((supply) => supply.layer === layer);
      if (!own.length) continue;
      const found = await sampleLayer(layer, own, await moved(toLayer.get(layer), centers));
      for (const [k, supply] of own.entries()) {
        tally.dropped += screen(supply, found[k], centers, missing === 'drop');
        table[supply.column] = found[k];
      }
    }
    [table[encoding.coordinates[0]], table[encoding.coordinates[1]]] = [across, down];
    const prediction = await model.predictAsync(table, { level, missing: 'drop', threads, signal });
    tally.cells += prediction.predicted.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
    tally.far += prediction.extrapolated.reduce((sum, flag) => sum + flag, 0);
    return bandsOf(prediction, !lacking.length, cells, x.length);
  }

  async function* blocks() {
    const strip = stripRows(lattice);
    const step = strip * Math.max(1, Math.floor(BLOCK_VALUES / termsOf(encoding).length / (strip * lattice.columns)));
    for (let first = 0; first < lattice.rows; first += step) {
      yield await block(first, Math.min(step, lattice.rows - first));
      session.report(Math.min(1, (first + step) / lattice.rows));
      signal.throwIfAborted();
    }
    if (tally.cells) return;
    const reason = layers.length ? 'the rasters have no values there' : 'none has its centre near a fitted location';
    throw new ScvcError(
      'TOO_FEW_ROWS',
      `Every one of the map's ${lattice.columns} × ${lattice.rows} cells is empty: ${reason}.`,
    );
  }

  const bands = await writeSeekable(path, (file) => writeGeoTiff(file, lattice, blocks()));
  if (tally.dropped)
    warn('CELLS_DROPPED', `Left empty, as the model cannot take them: ${count(tally.dropped, 'value')}.`);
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
  const { threads = Infinity, signal, onProgress } = resolved;
  const session = new Session(Math.min(threads, cores()), signal, ({ fraction }) => onProgress?.({ fraction }));
  try {
    return await writeMap(model, target, resolved, session);
  } catch (error) {
    session.signal.throwIfAborted();
    throw error;
  } finally {
    session.close();
  }
}
