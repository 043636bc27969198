// A table as GeoPackage and Parquet hold it: columns of one type each, and geometry as well-known binary.
import { type Geometry, locationOf } from '../../table/geojson';
import { type Dataset, freeName } from '../columns/dataset';
import { geojsonToWkb } from './hyparquet-writer';
import { type Location, pointAt } from './positions';

/** A column of results, to follow the input's. NaN is written as an empty cell, or as null. */
export interface ResultColumn {
  name: string;
  values: ArrayLike<number>;
}

export interface Field {
  name: string;
  type: 'integer' | 'real' | 'boolean' | 'text';
  /** Null for a missing value. */
  at(row: number): number | string | null;
}

export interface Shapes {
  /** Null for none, and for an empty one. */
  binary: (Uint8Array | null)[];
  /** GeoJSON's names, with " Z" for heights. */
  types: string[];
  /** West, south, east and north. Infinite if there is no geometry. */
  box: number[];
}

const MULTI = /^Multi/;

/** Returns a way to take names that differ in more than letter case, as SQL needs. */
export function namer(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    const lower = freeName(wanted.toLowerCase(), taken);
    taken.add(lower);
    return wanted + lower.slice(wanted.toLowerCase().length);
  };
}

function fieldOf(name: string, type: Field['type'], values: ArrayLike<number | string>): Field {
  return { name, type, at: (row) => (values[row] === '' || Number.isNaN(values[row]) ? null : values[row]) };
}

export async function fieldsOf({ columns }: Dataset, results: ResultColumn[]): Promise<Field[]> {
  const fields: Field[] = [];
  for (const { name, values, typed, derived, ofGeometry } of columns) {
    if (derived || ofGeometry) continue;
    if (Array.isArray(values)) fields.push(fieldOf(name, 'text', values));
    else if (!values.every((value) => Number.isSafeInteger(value) || Number.isNaN(value))) {
      fields.push(fieldOf(name, 'real', values));
    } else {
      const flags = (await typed?.())?.some((cell) => typeof cell === 'boolean');
      fields.push(fieldOf(name, flags ? 'boolean' : 'integer', values));
    }
  }
  const isWhole = (values: unknown) => values instanceof Int32Array || values instanceof Uint8Array;
  return [...fields, ...results.map(({ name, values }) => fieldOf(name, isWhole(values) ? 'integer' : 'real', values))];
}

async function* geometriesOf({ geo, rows }: Dataset, location: Location): AsyncGenerator<(Geometry | null)[]> {
  if (!geo) yield Array.from({ length: rows }, (_, row) => pointAt(location, row));
  else for await (const batch of geo.features()) yield batch.map((each) => (each as { geometry: Geometry }).geometry);
}

/** Widens the box to hold these nested positions, and says whether they have heights. */
function enclose(part: unknown, box: number[]): boolean {
  if (!Array.isArray(part)) {
    const { coordinates, geometries } = (part ?? {}) as Record<string, unknown>;
    return enclose(coordinates ?? geometries ?? [], box);
  }
  if (typeof part[0] !== 'number') return part.map((member) => enclose(member, box)).includes(true);
  for (const axis of [0, 1]) {
    box[axis] = Math.min(box[axis], part[axis] as number);
    box[axis + 2] = Math.max(box[axis + 2], part[axis] as number);
  }
  return part.length > 2;
}

/** The same shape as the only member of its Multi type, whose code is 3 more. */
function asMulti(single: Uint8Array): Uint8Array {
  const multi = Buffer.concat([Buffer.of(1, 0, 0, 0, 0, 1, 0, 0, 0), single]);
  multi.writeUInt32LE(multi.readUInt32LE(10) + 3, 1);
  return multi;
}

export async function shapesOf(input: Dataset, location: Location): Promise<Shapes> {
  const binary: Shapes['binary'] = [];
  const typeOfRow: string[] = [];
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for await (const batch of geometriesOf(input, location)) {
    for (const geometry of batch) {
      const present = geometry && !Number.isNaN(locationOf(geometry, true)?.[0]);
      typeOfRow.push(present ? geometry.type + (enclose(geometry, box) ? ' Z' : '') : '');
      // A copy, as the library returns a view of a far larger buffer.
      binary.push(present ? Buffer.from(geojsonToWkb(geometry as Parameters<typeof geojsonToWkb>[0])) : null);
    }
  }
  const types = [...new Set(typeOfRow)].filter(Boolean).sort();
  // A GIS makes a layer of each type, so polygons join multipolygons.
  if (types.length !== 2 || types[0].replace(MULTI, '') !== types[1].replace(MULTI, '')) return { binary, types, box };
  const joined = binary.map((shape, row) => (shape && !MULTI.test(typeOfRow[row]) ? asMulti(shape) : shape));
  return { binary: joined, types: types.filter((type) => MULTI.test(type)), box };
}
