// A grid as a table: a row for each selected cell that has a value.
import type { ReferenceSystem } from '../../table/reference-system';
import type { Source } from '../source/source';
import type { Layout } from './layout';
import { eastOf, type Selection } from './selection';
import { clockOf } from './times';
import { type Coded, labeller, lengthOf, readRuns } from './values';
import { isAxis, product, stridesOf, textOf, type Variable } from './variable';

export interface GridTable {
  /** `alias` is the file's own name for a coordinate that is named for its role. */
  columns: (Coded & { name: string; alias?: string; unit: string })[];
  rows: number;
  /** The places of the two columns that put a row on a map. */
  location?: number[];
  system: ReferenceSystem;
}

const NAMED_ROLES = ['longitude', 'latitude', 'depth', 'time'] as const;

/** Returns where a cell of the grid lies among the values of a variable, which may lack some dimensions. */
function indexer(variable: Variable, dimensions: string[], shape: number[]): (cell: number) => number {
  if (String(variable.dimensions) === String(dimensions)) return (cell) => cell;
  const places = variable.dimensions.map((name) => dimensions.indexOf(name));
  const strides = stridesOf(shape);
  // As 32-bit integers, which divide several times as fast as other numbers.
  const [outer, sizes] = [strides, shape].map((all) => Int32Array.from(places, (k) => all[k]));
  const inner = Int32Array.from(stridesOf([...sizes]));
  return (cell) => {
    let index = 0;
    for (let j = 0; j < sizes.length; j++) index += (((cell / outer[j]) | 0) % sizes[j]) * inner[j];
    return index;
  };
}

function withDates(variable: Variable, cells: Coded, source: Source): Coded {
  const clock = cells.labels ? undefined : clockOf(variable);
  if (!clock) return cells;
  if (clock.years) return { values: cells.values.map(clock.years) };
  const { labels, code } = labeller(source);
  return { values: cells.values.map((value) => code(clock.text(value))), labels };
}

/** A section along a meridian or a parallel is no map. */
function isSection({ location, dimensions }: Layout, shape: number[]): boolean {
  if (!location?.every(isAxis)) return false;
  const across = location.map(({ name }) => shape[dimensions.indexOf(name)]);
  return across.includes(1) && product(shape) > product(across);
}

export async function cut(layout: Layout, { runs, filters, west }: Selection, source: Source): Promise<GridTable> {
  const { dimensions, coordinates, variables, roles, location, system } = layout;
  const shape = runs.map(lengthOf);
  const size = product(shape);
  const all = [...new Set([...coordinates, ...variables])];
  source.checkGrid(size, variables.length, all.length);

  const read = new Map<Variable, Coded & { at: (cell: number) => number }>();
  for (const variable of all) {
    const own = variable.dimensions.map((name) => runs[dimensions.indexOf(name)]);
    read.set(variable, { ...(await readRuns(variable, own, source)), at: indexer(variable, dimensions, shape) });
  }
  const cellsOf = (variable: Variable) => read.get(variable) as Coded & { at: (cell: number) => number };

  const measured = variables.filter(({ kind, shape: own }) => kind === 'number' && own.length === shape.length);
  const proper = measured.filter((each) => !coordinates.includes(each));
  const deciding = (proper.length ? proper : measured).map(cellsOf);
  const tests = Array.from(filters, ([variable, keeper]) => ({
    ...cellsOf(variable),
    keeps: keeper(cellsOf(variable)),
  }));
  const kept = new Int32Array(size);
  let rows = 0;
  for (let cell = 0; cell < size; cell++) {
    if (deciding.length && deciding.every(({ values, at }) => Number.isNaN(values[at(cell)]))) continue;
    if (tests.every(({ values, at, keeps }) => keeps(values[at(cell)]))) kept[rows++] = cell;
  }
  if (!rows) throw source.invalid(`no cell ${source.options.select ? 'that was selected ' : ''}has a value.`);

  const taken = new Set(all.map(({ name }) => name));
  const columns = all.map((variable) => {
    const { at, ...stored } = cellsOf(variable);
    read.delete(variable);
    const { values: byIndex, labels } = withDates(variable, stored, source);
    const role = NAMED_ROLES.find((each) => roles.get(each) === variable);
    const turned = role === 'longitude' && west !== undefined ? byIndex.map((value) => eastOf(west, value)) : byIndex;
    const values = new Float64Array(rows);
    for (let row = 0; row < rows; row++) values[row] = turned[at(kept[row])];
    const renamed = role && !taken.has(role);
    return {
      values,
      labels,
      unit: textOf(variable, 'units'),
      ...(renamed ? { name: role, alias: variable.name } : { name: variable.name }),
    };
  });
  const places = isSection(layout, shape) ? undefined : location?.map((variable) => all.indexOf(variable));
  return { columns, rows, location: places, system };
}
