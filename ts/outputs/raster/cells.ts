// The cells of a map as tables that a model can predict, a block of rows at a time.
import { ScvcError } from '../../base/errors';
import { count } from '../../base/figures';
import { runSteps } from '../../base/steps';
import { list, show } from '../../base/wording';
import { termsOf } from '../../design/design';
import { unseenLevel } from '../../design/groupings';
import { withFiles } from '../../io/formats/grid';
import { checkMet, openRasters } from '../../io/formats/rasters';
import type { StoredGrid } from '../../io/grids/answer';
import { stripRows } from '../../io/writing/geotiff';
import { effectRecords } from '../../model/effects-record';
import type { ModelState } from '../../model/state';
import { cores } from '../../runtime/machine';
import { Session } from '../../runtime/session';
import { runTask } from '../../runtime/tasks';
import { type Transform, transformAll } from '../../table/systems/reproject';
import { nearestSites, screen, standIns, subset, zonesOfSites } from './bands';
import { exposureLacking, gridsIn, groupingsLacking, suppliesFor, termsNeeded } from './covariates';
import { centersOf } from './lattice';
import type { resolveGridOptions } from './options';
import { planOf } from './plan';
import { timeAsked, timeOfMap } from './time';

/** Cells times terms in a block: enough that opening a raster again for each costs little. */
const BLOCK_VALUES = 2 ** 20;

export type Resolved = ReturnType<typeof resolveGridOptions>;

async function openCells(state: ModelState, files: StoredGrid[], options: Resolved, bands: string[], session: Session) {
  const { encoding } = state;
  const { size, missing = state.missing, variables, select, flagged, onWarning } = options;
  const { signal } = session;
  const warn = (code: string, message: string) => onWarning?.({ code, message });
  const [asked, { axis }] = [timeAsked(state, select), encoding];
  const layers = await openRasters(
    files,
    { variables, select, flagged, onWarning },
    axis?.kind === 'time' ? axis.name : undefined,
  );
  checkMet(layers, axis?.name);
  const { time, along } = timeOfMap(state, asked, layers, onWarning);
  const supplies = layers.length ? suppliesFor(encoding, layers, onWarning, bands) : [];
  const lacking = layers.length ? [] : termsNeeded(encoding).map(({ name }) => show(name));
  const exposure = exposureLacking(encoding, supplies);
  if (exposure && !lacking.length)
    warn('NO_EXPOSURE', `With no raster of ${show(exposure)}, the map is for one unit of it.`);
  const ungiven = groupingsLacking(encoding, supplies);
  const zones =
    ungiven[0] === encoding.zones && state.extension.kind === 'kriged'
      ? effectRecords(state, state.extension).zones
      : undefined;
  const [zoneOf, unseen] = [zones && zonesOfSites(state, zones), ungiven.filter((each) => each !== encoding.zones)];
  if (unseen.length) {
    warn(
      'NO_LEVELS',
      `With no raster of ${list(unseen.map(({ name }) => show(name)))}, the map leaves out their shifts.`,
    );
  }
  const { lattice, toModel, toLayer } = planOf(state, layers, size);
  const nearestTo = (size ?? zones) && (await runTask(nearestSites(state), session));
  const tally = { dropped: 0, unplaced: 0 };
  async function moved(transform: Transform | undefined, [x, y]: Float64Array[]) {
    const places = transform ? await runSteps(transformAll(transform, x, y), signal) : [x, y];
    tally.unplaced += places[0].filter(Number.isNaN).length;
    return places;
  }

  async function block(first: number, rows: number) {
    const all = centersOf(lattice, first, rows);
    const [x, y] = await moved(toModel, all);
    const onEarth = (i: number) => (encoding.space === 'lonlat' ? Math.abs(y[i]) <= 90 : !Number.isNaN(y[i]));
    const [placed, located] = subset([x, y, ...all], onEarth);
    const nearest = nearestTo && (await runTask(nearestTo(located[0], located[1]), session));
    const [kept, [across, down, ...centers]] = subset(located, (i) => !size || nearest?.near[i] === 1);
    const cells = kept.map((i) => placed[i]);
    const table = lacking.length ? standIns(state, cells.length) : {};
    if (exposure) table[exposure] ??= new Float64Array(cells.length).fill(1);
    if (zones) table[zones.name] = Array.from(kept, (i) => zoneOf?.[nearest?.sites[i] ?? 0]);
    for (const grouping of unseen) table[grouping.name] = new Array(cells.length).fill(unseenLevel(grouping));
    if (axis) table[axis.name] = new Array(cells.length).fill(time);
    for (const layer of layers) {
      const own = supplies.filter((supply) => supply.layer === layer);
      if (!own.length) continue;
      const [dimension, index = 0] = along.get(layer) ?? [];
      const at = dimension === undefined ? {} : { [dimension]: new Int32Array(cells.length).fill(index) };
      const found = await layer.read({
        places: await moved(toLayer.get(layer), centers),
        at,
        bands: own.map(({ band }) => band),
      });
      for (const [k, supply] of own.entries()) {
        tally.dropped += screen(supply, found[k], centers, missing === 'drop');
        table[supply.column] = found[k];
      }
    }
    [table[encoding.coordinates[0]], table[encoding.coordinates[1]]] = [across, down];
    return { table, cells, first, length: x.length };
  }

  async function* blocks() {
    const strip = stripRows(lattice);
    const step = strip * Math.max(1, Math.floor(BLOCK_VALUES / termsOf(encoding).length / (strip * lattice.columns)));
    for (let first = 0; first < lattice.rows; first += step) {
      yield await block(first, Math.min(step, lattice.rows - first));
      session.report(Math.min(1, (first + step) / lattice.rows));
      signal.throwIfAborted();
    }
  }

  /** `filled` counts the cells that got a value. */
  function finish(filled: number): void {
    if (filled === 0) {
      const reason = layers.length ? 'the rasters have no values there' : 'none has its centre near a fitted location';
      throw new ScvcError(
        'TOO_FEW_ROWS',
        `Every one of the map's ${lattice.columns} × ${lattice.rows} cells is empty: ${reason}.`,
      );
    }
    if (tally.dropped)
      warn('CELLS_DROPPED', `Left empty, as the model cannot take them: ${count(tally.dropped, 'value')}.`);
    if (tally.unplaced)
      warn(
        'CELLS_UNPLACED',
        `Left empty, as they have no position in the model's system or a raster's: ${count(tally.unplaced, 'cell')}.`,
      );
  }
  return { lattice, time, lacking, blocks, finish };
}

export type MapCells = Awaited<ReturnType<typeof openCells>>;

/** `bands` are read beside those that the model needs. */
export async function withCells<T>(
  state: ModelState,
  options: Resolved,
  bands: string[],
  use: (cells: MapCells, session: Session) => Promise<T>,
): Promise<T> {
  const { threads = Infinity, signal, onProgress } = options;
  const session = new Session(Math.min(threads, cores()), signal, ({ fraction }) => onProgress?.({ fraction }));
  try {
    return await withFiles(await gridsIn(options.rasters), async (files) =>
      use(await openCells(state, files, options, bands, session), session),
    );
  } catch (error) {
    session.signal.throwIfAborted();
    throw error;
  } finally {
    session.close();
  }
}
