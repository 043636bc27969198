// GeoParquet's native encodings: a position is a structure of x, y and perhaps z, and each level above it a list.
import { isRecord } from '../../base/checks';

/** The levels of lists above a position. */
const DEPTHS = new Map([
  ['point', 0],
  ['linestring', 1],
  ['multipoint', 1],
  ['polygon', 2],
  ['multilinestring', 2],
  ['multipolygon', 3],
]);

function textOf(part: unknown, depth: number): string {
  if (depth) {
    const members = Array.isArray(part) ? part.map((member) => textOf(member, depth - 1)).filter(Boolean) : [];
    return members.length ? `(${members.join()})` : '';
  }
  // GeoArrow also allows a list of numbers.
  const position = isRecord(part) ? [part.x, part.y, part.z] : Array.isArray(part) ? part.slice(0, 3) : [];
  const isNumber = (value: unknown) => Number.isFinite(value);
  return isNumber(position[0]) && isNumber(position[1]) ? position.filter(isNumber).join(' ') : '';
}

/** Turns cells of an encoding into well-known text. Nothing, if the encoding is not one of these. */
export function nativeShapes(encoding: string): ((cell: unknown) => string) | undefined {
  const depth = DEPTHS.get(encoding.toLowerCase());
  if (depth === undefined) return undefined;
  return (cell) => {
    if (cell === null || cell === undefined) return '';
    const text = textOf(cell, depth);
    return `${encoding.toUpperCase()} ${text ? (depth ? text : `(${text})`) : 'EMPTY'}`;
  };
}
