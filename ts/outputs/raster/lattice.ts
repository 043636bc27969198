// The cells of a map: of a given size over the fitted locations, or those of a raster.
import { ScvcError } from '../../base/errors';
import { range, unbroken } from '../../geometry/frame';
import type { Raster } from '../../io/grids/sample';
import type { Lattice } from '../../io/writing/geotiff';
import { LIMITS } from '../../base/limits';
import type { ModelState } from '../../model/state';
import { isCircular } from '../../table/reference-system';

/** By how much of a cell a centre may miss an even spacing, as coordinates in single precision do. */
const UNEVENNESS = 0.05;

function checked(lattice: Lattice, advice: string): Lattice {
  const { columns, rows } = lattice;
  if (columns * rows <= LIMITS.mapCells && Math.max(columns, rows) <= LIMITS.mapSide) return lattice;
  const [cells, side] = [LIMITS.mapCells, LIMITS.mapSide].map((limit) => limit.toLocaleString('en-US'));
  const problem = `The map would have ${columns} × ${rows} cells, but the limit is ${cells}, and ${side} a side.`;
  throw new ScvcError('LIMIT_EXCEEDED', `${problem} ${advice}`);
}

/** Edges lie on multiples of the size, so that the maps of several models line up. */
export function latticeOver(state: ModelState, size: number[]): Lattice {
  const { space } = state.encoding;
  const axes = [space === 'lonlat' ? unbroken(state.x) : state.x, state.y];
  const [[west, east], [south, north]] = axes.map((axis, k) => {
    const [low, high] = range(axis).map((edge) => edge / size[k]);
    // A location on an edge belongs to the cell on its east, and on its south.
    return k === 0 ? [Math.floor(low), Math.floor(high) + 1] : [Math.ceil(low) - 1, Math.ceil(high)];
  });
  const corner = { west: west * size[0], north: north * size[1] };
  const lattice = { ...corner, size, columns: east - west, rows: north - south };
  return checked(lattice, `The size of a cell is in ${space === 'lonlat' ? 'degrees' : "the coordinates' unit"}.`);
}

export function latticeOf({ axes, system }: Raster, label: string): Lattice {
  const size = axes.map((centers) => {
    const step = (centers[centers.length - 1] - centers[0]) / (centers.length - 1);
    if (step > 0 && centers.every((center, i) => Math.abs(center - centers[0] - i * step) <= UNEVENNESS * step)) {
      return Number(step.toPrecision(14));
    }
    const problem = `The cells of ${label} are not evenly spaced in rows and columns, as a GeoTIFF's are.`;
    throw new ScvcError('INVALID_OPTION', `${problem} Give the size of the map's cells, as with --grid.`);
  });
  const [columns, rows] = axes.map(({ length }) => length);
  const west = axes[0][0] - size[0] / 2;
  const turn = isCircular(system) && west >= 180 ? 360 : 0;
  const corner = { west: west - turn, north: axes[1][rows - 1] + size[1] / 2 };
  return checked({ ...corner, size, columns, rows }, "Cut out a part with 'select', or choose larger cells.");
}

/** The centres of the cells in some rows. */
export function centersOf({ west, north, size, columns }: Lattice, first: number, rows: number): Float64Array[] {
  const [x, y] = [0, 1].map(() => new Float64Array(rows * columns));
  for (let cell = 0; cell < x.length; cell++) {
    x[cell] = west + ((cell % columns) + 0.5) * size[0];
    y[cell] = north - (first + Math.floor(cell / columns) + 0.5) * size[1];
  }
  return [x, y];
}
