// Well-known text, as in `POLYGON ((0 0, 1 0, 1 1, 0 0))`, with PostGIS's prefix `SRID=4326;`.
import { LIMITS } from '../../base/limits';
import { toNumber } from '../../table/cells';
import type { Geometry } from '../../table/geojson';
import { GEOMETRY_TYPES, type Shape } from './wkb';

const START = /^(?:SRID=(\d+);\s*)?(?=(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)/i;
const OPENING = new RegExp(`${START.source}[A-Z]+\\s*(?:Z|M|ZM)?\\s*(?:\\(|EMPTY$)`, 'i');
const TYPE = new RegExp(`\\s*(${GEOMETRY_TYPES.join('|')})\\s*(ZM|Z|M)?`, 'iy');
const [OPEN, CLOSE, COMMA, EMPTY, END] = ['\\(', '\\)', ',', 'EMPTY', '$'].map(
  (mark) => new RegExp(`\\s*${mark}`, 'iy'),
);
const POSITION = /[^(),]+/y;

export const looksLikeWkt = (cell: string): boolean => OPENING.test(cell.slice(0, 80));

class Parser {
  constructor(
    private readonly text: string,
    private at: number,
  ) {}

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  expect(pattern: RegExp): RegExpExecArray {
    const match = this.take(pattern);
    if (match) return match;
    throw new SyntaxError(`its well-known text goes wrong at character ${this.at + 1}`);
  }

  private list<T>(item: () => T): T[] {
    if (this.take(EMPTY)) return [];
    this.expect(OPEN);
    const items = [item()];
    while (this.take(COMMA)) items.push(item());
    this.expect(CLOSE);
    return items;
  }

  /** GeoJSON has a place for a height, but none for a measure. */
  private position(measured: boolean): number[] {
    const numbers = this.expect(POSITION)[0].trim().split(/\s+/, 5).map(toNumber);
    if (numbers.length < 2 || numbers.length > 4 || numbers.includes(undefined)) {
      throw new SyntaxError(`its well-known text lacks a position before character ${this.at + 1}`);
    }
    return numbers.slice(0, measured ? 2 : 3) as number[];
  }

  geometry(depth: number): Geometry {
    if (depth > LIMITS.nesting) throw new SyntaxError('its collections are nested too deep');
    const [, word, dimensions] = this.expect(TYPE);
    const type = GEOMETRY_TYPES.find((known) => known.toUpperCase() === word.toUpperCase()) as string;
    if (type === 'GeometryCollection') return { type, geometries: this.list(() => this.geometry(depth + 1)) };
    const position = () => this.position(dimensions?.toUpperCase() === 'M');
    const point = () => {
      if (this.take(EMPTY)) return [];
      // The points of a MULTIPOINT may go without brackets.
      const bracketed = type === 'Point' ? this.expect(OPEN) : this.take(OPEN);
      const found = position();
      if (bracketed) this.expect(CLOSE);
      return found;
    };
    const line = () => this.list(position);
    const member = type.endsWith('Point') ? point : type.endsWith('Polygon') ? () => this.list(line) : line;
    return { type, coordinates: type.startsWith('Multi') ? this.list<unknown>(member) : member() };
  }
}

/** Throws a SyntaxError if the text is malformed. */
export function parseWkt(text: string): Shape {
  const [prefix = '', srid] = START.exec(text) ?? [];
  const parser = new Parser(text, prefix.length);
  const geometry = parser.geometry(0);
  parser.expect(END);
  return { geometry, srid: srid === undefined ? undefined : Number(srid) };
}
