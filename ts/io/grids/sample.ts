// A grid as a raster: its cells' centres, and its values at any places.
import { ScvcError } from '../../base/errors';
import { show } from '../../base/wording';
import { range } from '../../geometry/frame';
import { isCircular, type ReferenceSystem } from '../../table/reference-system';
import type { Source } from '../source/source';
import type { Layout } from './layout';
import { dateKey, calendarOf, edgesAround, edgesGiven, lastUpTo, type Layers } from './periods';
import { eastOf, type Selection } from './selection';
import { clockOf } from './times';
import { lengthOf, readRuns, readWhole, type Run } from './values';
import { isAxis, product, stridesOf, type Variable } from './variable';

export interface Raster {
  bands: string[];
  /** The centres of the selected columns and rows, in ascending order. */
  axes: Float64Array[];
  system: ReferenceSystem;
  /** Along its other dimensions that have coordinates. */
  layers: Layers[];
}

export interface Wanted {
  /** x and y, in the raster's system. */
  places: Float64Array[];
  /** By dimension: each place's index along it, or -1. */
  at: Record<string, Int32Array>;
  bands: string[];
}

/** For a variable that is stored in one piece: how much to read at once along its last two dimensions. */
const WINDOW = [64, 1024];
/** Of the values in a block, which may be a whole image. */
const MOST_AT_ONCE = 2 ** 22;
/** A place this share of a cell from an edge is on it. */
const ROUNDING = 1e-9;

const indicesIn = (runs: Run[]) =>
  Int32Array.from(runs.flatMap(([start, count]) => Array.from({ length: count }, (_, i) => start + i)));

async function boundsOf(axis: Variable, { bounds }: Layout, source: Source): Promise<Float64Array | undefined> {
  const edges = bounds.get(axis);
  return edges && (await readWhole({ ...edges, factor: axis.factor }, source)).values;
}

/** Longitudes in one piece, as 358, 359, 360, 361 for 358, 359, 0, 1. Those that go right round stay as they are. */
function inOnePiece(longitudes: Float64Array, west?: number): Float64Array {
  const turned = west === undefined ? longitudes : longitudes.map((value) => eastOf(west, value));
  const sorted = turned.toSorted();
  const gaps = sorted.map((value, i) => value - (sorted[i - 1] ?? sorted[sorted.length - 1] - 360));
  const widest = gaps.reduce((best, gap, i) => (gap > gaps[best] ? i : best), 0);
  return gaps[0] > 0 && gaps[widest] > 1.5 * gaps[0] ? turned.map((value) => eastOf(sorted[widest], value)) : turned;
}

/** The selected cells along x and y, in ascending order, each with its index in the file and its edges. */
async function axesOf(layout: Layout, { runs, filters, west }: Selection, source: Source) {
  const { location, system } = layout.lattice ?? layout;
  if (!location)
    throw source.invalid('it has no coordinates for its cells, or only a GeoTransform attribute, which is not read.');
  if (!location.every(isAxis) || filters.size) {
    const advice = 'Warp it to a plain grid, as with gdalwarp, or read its cells as a table.';
    throw source.invalid(`its cells do not lie in rows and columns of two coordinates. ${advice}`);
  }
  const axes = [];
  for (const [k, variable] of location.entries()) {
    const { values } = await readWhole(variable, source);
    const circular = k === 0 && isCircular(system);
    const selected = indicesIn(runs[layout.dimensions.indexOf(variable.name)]);
    const stored = Float64Array.from(selected, (index) => values[index]);
    if (stored.some(Number.isNaN)) throw source.invalid(`${show(variable.name)} has missing values.`);
    const places = circular ? inOnePiece(stored, west) : stored;
    const order = Int32Array.from(places.keys()).sort((a, b) => places[a] - places[b]);
    const [indices, centers] = [order.map((at) => selected[at]), Float64Array.from(order, (at) => places[at])];
    const given = edgesGiven(await boundsOf(variable, layout, source), indices)?.map((edges) =>
      edges.map((edge, i) => edge + centers[i] - values[indices[i]]),
    );
    // Bounds that were wrapped round, or left in another unit, tell nothing.
    const sound = given?.[0].every(
      (low, i) => low <= centers[i] && centers[i] <= given[1][i] && !(low < centers[i - 1]),
    );
    const step = variable.step ?? Math.abs((values[indices[0] + 1] ?? values.at(-2) ?? values[0]) - values[indices[0]]);
    const [lows, highs] = given && sound ? given : edgesAround(centers, Infinity, step);
    axes.push({ name: variable.name, indices, centers, lows, highs, circular });
  }
  return axes;
}

function bandsOf(layout: Layout, source: Source): Variable[] {
  const { location = [] } = layout.lattice ?? layout;
  return layout.variables.filter(
    (each) =>
      each.kind === 'number' &&
      !layout.coordinates.includes(each) &&
      (!each.isMask || source.options.variables?.includes(each.name)) &&
      location.every(({ name }) => each.dimensions.includes(name)),
  );
}

async function layersAlong(variable: Variable, layout: Layout, { runs }: Selection, source: Source): Promise<Layers> {
  const [dimension = variable.name] = variable.dimensions;
  const indices = indicesIn(runs[layout.dimensions.indexOf(dimension)] ?? [[0, 1]]);
  const [{ values: all }, edges] = [await readWhole(variable, source), await boundsOf(variable, layout, source)];
  const clock = clockOf(variable);
  const meant = clock?.seconds ?? Number;
  const values = Float64Array.from(indices, (index) => meant(all[index]));
  const bounds =
    edges && new Float64Array(2 * indices.length).map((_, k) => meant(edges[2 * indices[k >> 1] + (k % 2)]));
  const role = [...layout.roles].find(([, each]) => each === variable)?.[0];
  // Atlases date their usual year as the year 0 or 1.
  const dateless = clock && values.every((seconds) => Number(dateKey(seconds, calendarOf(clock), 1)) <= 1);
  const cyclic = dateless || ['climatology', 'modulo'].some((name) => variable.attributes.has(name));
  return { dimension, role, indices, values, bounds, calendar: clock?.calendar, cyclic };
}

export async function outline(layout: Layout, selection: Selection, source: Source): Promise<Raster> {
  const axes = await axesOf(layout, selection, source);
  const time = layout.roles.get('time');
  const layers = [];
  for (const each of layout.coordinates) {
    const along = each === time ? each.shape.length < 2 : isAxis(each) && each.name !== time?.dimensions[0];
    if (!along || each.kind !== 'number' || axes.some(({ name }) => name === each.dimensions[0])) continue;
    layers.push(await layersAlong(each, layout, selection, source));
  }
  const bands = bandsOf(layout, source).map(({ name }) => name);
  return { bands, axes: axes.map(({ centers }) => centers), system: (layout.lattice ?? layout).system, layers };
}

/** By place: the index in the file of the cell that holds it, or -1. As in GDAL, an edge is the east and the south cell's. */
function cellsAt(places: Float64Array, axis: Awaited<ReturnType<typeof axesOf>>[0], side: number): Int32Array {
  const { lows, highs, indices, circular } = axis;
  const slack = ROUNDING * (highs[0] - lows[0]);
  return new Int32Array(places.length).map((_, i) => {
    const place = circular ? eastOf(lows[0], places[i]) : places[i];
    const at = Math.max(0, lastUpTo(lows, place + side * slack));
    return place >= lows[at] - 2 * slack && place <= highs[at] + 2 * slack ? indices[at] : -1;
  });
}

function runAround(indices: Int32Array, members: number[]): Run {
  const [first, last] = range(members.map((i) => indices[i]));
  return [first, last - first + 1];
}

/** Some bands' values at some cells, given by their indices along each dimension. Each block that holds one is read once. */
async function valuesAt(bands: Variable[], along: Int32Array[], source: Source): Promise<Float64Array[]> {
  const [{ shape, chunks: own = shape.map((_, k) => WINDOW[k + 2 - shape.length] ?? 1) }] = bands;
  const chunks = own.map((size, k) =>
    Math.max(1, Math.min(size, Math.floor(MOST_AT_ONCE / product(own.slice(k + 1))))),
  );
  const strides = stridesOf(shape.map((size, k) => Math.ceil(size / chunks[k])));
  const blocks = new Map<number, number[]>();
  for (let i = 0; i < along[0].length; i++) {
    let key = 0;
    for (let k = 0; k < along.length; k++)
      key += along[k][i] < 0 ? NaN : Math.floor(along[k][i] / chunks[k]) * strides[k];
    if (key >= 0 && !blocks.get(key)?.push(i)) blocks.set(key, [i]);
  }
  const found = bands.map(() => new Float64Array(along[0].length).fill(NaN));
  for (const [, members] of [...blocks].sort(([a], [b]) => a - b)) {
    const box = along.map((indices) => runAround(indices, members));
    const steps = stridesOf(box.map(([, count]) => count));
    const cells = members.map((i) => along.reduce((sum, indices, k) => sum + (indices[i] - box[k][0]) * steps[k], 0));
    const runs = box.map((run) => [run]);
    for (const [b, band] of bands.entries()) {
      const { values } = await readRuns(band, runs, source);
      members.forEach((i, member) => (found[b][i] = values[cells[member]]));
    }
  }
  return found;
}

export async function sample(layout: Layout, selection: Selection, { places, at, bands }: Wanted, source: Source) {
  const axes = await axesOf(layout, selection, source);
  const given = new Map([
    ...Object.entries(at),
    ...axes.map((axis, k) => [axis.name, cellsAt(places[k], axis, k ? -1 : 1)] as const),
  ]);
  function indicesAlong(name: string): Int32Array {
    const runs = selection.runs[layout.dimensions.indexOf(name)];
    if (given.has(name) || lengthOf(runs) === 1)
      return given.get(name) ?? new Int32Array(places[0].length).fill(runs[0][0]);
    const problem = `${source.label} has ${lengthOf(runs)} values of ${show(name)}, and nothing says which to read`;
    throw new ScvcError('INVALID_OPTION', `${problem}. Choose one with 'select' (--select ${name}=…).`);
  }
  const wanted = bands.map((name) => layout.variables.find((each) => each.name === name) as Variable);
  const found = new Map<Variable, Float64Array>();
  for (const band of wanted) {
    // A block may hold all the bands, so those that are stored alike are read together.
    const alike = wanted.filter(
      (each) => String([each.dimensions, each.chunks]) === String([band.dimensions, band.chunks]),
    );
    if (!found.has(band))
      (await valuesAt(alike, band.dimensions.map(indicesAlong), source)).forEach((values, k) =>
        found.set(alike[k], values),
      );
  }
  return wanted.map((band) => found.get(band) as Float64Array);
}
