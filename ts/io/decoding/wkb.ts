// Well-known binary, in the ISO form and in PostGIS's extended one.
import { LIMITS } from '../../base/limits';
import type { Geometry } from '../../table/geojson';

/** In the order of their codes, from 1. */
const GEOMETRY_TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];
const [HAS_Z, HAS_M, HAS_SRID] = [0x80000000, 0x40000000, 0x20000000];

export interface Shape {
  /** Null if its text says `EMPTY`. */
  geometry: Geometry | null;
  /** An EPSG code. */
  srid?: number;
}

/** A byte order, and then at least a point. */
export const looksLikeWkb = (cell: string): boolean => /^(\\x)?0[01][\da-f]{40}/i.test(cell);

class Parser {
  at = 0;
  srid?: number;

  constructor(private readonly view: DataView) {}

  private advance(size: number): number {
    if (this.at + size > this.view.byteLength) throw new SyntaxError('its well-known binary is cut short');
    return (this.at += size) - size;
  }

  geometry(depth: number): Geometry {
    if (depth > LIMITS.nesting) throw new SyntaxError('its collections are nested too deep');
    const little = this.view.getUint8(this.advance(1)) === 1;
    const integer = () => this.view.getUint32(this.advance(4), little);
    const double = () => this.view.getFloat64(this.advance(8), little);
    const code = integer();
    if (code & HAS_SRID) this.srid = integer();
    // ISO adds 1000 for a height, 2000 for a measure, and 3000 for both.
    const [base, thousands] = [(code & 0xffff) % 1000, Math.floor((code & 0xffff) / 1000)];
    const type = GEOMETRY_TYPES[base - 1] as string | undefined;
    if (!type) throw new SyntaxError(`its type ${base} is not a point, a line or a polygon with straight edges`);

    const position = () => {
      const numbers = code & HAS_Z || thousands & 1 ? [double(), double(), double()] : [double(), double()];
      if (code & HAS_M || thousands & 2) double();
      return numbers;
    };
    // No room is made in advance, so a false count only runs into the end of the bytes.
    const list = <T>(item: () => T): T[] => {
      const items: T[] = [];
      for (let left = integer(); left > 0; left--) items.push(item());
      return items;
    };
    if (type === 'Point') {
      const point = position();
      return { type, coordinates: Number.isNaN(point[0]) ? [] : point };
    }
    if (type === 'LineString') return { type, coordinates: list(position) };
    if (type === 'Polygon') return { type, coordinates: list(() => list(position)) };
    const members = list(() => this.geometry(depth + 1));
    if (type === 'GeometryCollection') return { type, geometries: members };
    return { type, coordinates: members.map((member) => ('coordinates' in member ? member.coordinates : undefined)) };
  }
}

/** From hexadecimal. Throws a SyntaxError if it is malformed. */
export function parseWkb(hex: string): Shape {
  const bytes = Buffer.from(hex.replace(/^\\x/, ''), 'hex');
  const parser = new Parser(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  const geometry = parser.geometry(0);
  if (parser.at < bytes.length) throw new SyntaxError('its well-known binary has bytes left over');
  return { geometry, srid: parser.srid };
}
