// The geometry of a shapefile, after ESRI's technical description of 1998.
import type { Geometry } from '../../table/geojson';
import { groupRings } from '../decoding/rings';
import { startsWith, type Source } from '../source/source';

const HEADER_BYTES = 100;
/** A record's number and length; also an entry of the index. */
const PREFIX_BYTES = 8;
/** A shape's type and bounding box. */
const COUNTS_AT = 36;
/** By the last digit of a shape's type. The tens say whether it has heights (1) or measures (2). */
const KINDS: Partial<Record<number, string>> = { 1: 'Point', 3: 'LineString', 5: 'Polygon', 8: 'MultiPoint' };

export const isShp = (bytes: Buffer): boolean => startsWith(bytes, 0, 0, 0x27, 0x0a);

/** Where each record starts. An edited file may have gaps, which only its index skips. */
export function recordOffsets(shp: Buffer, shx: Buffer | undefined, source: Source): Float64Array {
  // Lengths and offsets count words of two bytes.
  const lengthOf = (file: Buffer) =>
    isShp(file) && file.length >= HEADER_BYTES ? 2 * file.readUInt32BE(24) : Infinity;
  if (lengthOf(shp) > shp.length) throw source.invalid('its .shp file is damaged or cut short.');
  if (shx && lengthOf(shx) === shx.length) {
    const offsets = new Float64Array(Math.floor((shx.length - HEADER_BYTES) / PREFIX_BYTES));
    return offsets.map((_, record) => 2 * shx.readUInt32BE(HEADER_BYTES + PREFIX_BYTES * record));
  }
  const offsets: number[] = [];
  for (let at = HEADER_BYTES; at + PREFIX_BYTES <= lengthOf(shp); at += PREFIX_BYTES + 2 * shp.readUInt32BE(at + 4)) {
    source.checkLimit('rows', offsets.push(at));
  }
  return Float64Array.from(offsets);
}

/** Reading past the record's end throws a RangeError. */
function parseShape(record: DataView, source: Source): Geometry | null {
  const type = record.getUint32(0, true);
  if (type === 0) return null;
  const kind = type < 30 ? KINDS[type % 10] : undefined;
  if (!kind) throw source.invalid(`it holds shapes of type ${type}, which are not points, lines or polygons.`);
  const hasHeights = Math.floor(type / 10) === 1;
  const positionAt = (at: number, heightAt: number) =>
    hasHeights
      ? [record.getFloat64(at, true), record.getFloat64(at + 8, true), record.getFloat64(heightAt, true)]
      : [record.getFloat64(at, true), record.getFloat64(at + 8, true)];
  if (kind === 'Point') {
    const point = positionAt(4, 20);
    // Any number below -1e38 means "no data".
    return { type: kind, coordinates: point[0] > -1e38 ? point : [] };
  }

  const parts = kind === 'MultiPoint' ? 0 : record.getUint32(COUNTS_AT, true);
  const partsAt = COUNTS_AT + (kind === 'MultiPoint' ? 4 : 8);
  const count = record.getUint32(partsAt - 4, true);
  const pointsAt = partsAt + 4 * parts;
  // The heights follow the points and their own range.
  const heightsAt = pointsAt + 16 * count + 16;
  if (pointsAt + 16 * count > record.byteLength || parts > Math.max(count, 1)) throw new RangeError();
  source.checkGeometry(count + parts);
  const points: number[][] = [];
  for (let i = 0; i < count; i++) points.push(positionAt(pointsAt + 16 * i, heightsAt + 8 * i));
  if (kind === 'MultiPoint') return { type: kind, coordinates: points };

  const starts = Array.from({ length: parts }, (_, part) => record.getUint32(partsAt + 4 * part, true));
  if (starts.some((start, part) => start > (starts[part + 1] ?? count))) throw new RangeError();
  const paths = starts.map((start, part) => points.slice(start, starts[part + 1])).filter((path) => path.length);
  const members = kind === 'Polygon' ? groupRings(paths) : paths;
  return members.length === 1
    ? { type: kind, coordinates: members[0] }
    : { type: `Multi${kind}`, coordinates: members };
}

/** The shape of the record at an offset, and the bytes that it takes. */
export function readShape(shp: Buffer, offset: number, index: number, source: Source) {
  try {
    const size = 2 * shp.readUInt32BE(offset + 4);
    const start = offset + PREFIX_BYTES;
    const record = new DataView(shp.buffer, shp.byteOffset + start, Math.min(size, shp.length - start));
    return { geometry: parseShape(record, source), size: size + PREFIX_BYTES };
  } catch (error) {
    // Node's own errors come from another realm under jest, so their class says nothing.
    if ((error as Error).name !== 'RangeError') throw error;
    throw source.invalid(`shape ${index}, counting from 0, is damaged or cut short.`, error);
  }
}
