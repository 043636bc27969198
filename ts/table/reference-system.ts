// What a file's coordinate reference system says: degrees or a plane.
import { range } from '../geometry/frame';
import { isRecord } from '../base/checks';
import type { Space } from '../base/types';
import { describe } from './systems/describe';
import { type ReferenceSystem, unreadSystem, WGS84 } from './systems/system';

export { type ReferenceSystem, WGS84 };

/** OGC's names for longitude and latitude on three datums. */
const OGC_CODES: Record<string, string> = { 84: WGS84, 83: 'EPSG:4269', 27: 'EPSG:4267' };

/** From any spelling of a code, such as `urn:ogc:def:crs:EPSG::3857` or a URL, or else from a definition. */
export function systemNamed(name: string): ReferenceSystem {
  const text = name.trim();
  if (/^(\{|\w+\s*\[)/.test(text)) {
    // Only an identifier at the very end belongs to the whole system.
    const own = /(?:AUTHORITY|ID)\["(\w+)",\s*"?(\d+)"?\]\s*\]$/.exec(text.slice(-80));
    return { definition: text, code: own ? `${own[1]}:${own[2]}` : undefined };
  }
  const ogc = /(?:CRS:?|^WGS ?)(84|83|27)h?$/i.exec(text.slice(-80));
  if (ogc) return { code: OGC_CODES[ogc[1]] };
  // Of a code for places and one for heights, as in EPSG:27700+5701, the first is wanted.
  const code = /(EPSG|ESRI)(?:[:/](?:[\d.]*[:/])?|\.xml#)(\d+)(?:$|[+,])/i.exec(text.slice(0, 200));
  if (code) return { code: `${code[1].toUpperCase()}:${code[2]}` };
  return text ? unreadSystem(text) : {};
}

/** From the member `crs` of GeoJSON. */
export function systemOfMember(crs: unknown): ReferenceSystem {
  const { name, code } = isRecord(crs) && isRecord(crs.properties) ? crs.properties : ({} as Record<string, unknown>);
  return systemNamed(typeof code === 'number' ? `EPSG:${code}` : typeof name === 'string' ? name : '');
}

/** GDAL writes "Undefined geographic SRS" for a layer without a system, whatever its unit. */
export const isDeclared = ({ code, definition }: ReferenceSystem): boolean =>
  definition === undefined ? code !== undefined : !/^\w+\s*\["Undefined/i.test(definition);

export function couldBeDegrees(x: ArrayLike<number>, y: ArrayLike<number>): boolean {
  const [[west, east], [south, north]] = [range(x), range(y)];
  // A cut at the edge of the map often overshoots by a rounding error.
  return west > -360.001 && east < 360.001 && south >= -90 && north <= 90;
}

/** Undefined where the system is absent or unclear, or in degrees that the positions cannot be. */
export function spaceOf(system: ReferenceSystem, inDegreeRange: boolean): Space | undefined {
  if (system.code === undefined && system.definition === undefined) return undefined;
  const { kind, unit } = describe(system);
  if (kind === 'geographic') return inDegreeRange && unit === 1 && isDeclared(system) ? 'lonlat' : undefined;
  return kind === 'unread' && inDegreeRange ? undefined : 'plane';
}

/** Whether its first axis comes round again after 360. */
export function isCircular(system: ReferenceSystem): boolean {
  const { kind, unit } = describe(system);
  return (kind === 'geographic' || kind === 'rotated') && unit === 1;
}
