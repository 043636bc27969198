// Well-known text, as in `POLYGON ((0 0, 1 0, 1 1, 0 0))`, and PostGIS's extension of it.
import { wktToGeoJSON } from 'betterknown';
import { messageOf } from '../source/source';
import type { Shape } from './wkb';

const START = /^(?:SRID=(\d+);\s*)?(?=(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)/i;
const OPENING = new RegExp(`${START.source}[A-Z]+\\s*(?:Z|M|ZM)?\\s*(?:\\(|EMPTY$)`, 'i');
/** PostGIS writes a third and a fourth number without the Z or ZM that announces them. */
const UNANNOUNCED = /(?<=POINT|STRING|POLYGON)(?=[( ]+[^ ,()]+ [^ ,()]+ [^ ,()]+( [^ ,()])?)/gi;

export const looksLikeWkt = (cell: string): boolean => OPENING.test(cell.slice(0, 80));

/** Throws a SyntaxError if the text is malformed. */
export function parseWkt(text: string): Shape {
  const [prefix = '', srid] = START.exec(text) ?? [];
  const standard = text
    .slice(prefix.length)
    .replace(/\s+/g, ' ')
    .replace(UNANNOUNCED, (_, measure) => (measure ? ' ZM' : ' Z'));
  if (!/(\)|EMPTY)$/i.test(standard)) throw new SyntaxError('its well-known text does not end with a bracket');
  try {
    const geometry = wktToGeoJSON(standard) as Shape['geometry'];
    return { geometry, srid: srid === undefined ? undefined : Number(srid) };
  } catch (cause) {
    throw new SyntaxError(`its well-known text is malformed or too long (${messageOf(cause)})`, { cause });
  }
}
