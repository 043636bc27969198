// A model's total over the cells of a map.
import { stateOf } from '../../api/model';
import * as is from '../../base/checks';
import { ScvcError } from '../../base/errors';
import type { Model, Total, TotalOptions } from '../../base/types';
import { list } from '../../base/wording';
import { EARTH_RADIUS_KM } from '../../geometry/frame';
import type { Lattice } from '../../io/writing/geotiff';
import { krigedOnly } from '../../model/kriged-extension';
import { TOTAL_CHECKS } from '../../model/predictions';
import { isCircular } from '../../table/reference-system';
import { withCells } from './cells';
import { type GridOptions, resolveGridOptions } from './options';

/** A column that every map has: in the square of its coordinates' unit, or for degrees in km². */
export const CELL_AREA = 'cell_area';

function areaOf({ size, north, columns }: Lattice, inDegrees: boolean, cell: number): number {
  if (!inDegrees) return size[0] * size[1];
  const sineAt = (row: number) => Math.sin((Math.PI / 180) * Math.max(-90, Math.min(90, north - row * size[1])));
  const row = Math.floor(cell / columns);
  return EARTH_RADIUS_KM ** 2 * (Math.PI / 180) * size[0] * (sineAt(row) - sineAt(row + 1));
}

/** `weights` and `by` name bands of the rasters, the model's zones, or `CELL_AREA`. Empty cells are passed over. */
export async function totalOverGrid(model: Model, grid: GridOptions, given: TotalOptions): Promise<Total[]> {
  const state = stateOf(model);
  const options = is.checkAll(TOTAL_CHECKS, given);
  krigedOnly(state, 'totals');
  const bands = [options.weights, options.by].flatMap((name) =>
    name === undefined || [CELL_AREA, state.encoding.zones?.name].includes(name) ? [] : name,
  );
  return withCells(
    state,
    resolveGridOptions(grid),
    bands,
    async ({ lattice, lacking, blocks, finish }, { threads, signal }) => {
      if (lacking.length > 0)
        throw new ScvcError('INVALID_OPTION', `A total over a map needs a raster of ${list(lacking)}.`);
      const inDegrees = lattice.system ? isCircular(lattice.system) : state.encoding.space === 'lonlat';
      const whole = new Map<string, unknown[]>();
      for await (const { table, cells, first } of blocks()) {
        const areas = Array.from(cells, (cell) => areaOf(lattice, inDegrees, first * lattice.columns + cell));
        for (const [name, values] of Object.entries({ ...table, [CELL_AREA]: areas }))
          whole.set(name, (whole.get(name) ?? []).concat(Array.from(values)));
      }
      const totals = await model.total(Object.fromEntries(whole), { ...options, missing: 'drop', threads, signal });
      finish(totals.reduce((sum, { rows }) => sum + rows, 0));
      return totals;
    },
  );
}
