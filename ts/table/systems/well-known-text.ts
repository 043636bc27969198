// Writes a system as well-known text: in the first version, which more programs read, wherever that can say it.
import { identify } from './catalogue';
import { describe } from './describe';
import { projectionOf, type Projection } from './methods';
import { type Datum, type Description, type ReferenceSystem, unreadSystem } from './system';

const DEGREE = '"degree",0.0174532925199433';
const OLDER_NAMES: Record<string, string> = {
  lat_0: 'latitude_of_origin',
  lon_0: 'central_meridian',
  lat_1: 'standard_parallel_1',
  lat_2: 'standard_parallel_2',
  k_0: 'scale_factor',
  x_0: 'false_easting',
  y_0: 'false_northing',
  alpha: 'azimuth',
  gamma: 'rectified_grid_angle',
  h: 'satellite_height',
};
/** Those whose origin is called a centre. */
const CENTRED = /^(Albers|Lambert_Azimuthal|Azimuthal|Equidistant_Conic|Sinusoidal|Robinson|Hotine|Laborde|Krovak)/;

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

export const unitKindOf = (key: string) => (/^([xy]_0|h)$/.test(key) ? 'metre' : key === 'k_0' ? 'unity' : 'degree');

function datumText({ name, major, inverseFlattening, meridian, shift }: Datum, ellipsoid: string): string {
  const toWgs84 = shift?.length ? `,TOWGS84[${Array.from({ length: 7 }, (_, k) => shift[k] ?? 0).join()}]` : '';
  const prime = `PRIMEM["${meridian ? 'unknown' : 'Greenwich'}",${meridian}]`;
  return `${quoted(name)},DATUM[${quoted(name)},${ellipsoid}["unknown",${major},${inverseFlattening}]${toWgs84}],${prime}`;
}

function geographicText(datum: Datum, degrees = 1): string {
  const unit = degrees === 1 ? DEGREE : `"unknown",${(degrees * Math.PI) / 180}`;
  const id = datum.code?.replace(/(.*):(.*)/, ',AUTHORITY["$1","$2"]');
  return `GEOGCS[${datumText(datum, 'SPHEROID')},UNIT[${unit}]${(degrees === 1 && !datum.meridian && id) || ''}]`;
}

function firstVersion({ name, unit }: Description, datum: Datum, projection: Projection): string {
  const { method, parameters, directions } = projection;
  const older = method.older ?? '';
  const names = {
    ...OLDER_NAMES,
    ...(CENTRED.test(older) && { lat_0: 'latitude_of_center', lon_0: 'longitude_of_center' }),
    ...(older === 'Polar_Stereographic' && { lat_1: OLDER_NAMES.lat_0 }),
    ...(older === 'Krovak' && { lat_1: 'pseudo_standard_parallel_1' }),
  } as typeof OLDER_NAMES;
  const listed = Object.entries(parameters).map(
    ([key, value]) => `PARAMETER["${names[key]}",${unitKindOf(key) === 'metre' ? value / unit : value}]`,
  );
  const turned = directions.includes('west') ? directions : older === 'Krovak' ? ['east', 'north'] : [];
  const axes = turned.map((direction) => `AXIS["${direction}ing",${direction.toUpperCase()}]`);
  const parts = [...listed, `UNIT["${unit === 1 ? 'metre' : 'unknown'}",${unit}]`, ...axes];
  return `PROJCS[${quoted(name)},${geographicText(datum)},PROJECTION["${older}"],${parts.join()}]`;
}

function secondVersion({ name, kind, unit }: Description, datum: Datum, { method, parameters }: Projection): string {
  const units = { metre: 'LENGTHUNIT["metre",1]', unity: 'SCALEUNIT["unity",1]', degree: `ANGLEUNIT[${DEGREE}]` };
  const listed = Object.entries(parameters).map(
    ([key, value]) => `PARAMETER["${method.terms[key][0]}",${value},${units[unitKindOf(key)]}]`,
  );
  const base = `${quoted(name)},BASEGEOGCRS[${datumText({ ...datum, shift: undefined }, 'ELLIPSOID')}]`;
  const conversion = `CONVERSION["unknown",METHOD["${method.name}"],${listed.join()}]`;
  return kind === 'rotated'
    ? `GEOGCRS[${base},DERIVING${conversion},CS[ellipsoidal,2],AXIS["longitude",east],AXIS["latitude",north],${units.degree}]`
    : `PROJCRS[${base},${conversion},CS[Cartesian,2],AXIS["(E)",east],AXIS["(N)",north],LENGTHUNIT["unknown",${unit}]]`;
}

/** Undefined unless it is understood. */
export function wellKnownText(description: Description): string | undefined {
  const { kind, datum, unit } = description;
  if (!datum) return undefined;
  if (kind === 'geographic') return geographicText(datum, unit);
  const projection = projectionOf(description);
  if (typeof projection === 'string') return undefined;
  return (projection.method.older ? firstVersion : secondVersion)(description, datum, projection);
}

/** For a format that asks for the first version: the system's own text, if it is that or nothing better can be written. */
export function olderText(system: ReferenceSystem): string | undefined {
  const own = system.definition ?? identify(system)?.definition;
  if (/^(PROJCS|GEOGCS)/.test(own ?? '')) return own;
  return wellKnownText(describe(system)) ?? (own?.startsWith('{') ? undefined : own);
}

/** For a system that a file gives as a list of parameters. */
export function systemDescribed(description: Description): ReferenceSystem {
  const definition = wellKnownText(description);
  if (definition) return { definition };
  const projection = projectionOf(description);
  const name = `${description.name}, with ${typeof projection === 'string' ? projection : 'its datum'}`;
  return unreadSystem(name.replaceAll("'", ''), JSON.stringify(description));
}
