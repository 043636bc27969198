// NetCDF's classic formats (CDF-1, CDF-2 and CDF-5). The libraries for them load a whole variable, and lack CDF-5.
import { fstatSync, readSync } from 'node:fs';
import { show } from '../../base/wording';
import type { Source } from '../source/source';
import { forEachIndex, type Numbers, product, stridesOf, type Variable } from './variable';

interface Type {
  new (buffer: ArrayBuffer): Numbers;
  BYTES_PER_ELEMENT: number;
}

/** In the order of their codes, from 1. */
const TYPES: Type[] = [
  ...[Int8Array, Uint8Array, Int16Array, Int32Array, Float32Array, Float64Array],
  ...[Uint8Array, Uint16Array, Uint32Array, BigInt64Array, BigUint64Array],
];
const CHARACTER = 2;
const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];
/** Values this close together are read in one call, with the bytes between them. */
const WINDOW_BYTES = 1 << 16;

const padded = (bytes: number) => 4 * Math.ceil(bytes / 4);

/** Turns numbers of this size to the other byte order, in place. */
export function swapBytes(bytes: Buffer, size: number): void {
  if (size === 2) bytes.swap16();
  if (size === 3) for (let at = 0; at < bytes.length; at += 3) bytes.subarray(at, at + 3).reverse();
  if (size === 4) bytes.swap32();
  if (size === 8) bytes.swap64();
}

function typed(bytes: Buffer<ArrayBuffer>, type: Type): Numbers {
  swapBytes(bytes, type.BYTES_PER_ELEMENT);
  return new type(bytes.buffer);
}

class File {
  readonly size: number;
  private readonly version: number;
  private at = 0;
  private readonly window = Buffer.alloc(WINDOW_BYTES);
  private windowStart = -Infinity;

  constructor(
    private readonly descriptor: number,
    private readonly source: Source,
  ) {
    this.size = fstatSync(descriptor).size;
    this.version = this.bytes(4)[3];
  }

  copy(position: number, length: number, target: Buffer, offset = 0): void {
    if (position + length > this.size) throw this.source.invalid('it is cut short, or damaged.');
    if (length > WINDOW_BYTES) return void readSync(this.descriptor, target, offset, length, position);
    if (position < this.windowStart || position + length > this.windowStart + WINDOW_BYTES) {
      readSync(this.descriptor, this.window, 0, WINDOW_BYTES, (this.windowStart = position));
    }
    this.window.copy(target, offset, position - this.windowStart, position - this.windowStart + length);
  }

  private bytes(length: number): Buffer<ArrayBuffer> {
    if (length > this.size) throw this.source.invalid('its header is damaged, or cut short.');
    this.source.checkLimit('headerBytes', this.at + length);
    const bytes = Buffer.alloc(length);
    this.copy(this.at, length, bytes);
    this.at += padded(length);
    return bytes;
  }

  private integer = (wide = false) => (wide ? Number(this.bytes(8).readBigUInt64BE()) : this.bytes(4).readUInt32BE());
  count = () => this.integer(this.version === 5);
  offset = () => this.integer(this.version > 1);
  name = () => this.bytes(this.count()).toString();

  type(): [type: Type, character: boolean] {
    const code = this.integer();
    if (!TYPES[code - 1]) throw this.source.invalid(`its header is damaged: there is no type ${code}.`);
    return [TYPES[code - 1], code === CHARACTER];
  }

  /** No room is made in advance, so a false count only runs into a limit. */
  several<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.count(); left > 0; left--) this.source.checkLimit('columns', items.push(item()));
    return items;
  }

  list<T>(tag: number, item: () => T): T[] {
    if (![0, tag].includes(this.integer())) throw this.source.invalid('its header is damaged.');
    return this.several(item);
  }

  attributes(): Variable['attributes'] {
    const attribute = (): [string, string | Numbers] => {
      const [name, [type, character]] = [this.name(), this.type()];
      const bytes = this.bytes(this.count() * type.BYTES_PER_ELEMENT);
      return [name, character ? bytes.toString() : typed(bytes, type)];
    };
    return new Map(this.list(ATTRIBUTES, attribute));
  }
}

/** `strides` are in bytes. */
function readBox(file: File, type: Type, begin: number, strides: number[], start: number[], count: number[]): Numbers {
  const size = type.BYTES_PER_ELEMENT;
  const bytes = Buffer.alloc(product(count) * size);
  // The values of a variable that has only the records' dimension lie apart.
  const outer = strides.at(-1) === size ? count.slice(0, -1) : count;
  const length = product(count.slice(outer.length)) * size;
  let done = 0;
  forEachIndex(outer, (index) => {
    const position = start.reduce((sum, first, k) => sum + (first + (index[k] ?? 0)) * strides[k], begin);
    file.copy(position, length, bytes, length * done++);
  });
  return typed(bytes, type);
}

export function openClassic(descriptor: number, source: Source): Variable[] {
  const file = new File(descriptor, source);
  const declaredRecords = file.count();
  const known = file.list(DIMENSIONS, () => ({ name: file.name(), size: file.count() }));
  file.attributes();
  const entries = file.list(VARIABLES, () => {
    const name = file.name();
    const dimensions = file
      .several(() => known.at(file.count()))
      .map((dimension, k) => {
        if (dimension && (dimension.size > 0 || k === 0)) return dimension;
        throw source.invalid(`its header is damaged, at the dimensions of ${show(name)}.`);
      });
    const [attributes, [type, character]] = [file.attributes(), file.type()];
    // The size that follows overflows in a large variable.
    file.count();
    const bytes = product(dimensions.map(({ size }) => size || 1)) * type.BYTES_PER_ELEMENT;
    const inRecords = dimensions[0]?.size === 0;
    return { name, dimensions, attributes, type, character, bytes, inRecords, begin: file.offset() };
  });

  const recorded = entries.filter(({ inRecords }) => inRecords);
  const recordBytes = recorded.reduce((sum, { bytes }) => sum + (recorded.length > 1 ? padded(bytes) : bytes), 0);
  // A file that was written as a stream has all ones for its count.
  const streamed = [2 ** 32 - 1, 2 ** 64].includes(declaredRecords) && recordBytes > 0;
  const records = streamed ? Math.floor((file.size - recorded[0].begin) / recordBytes) : declaredRecords;

  return entries.map(({ name, dimensions, attributes, type, character, bytes, inRecords, begin }) => {
    const shape = dimensions.map(({ size }) => size || records);
    const strides = stridesOf(shape).map((step, k) => (inRecords && !k ? recordBytes : step * type.BYTES_PER_ELEMENT));
    if (product(shape) && begin + bytes + (inRecords ? (records - 1) * recordBytes : 0) > file.size) {
      throw source.invalid(`it is cut short, or damaged: it ends before the values of ${show(name)} do.`);
    }
    return {
      name,
      dimensions: dimensions.map((dimension) => dimension.name),
      shape,
      kind: character ? 'character' : 'number',
      attributes,
      read: (start, count) => readBox(file, type, begin, strides, start, count),
    };
  });
}
