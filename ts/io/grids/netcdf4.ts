// NetCDF-4, which is HDF5 with a dimension scale for each dimension.
import { posix } from 'node:path';
import type * as Hdf5 from 'h5wasm/node' with { 'resolution-mode': 'import' };
import { ScvcError } from '../../base/errors';
import { show } from '../../base/wording';
import type { Source } from '../source/source';
import { closeAfterJob } from './handles';
import { defaultFill } from './netcdf';
import { forEachIndex, numbersOf, type Numbers, product, stridesOf, type Variable } from './variable';

const [INTEGER, FLOAT, STRING, ENUMERATION] = [0, 1, 3, 8];
/** Deflate, shuffle, Fletcher's checksum, szip, n-bit and scale-offset. Any other needs a plug-in. */
const LAST_BUILT_IN_FILTER = 6;
/** A variable that has a dimension's name without being its axis is stored under this prefix. */
const NOT_AN_AXIS = /^_nc4_non_coord_/;

async function library({ label }: Source): Promise<typeof Hdf5> {
  const hdf5 = await import('h5wasm/node').catch(() => {
    const advice = 'Install it beside scvc with "npm install h5wasm", or convert the file with "nccopy -k cdf5".';
    throw new ScvcError('LOAD_FAILED', `Cannot read ${label}: NetCDF-4 needs the package h5wasm. ${advice}`);
  });
  // Otherwise a failed read prints a message, and returns whatever was in memory.
  (await hdf5.ready).activate_throwing_error_handler();
  return hdf5;
}

function attributesOf(dataset: Hdf5.Dataset): Variable['attributes'] {
  const attributes: Variable['attributes'] = new Map();
  for (const [name, attribute] of Object.entries(dataset.attrs)) {
    const { type, size } = attribute.metadata;
    const value = [INTEGER, FLOAT, STRING].includes(type) ? attribute.value : null;
    if (ArrayBuffer.isView(value)) attributes.set(name, value);
    else if (type === STRING) attributes.set(name, ([value ?? []].flat() as string[]).join(' '));
    else if (value !== null) {
      const array = type === INTEGER ? BigInt64Array.of(BigInt(value as number)) : undefined;
      attributes.set(name, array ?? (size === 4 ? Float32Array : Float64Array).of(value as number));
    }
  }
  return attributes;
}

function readBox(dataset: Hdf5.Dataset, start: number[], count: number[], source: Source): Numbers | string[] {
  const { chunks, size } = dataset.metadata;
  source.checkLimit('blockBytes', product(chunks ?? []) * size);
  const foreign = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (foreign) {
    const problem = `${show(dataset.path)} is compressed with ${show(foreign.name || foreign.id)}, which is not read`;
    throw source.invalid(`${problem}. Copy it with "nccopy -F none -d 1".`);
  }
  const values = count.length ? dataset.slice(start.map((first, k) => [first, first + count[k]])) : dataset.value;
  if (ArrayBuffer.isView(values)) return values;
  if (Array.isArray(values)) return values as string[];
  return typeof values === 'string' ? [values] : Float64Array.of(Number(values));
}

/** A variable stores only the records that were written to it, so it may end before its unlimited dimension does. */
function padded(variable: Variable, shape: number[]): Variable {
  if (String(shape) === String(variable.shape)) return variable;
  async function read(start: number[], count: number[]) {
    const held = count.map((size, k) => Math.max(0, Math.min(size, variable.shape[k] - start[k])));
    const stored = product(held) ? await variable.read(start, held) : [];
    const whole = blankLike(stored, variable, product(count)) as unknown[];
    const strides = stridesOf(count);
    let next = 0;
    forEachIndex(
      held,
      (index) =>
        (whole[index.reduce((sum, at, k) => sum + at * strides[k], 0)] =
          variable.kind === 'text' ? stored[next++] : Number(stored[next++])),
    );
    return whole as Numbers | string[];
  }
  return { ...variable, shape, read };
}

/** Of the stored type, which tells how its attributes are meant, and full of its fill value. */
function blankLike(stored: Numbers | string[], variable: Variable, length: number): Numbers | unknown[] {
  if (variable.kind !== 'number') return variable.kind === 'text' ? new Array(length).fill('') : new Uint8Array(length);
  const fill = Array.isArray(stored) ? undefined : (numbersOf(variable, '_FillValue').at(0) ?? defaultFill(stored));
  if (fill === undefined || stored instanceof BigInt64Array || stored instanceof BigUint64Array) {
    return new Float64Array(length).fill(NaN);
  }
  return new (stored.constructor as typeof Float64Array)(length).fill(fill);
}

export async function openNetcdf4(path: string, source: Source): Promise<Variable[]> {
  const hdf5 = await library(source);
  const file = new hdf5.File(path, 'r');
  closeAfterJob(() => file.close());
  const paths = file.paths();
  source.checkLimit('columns', paths.length);
  // Links, and virtual datasets, lead to other files.
  const datasets = paths
    .map((each) => file.get(each))
    .filter((entity) => entity instanceof hdf5.Dataset)
    .filter(({ metadata }) => !metadata.virtual_sources?.length);
  const short = (whole: string) => posix.basename(whole).replace(NOT_AN_AXIS, '');
  const groupsOf = new Map<string, Set<string>>();
  for (const each of datasets) {
    groupsOf.set(short(each.path), (groupsOf.get(short(each.path)) ?? new Set<string>()).add(posix.dirname(each.path)));
  }
  const nameOf = (whole: string) => (groupsOf.get(short(whole))?.size === 1 ? short(whole) : whole.replace(/^\/+/, ''));

  const growing = new Set<string>();
  const variables = datasets.flatMap((dataset): Variable[] => {
    const { metadata } = dataset;
    const { shape, type } = metadata;
    const scale = dataset.get_scale_name();
    if (!shape || ![INTEGER, FLOAT, STRING, ENUMERATION].includes(type)) return [];
    if (scale?.startsWith('This is a netCDF dimension but not a netCDF variable')) return [];
    const character = type === STRING && !metadata.vlen && metadata.size === 1;
    // As text, each byte of a longer character would be decoded alone.
    if (character) Object.assign(metadata, { type: INTEGER, signed: false });
    const dimensions = shape.map((size, k) => {
      if (scale !== null) return k === 0 ? nameOf(dataset.path) : `dimension_${size}`;
      const attached = dataset.get_attached_scales(k).at(0);
      // Plain HDF5 names no dimensions.
      return attached === undefined ? `dimension_${k}_${size}` : nameOf(attached);
    });
    const kind = character ? 'character' : type === STRING ? 'text' : 'number';
    const read: Variable['read'] = (start, count) => readBox(dataset, start, count, source);
    dimensions.forEach((name, k) => metadata.maxshape?.[k] !== shape[k] && growing.add(name));
    const [attributes, chunks] = [attributesOf(dataset), metadata.chunks ?? undefined];
    return [{ name: nameOf(dataset.path), dimensions, shape, kind, attributes, chunks, read }];
  });
  const longest = (name: string) =>
    variables.reduce((most, { dimensions, shape }) => Math.max(most, shape[dimensions.indexOf(name)] ?? 0), 0);
  const sizes = new Map(Array.from(growing, (name) => [name, longest(name)]));
  return variables.map((each) =>
    padded(
      each,
      each.shape.map((size, k) => sizes.get(each.dimensions[k]) ?? size),
    ),
  );
}
