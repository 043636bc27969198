// A reference system: as a file declares it, and as it is understood.
import { createHash } from 'node:crypto';

/** A file may give either part, or both. */
export interface ReferenceSystem {
  /** An authority and its number, as in `EPSG:4326`. */
  code?: string;
  /** Well-known text of either version, or PROJJSON. */
  definition?: string;
}

export interface Datum {
  name: string;
  /** Of its geographic system. */
  code?: string;
  major: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
  /** Degrees east of Greenwich. */
  meridian: number;
  /** Helmert's three or seven parameters towards WGS 84, where the file gives its own. */
  shift?: number[];
}

/** In degrees and metres. Those that are known go by PROJ's names, such as `lat_0`, and the others by the file's. */
export type Parameters = Record<string, number>;

/** The horizontal part of a system, whatever form it came in. */
export interface Description {
  name: string;
  /** A rotated pole's degrees are not longitudes and latitudes. A local system has no place on the Earth. */
  kind: 'geographic' | 'projected' | 'rotated' | 'local' | 'unread';
  datum?: Datum;
  /** As the file spells it. */
  method?: string;
  parameters: Parameters;
  /** In metres if it is projected, and else in degrees. */
  unit: number;
  /** Of its axes, where it states them. */
  directions?: string[];
  /** A part that moves places, and is not understood. */
  flaw?: string;
}

export const WGS84 = 'EPSG:4326';
export const WGS84_ELLIPSOID = { major: 6378137, inverseFlattening: 298.257223563 };
export const RADIAN = 180 / Math.PI;
export const UNREAD = 'Unread';

/** Only letters and digits, as every dialect spells a name in its own way. */
export const squeezed = (name: string): string => name.toLowerCase().replace(/^d_|[^a-z\d]/g, '');

/** Stands for a declaration that is not understood. It passes for no other, unless that has the same `details`. */
export function unreadSystem(name: string, details = name): ReferenceSystem {
  const digest = createHash('sha256').update(details).digest('hex').slice(0, 16);
  const label = name.replace(/["\s]+/g, ' ').slice(0, 120);
  return { definition: `LOCAL_CS["${label}",LOCAL_DATUM["${UNREAD} ${digest}",32767],UNIT["unknown",1]]` };
}
