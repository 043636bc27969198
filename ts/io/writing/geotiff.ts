// A GeoTIFF of named bands in single precision, written a strip at a time. Its directory comes last.
import type { FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { identify } from '../../table/systems/catalogue';
import type { ReferenceSystem } from '../../table/reference-system';
import { describe } from '../../table/systems/describe';
import { olderText } from '../../table/systems/well-known-text';

/** Cells in rows from north to south. */
export interface Lattice {
  /** The outer corner of the first cell. */
  west: number;
  north: number;
  /** A cell's width and height. */
  size: number[];
  columns: number;
  rows: number;
  system?: ReferenceSystem;
}

type Entry = [tag: number, values: Uint16Array | Uint32Array | BigUint64Array | Float64Array | string];

const CELLS_A_STRIP = 2 ** 16;
/** Room for either header: TIFF's, or BigTIFF's, which a file past 4 GiB needs. */
const HEADER_BYTES = 16;
const CLASSIC_BYTES = 2 ** 32 - 2 ** 27;
const USER_DEFINED = 32767;

export const stripRows = ({ columns }: Lattice): number => Math.ceil(CELLS_A_STRIP / columns);

/** The keys that declare a system, and the text that they refer to. Undefined if GeoTIFF cannot hold it. */
export function geoKeysOf(system: ReferenceSystem = {}): { keys: number[][]; text: string } | undefined {
  const entry = identify(system);
  const { kind } = describe(system);
  // A system with heights is declared by its horizontal part, which is all that these keys can hold.
  const [authority, number] = (entry?.code ?? (system.definition ? '' : (system.code ?? ''))).split(':');
  const pixelIsArea = [1025, 0, 1, 1];
  if (authority === 'EPSG' && Number(number) < USER_DEFINED) {
    const projected = kind !== 'geographic';
    return {
      keys: [[1024, 0, 1, projected ? 1 : 2], pixelIsArea, [projected ? 3072 : 2048, 0, 1, Number(number)]],
      text: '',
    };
  }
  const definition = kind === 'local' || kind === 'unread' ? undefined : olderText(system);
  if (definition === undefined) return undefined;
  // ArcGIS's way to give a whole definition, which GDAL follows.
  const text = `ESRI PE String = ${definition.replace(/\s*\n\s*/g, '').replaceAll('|', ' ')}|`;
  return { keys: [[1024, 0, 1, USER_DEFINED], pixelIsArea, [3073, 34737, Buffer.byteLength(text), 0]], text };
}

/** GDAL unescapes a band's name twice. */
const escaped = (text: string) =>
  text.replace(/\p{Cc}/gu, ' ').replace(/[&<>]/g, (mark) => `&amp;${{ '&': 'amp', '<': 'lt', '>': 'gt' }[mark]};`);

function entriesOf(lattice: Lattice, names: string[], strips: number[][][], big: boolean): Entry[] {
  const shorts = (...values: number[]) => Uint16Array.from(values);
  const byBand = (value: number) => new Uint16Array(names.length).fill(value);
  const ofStrips = (part: 0 | 1) => {
    const values = strips.flat().map((strip) => strip[part]);
    return big ? BigUint64Array.from(values, BigInt) : Uint32Array.from(values);
  };
  const { keys = [], text = '' } = geoKeysOf(lattice.system) ?? {};
  const items = names.map(
    (name, band) => `<Item name="DESCRIPTION" sample="${band}" role="description">${escaped(name)}</Item>`,
  );
  const entries: Entry[] = [
    [256, Uint32Array.of(lattice.columns)],
    [257, Uint32Array.of(lattice.rows)],
    [258, byBand(32)], // Bits.
    [259, shorts(8)], // Deflate.
    [262, shorts(1)], // Grey.
    [273, ofStrips(0)],
    [277, shorts(names.length)],
    [278, Uint32Array.of(stripRows(lattice))],
    [279, ofStrips(1)],
    [284, shorts(2)], // Each band in strips of its own.
    [338, byBand(0).subarray(1)], // The further bands are no colours.
    [339, byBand(3)], // Floating point.
    [33550, Float64Array.of(...lattice.size, 0)],
    [33922, Float64Array.of(0, 0, 0, lattice.west, lattice.north, 0)],
    [34735, keys.length ? shorts(1, 1, 0, keys.length, ...keys.flat()) : ''],
    [34737, text],
    [42112, `<GDALMetadata>${items.join('')}</GDALMetadata>`],
    [42113, 'nan'], // No data.
  ];
  return entries.filter(([, values]) => values.length > 0);
}

/** The directory that starts at `position`, followed by the values that do not fit in its entries. */
function directoryOf(entries: Entry[], position: number, big: boolean): Buffer {
  const word = big ? 8 : 4;
  const integer = (value: number, bytes: number) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, bytes);
  const head: Buffer[] = [integer(entries.length, big ? 8 : 2)];
  const tail: Buffer[] = [];
  let next = position + head[0].length + entries.length * (4 + 2 * word) + word;
  for (const [tag, values] of entries) {
    const isText = typeof values === 'string';
    const bytes = isText ? Buffer.from(`${values}\0`) : Buffer.from(values.slice().buffer);
    const type = isText ? 2 : values instanceof Float64Array ? 12 : { 2: 3, 4: 4, 8: 16 }[values.BYTES_PER_ELEMENT];
    head.push(integer(tag, 2), integer(type ?? 0, 2), integer(isText ? bytes.length : values.length, word));
    head.push(bytes.length > word ? integer(next, word) : Buffer.concat([bytes], word));
    // Values start at even places.
    if (bytes.length > word)
      next += tail[tail.push(Buffer.concat([bytes], bytes.length + (bytes.length % 2))) - 1].length;
  }
  return Buffer.concat([...head, integer(0, word), ...tail]);
}

/** Each block holds the same bands by name, over a whole number of strips or to the last row. */
export async function writeGeoTiff(
  file: FileHandle,
  lattice: Lattice,
  blocks: AsyncIterable<Map<string, Float32Array>>,
  classicBytes = CLASSIC_BYTES,
): Promise<string[]> {
  let position = 0;
  const append = async (bytes: Buffer) => {
    await file.writeFile(bytes);
    return [(position += bytes.length) - bytes.length, bytes.length];
  };
  await append(Buffer.alloc(HEADER_BYTES));
  const step = stripRows(lattice) * lattice.columns;
  const strips = new Map<string, number[][]>();
  for await (const bands of blocks) {
    for (const [name, values] of bands) {
      const placed = strips.get(name) ?? [];
      strips.set(name, placed);
      // Most of a float's bits do not compress, so a higher level gains little.
      const packing = Array.from({ length: Math.ceil(values.length / step) }, (_, k) =>
        promisify(deflate)(values.subarray(k * step, (k + 1) * step), { level: 1 }),
      );
      for (const packed of await Promise.all(packing)) placed.push(await append(packed));
    }
  }
  await append(Buffer.alloc(position % 2));
  const [names, big] = [[...strips.keys()], position > classicBytes];
  const [start] = await append(directoryOf(entriesOf(lattice, names, [...strips.values()], big), position, big));
  const header = Buffer.concat([Buffer.from(big ? 'II+\0\x08' : 'II*', 'latin1')], HEADER_BYTES);
  header.writeBigUInt64LE(BigInt(start), big ? 8 : 4);
  await file.write(header, 0, HEADER_BYTES, 0);
  return names;
}
