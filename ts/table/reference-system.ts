// What a file's coordinate reference system says: degrees or a plane.
import { range } from '../geometry/frame';
import { isRecord } from '../base/checks';
import type { Space } from '../base/types';

/** A file may give either part, or both. */
export interface ReferenceSystem {
  /** An authority and its number, as in `EPSG:4326`. */
  code?: string;
  /** Well-known text of either version, or PROJJSON. */
  definition?: string;
}

export const WGS84 = 'EPSG:4326';
/** The old French systems count 400 to the circle. */
export const IN_GRADS = /"(grad|gon)s?"/i;

/** From any spelling of a code, such as `urn:ogc:def:crs:EPSG::3857` or a URL, or else from a definition. */
export function systemNamed(name: string): ReferenceSystem {
  const text = name.trim();
  if (/^(\{|\w+\s*\[)/.test(text)) {
    // Only an identifier at the very end belongs to the whole system.
    const own = /(?:AUTHORITY|ID)\["(\w+)",\s*"?(\d+)"?\]\s*\]$/.exec(text.slice(-80));
    return { definition: text, code: own ? `${own[1]}:${own[2]}` : undefined };
  }
  if (/CRS:?84h?$/i.test(text)) return { code: WGS84 };
  const code = /(EPSG|ESRI)[:/](?:[\d.]*[:/])?(\d+)$/i.exec(text.slice(-80));
  return code ? { code: `${code[1].toUpperCase()}:${code[2]}` } : {};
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

/** Undefined where the system is absent or unclear. The positions settle what a bare code leaves open. */
export function spaceOf({ code, definition }: ReferenceSystem, inDegreeRange: boolean): Space | undefined {
  if (definition !== undefined) {
    if (/PROJCS|PROJCRS|ProjectedCRS|LOCAL_CS|ENGCRS|EngineeringCRS/i.test(definition)) return 'plane';
    const geographic = /GEOGCS|GEOGCRS|GEODCRS|GeographicCRS/i.test(definition) && !/undefined/i.test(definition);
    if (geographic)
      return inDegreeRange && /degree/i.test(definition) && !IN_GRADS.test(definition) ? 'lonlat' : undefined;
  }
  if (code === undefined) return undefined;
  const number = Number(code.split(':')[1]);
  // EPSG numbers its geographic systems in the 4000s, and its later ones among the projected, up to about 11,000.
  const maybeGeographic = (number >= 4000 && number < 12_000) || (number >= 104_000 && number < 105_000);
  if (inDegreeRange) return maybeGeographic ? 'lonlat' : 'plane';
  return code === WGS84 ? undefined : 'plane';
}
