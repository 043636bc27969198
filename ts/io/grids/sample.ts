// A grid as a raster: its cells' centres, and its values at any places.
import { ScvcError } from '../../base/errors';
import { range } from '../../geometry/frame';
import type { ReferenceSystem } from '../../table/reference-system';
import { show } from '../../base/wording';
import type { Source } from '../source/source';
import type { Layout } from './layout';
import { eastOf, type Selection } from './selection';
import { lengthOf, readRuns, readWhole, type Run } from './values';
import { isAxis } from './variable';

export interface Raster {
  bands: string[];
  /** The centres of the selected columns and rows, in ascending order. */
  axes: Float64Array[];
  system: ReferenceSystem;
}

/** Values to decode at a time, over all bands. */
const WINDOW_VALUES = 2 ** 23;

/** The selected centres along x and y, in ascending order, each with its index in the file. */
async function axesOf({ location, dimensions, roles }: Layout, { runs, filters, west }: Selection, source: Source) {
  if (!location?.every(isAxis) || filters.size) {
    const advice = 'Warp it to a plain grid, as with gdalwarp, or predict its cells as a table.';
    throw source.invalid(`its cells do not lie in rows and columns of two coordinates. ${advice}`);
  }
  const other = dimensions.find((name, k) => lengthOf(runs[k]) > 1 && !location.some((axis) => axis.name === name));
  if (other !== undefined) {
    throw new ScvcError('INVALID_OPTION', `A map needs one value of ${show(other)} in ${source.label}. Use 'select'.`);
  }
  const axes = [];
  for (const variable of location) {
    const { values } = await readWhole(variable, source);
    const circular = variable === roles.get('longitude');
    const placeOf = (index: number) => (circular && west !== undefined ? eastOf(west, values[index]) : values[index]);
    const indices = Int32Array.from(
      runs[dimensions.indexOf(variable.name)].flatMap(([start, count]) =>
        Array.from({ length: count }, (_, i) => start + i),
      ),
    ).sort((a, b) => placeOf(a) - placeOf(b));
    const centers = Float64Array.from(indices, placeOf);
    if (centers.some(Number.isNaN)) throw source.invalid(`${show(variable.name)} has missing values.`);
    axes.push({ name: variable.name, indices, centers, circular });
  }
  return axes;
}

const bandsOf = ({ variables, coordinates, location }: Layout) =>
  variables.filter(
    (each) =>
      each.kind === 'number' &&
      !coordinates.includes(each) &&
      location?.every(({ name }) => each.dimensions.includes(name)),
  );

export async function outline(layout: Layout, selection: Selection, source: Source): Promise<Raster> {
  const axes = (await axesOf(layout, selection, source)).map(({ centers }) => centers);
  return { bands: bandsOf(layout).map(({ name }) => name), axes, system: layout.system };
}

/** By place: the index in the file of the cell that holds it, or -1. */
function cellsAt(places: Float64Array, { centers, indices, circular }: Awaited<ReturnType<typeof axesOf>>[0]) {
  const last = centers.length - 1;
  const low = centers[0] - ((centers[1] ?? centers[0]) - centers[0]) / 2;
  const high = centers[last] + (centers[last] - (centers[last - 1] ?? centers[last])) / 2;
  return new Int32Array(places.length).map((_, i) => {
    const place = circular ? eastOf(low, places[i]) : places[i];
    if (!(place >= low && place <= high)) return -1;
    let [from, to] = [0, last];
    while (from < to) {
      const middle = (from + to) >> 1;
      if (place < (centers[middle] + centers[middle + 1]) / 2) to = middle;
      else from = middle + 1;
    }
    return indices[from];
  });
}

/** Some bands' values at some places, which are in the raster's system. Only windows that hold a place are read. */
export async function sample(
  layout: Layout,
  selection: Selection,
  wanted: { places?: Float64Array[]; bands?: string[] },
  source: Source,
) {
  const { places = [], bands: names = [] } = wanted;
  const axes = await axesOf(layout, selection, source);
  const [columns, rows] = axes.map((axis, k) => cellsAt(places[k], axis));
  const bands = names.flatMap((name) => layout.variables.find((each) => each.name === name) ?? []);
  const height = Math.max(1, Math.floor(WINDOW_VALUES / bands.length / axes[0].indices.length));
  const windows = new Map<number, number[]>();
  rows.forEach((row, i) => {
    const key = Math.floor(row / height);
    if (row >= 0 && columns[i] >= 0 && !windows.get(key)?.push(i)) windows.set(key, [i]);
  });

  const found = bands.map(() => new Float64Array(rows.length).fill(NaN));
  for (const members of windows.values()) {
    const [across, down] = [columns, rows].map((indices): Run => {
      const [first, last] = range(members.map((i) => indices[i]));
      return [first, last - first + 1];
    });
    for (const [b, band] of bands.entries()) {
      const [atX, atY] = axes.map(({ name }) => band.dimensions.indexOf(name));
      const runs = band.dimensions.map((name, k) =>
        k === atX ? [across] : k === atY ? [down] : selection.runs[layout.dimensions.indexOf(name)],
      );
      const { values } = await readRuns(band, runs, source);
      const [stepX, stepY] = atX > atY ? [1, across[1]] : [down[1], 1];
      for (const i of members) found[b][i] = values[(columns[i] - across[0]) * stepX + (rows[i] - down[0]) * stepY];
    }
  }
  return found;
}
