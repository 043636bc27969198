import { types } from 'node:util';
import { ScvcError } from '../base/errors';
import { LIMITS } from '../base/limits';
import type { Column } from '../base/types';
import { show } from '../base/wording';
import { FEATURE_COORDINATES, featureLocation } from './geojson';
import { type Factor, namesIn, parseExpression } from './expressions';
import { findColumn, unitIn, unknownColumn } from './names';
import type { DecimalMark } from './numbers';
import { type Geometries, type Placement, placementOf, polygonsBehind } from './placed';
import { couldBeDegrees, isDeclared, type ReferenceSystem, spaceOf, systemOfMember } from './reference-system';
import { spellingOf } from './spelling';

/** A column's cells, copied, so that the caller may change the table once `fit` has returned its promise. */
export interface Cells extends Factor {
  cells: Column;
  /** The other factors, if the name asked for a product. */
  times?: Cells[];
  /** If a geometry gave it. */
  placement?: Placement;
  /** If its format declares it as text: the decimal mark of numbers in it. */
  textMark?: DecimalMark;
  /** If its file names one. */
  unit?: string;
  /** If it is a coordinate, and so may hold angles. */
  angular?: boolean;
}

export const factorsOf = (source: Cells): Cells[] => [source, ...(source.times ?? [])];

export const isExpression = ({ transforms, times }: Cells): boolean => transforms.length > 0 || times !== undefined;

export function badCell({ column, cells }: Cells, row: number, expected: string, advice = ''): ScvcError {
  const message = `Column ${show(column)}, row ${row}: expected ${expected}, but got ${show(cells[row])}.${advice}`;
  return new ScvcError('INVALID_VALUE', message);
}

export function checkLengths([first, ...others]: Cells[]): void {
  const other = others.find(({ cells }) => cells.length !== first.cells.length);
  if (!other) return;
  throw new ScvcError(
    'INVALID_TABLE',
    `Expected columns of equal length, but ${show(first.column)} has ${first.cells.length} rows and ` +
      `${show(other.column)} has ${other.cells.length}.`,
  );
}

/** Any of the three forms of table, read by column. */
export interface Source {
  /** As `levels`, the numbers of a file come as it spelled them. */
  read(name: string, option: string, as?: 'levels'): Cells;
  /** Where the table has a geometry: its locations. */
  locations?: () => [Cells, Cells];
  /** And the geometry itself, if it may have polygons. */
  geometries?: Geometries;
}

const FEATURES_A_BATCH = 256;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function checkSize(count: number, what: 'rows' | 'columns'): void {
  if (count <= LIMITS[what]) return;
  throw new ScvcError('LIMIT_EXCEEDED', `The table has ${count} ${what}, but the limit is ${LIMITS[what]}.`);
}

function reader(names: string[], copy: (column: string) => Column, allNames = () => names): Source['read'] {
  checkSize(names.length, 'columns');
  return (name, option) => {
    if (names.includes(name)) return { column: name, cells: copy(name), transforms: [] };
    const known = allNames();
    const find = (part: string) => findColumn(part, known);
    const factors = parseExpression(name, find)?.map((factor) => ({ ...factor, cells: copy(factor.column) }));
    if (!factors) throw unknownColumn(namesIn(name).find((part) => find(part) === undefined) ?? name, known, option);
    const [first, ...times] = factors;
    if (!times.length) return { ...first, unit: unitIn(first.column, name) };
    checkLengths(factors);
    return { ...first, times };
  };
}

function fromColumns(table: Record<string, unknown>): Source {
  const copy = (column: string): Column => {
    const cells = table[column];
    if (!Array.isArray(cells) && !types.isTypedArray(cells)) {
      throw new ScvcError('INVALID_TABLE', `Column ${show(column)}: expected an array, but got ${show(cells)}.`);
    }
    checkSize(cells.length, 'rows');
    if (cells.length === 0) return [];
    // A Buffer's own slice would share its memory.
    return Array.isArray(cells) ? cells.slice() : Uint8Array.prototype.slice.call(cells);
  };
  const names = Object.keys(table);
  const named = reader(names, copy);
  const read: Source['read'] = (name, option, as) => {
    const cells = named(name, option);
    const own = table[cells.column];
    const { levels, textMark, unit = cells.unit } = spellingOf(own);
    if (as && levels) return { ...cells, cells: levels() };
    const times = cells.times?.map((factor) => ({ ...factor, textMark: spellingOf(table[factor.column]).textMark }));
    return { ...cells, times, textMark, unit, placement: isExpression(cells) ? undefined : placementOf(own) };
  };
  // A column behind a getter may be costly, or throw, and no reader made it.
  const stored = (name: string): unknown => Object.getOwnPropertyDescriptor(table, name)?.value;
  const [x, y] = [0, 1].map((axis) => names.find((name) => placementOf(stored(name))?.axis === axis));
  if (x === undefined || y === undefined) return { read };
  return {
    read,
    locations: () => [read(x, "'coordinates'"), read(y, "'coordinates'")],
    geometries: polygonsBehind(stored(x)),
  };
}

/** Numbers go into a typed array, which spares the collector a box for each. */
function pluck(records: Record<string, unknown>[], column: string): Column {
  const numbers = new Float64Array(records.length);
  for (let i = 0; i < records.length; i++) {
    const cell = records[i][column];
    if (typeof cell !== 'number') return records.map((record) => record[column]);
    numbers[i] = cell;
  }
  return numbers;
}

function fromRows(rows: unknown[], cellsOf: (row: Record<string, unknown>) => unknown = (row) => row): Source {
  checkSize(rows.length, 'rows');
  // Plain loops: this runs before `fit` returns, and so cannot pause.
  const { isArray } = Array;
  const records = rows.slice() as Record<string, unknown>[];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const cells = isObject(row) && !isArray(row) ? cellsOf(row) : undefined;
    if (!isObject(cells)) throw new ScvcError('INVALID_TABLE', `Row ${i}: expected an object, but got ${show(row)}.`);
    records[i] = cells;
  }
  if (records.length === 0) return { read: (column) => ({ column, cells: [], transforms: [] }) };
  // The first row may lack a column that others have.
  let all: string[] | undefined;
  const allNames = () => {
    const seen = new Set<string>(all);
    if (!all) for (const record of records) for (const key in record) seen.add(key);
    checkSize(seen.size, 'columns');
    return (all ??= [...seen]);
  };
  return { read: reader(Object.keys(records[0]), (column) => pluck(records, column), allNames) };
}

function fromFeatures(features: unknown[], system: ReferenceSystem): Source {
  const properties = fromRows(features, (feature) => feature.properties ?? {});
  let cached: [Cells, Cells] | undefined;
  const locations = (): [Cells, Cells] => {
    if (cached) return cached;
    const axes = [new Float64Array(features.length), new Float64Array(features.length)];
    const planar = spaceOf(system, true) === 'plane';
    for (let i = 0; i < features.length; i++) {
      const location = featureLocation((features[i] as { geometry?: unknown }).geometry, i, planar);
      axes[0][i] = location[0];
      axes[1][i] = location[1];
    }
    const space = spaceOf(system, couldBeDegrees(axes[0], axes[1]));
    const along = (axis: 0 | 1) => ({
      column: FEATURE_COORDINATES[axis],
      cells: axes[axis],
      transforms: [],
      placement: { axis, space, system: isDeclared(system) && (space ?? !spaceOf(system, true)) ? system : undefined },
    });
    return (cached = [along(0), along(1)]);
  };
  const read: Source['read'] = (name, option) => {
    try {
      return properties.read(name, option);
    } catch (error) {
      const axis = FEATURE_COORDINATES.findIndex((candidate) => candidate === name);
      if (axis < 0) throw error;
      return locations()[axis];
    }
  };
  const taken = features.slice() as { geometry?: unknown }[];
  function* geometries() {
    for (let start = 0; start < taken.length; start += FEATURES_A_BATCH)
      yield taken.slice(start, start + FEATURES_A_BATCH).map(({ geometry }) => geometry);
  }
  return { read, locations, geometries };
}

export function openTable(table: unknown): Source {
  if (Array.isArray(table)) return fromRows(table);
  if (isObject(table) && table.type === 'FeatureCollection' && Array.isArray(table.features)) {
    return fromFeatures(table.features, systemOfMember(table.crs));
  }
  if (isObject(table) && !ArrayBuffer.isView(table) && typeof table.then !== 'function') return fromColumns(table);
  throw new ScvcError(
    'INVALID_TABLE',
    `Expected a table (an object of columns, an array of row objects, or a GeoJSON FeatureCollection), but got ${show(table)}.`,
  );
}
