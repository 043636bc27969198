// A reference system in PROJJSON, the form that GeoParquet asks for.
import type { ReferenceSystem } from '../reference-system';
import { identify } from './catalogue';
import { type Parsed, parseSystem, type Projection } from './projection';

type Key = 'lat0' | 'long0' | 'lat1' | 'lat2' | 'k0' | 'x0' | 'y0';
type Parameters = Partial<Record<Key, [name: string, code: number]>>;

const FALSE: Parameters = { x0: ['False easting', 8806], y0: ['False northing', 8807] };
const NATURAL: Parameters = {
  lat0: ['Latitude of natural origin', 8801],
  long0: ['Longitude of natural origin', 8802],
  ...FALSE,
};
const SCALED: Parameters = { ...NATURAL, k0: ['Scale factor at natural origin', 8805] };
const CONIC: Parameters = {
  lat0: ['Latitude of false origin', 8821],
  long0: ['Longitude of false origin', 8822],
  lat1: ['Latitude of 1st standard parallel', 8823],
  lat2: ['Latitude of 2nd standard parallel', 8824],
  x0: ['Easting at false origin', 8826],
  y0: ['Northing at false origin', 8827],
};
/** EPSG's names and codes for the usual methods, by how a definition spells each. */
const METHODS: [spelling: RegExp, name: string, code: number, parameters: Parameters][] = [
  [/PROJECTION\["(Transverse_Mercator|Gauss_Kruger)"/, 'Transverse Mercator', 9807, SCALED],
  [
    /"Lambert_Conformal_Conic(_2SP)?"(?!.*scale_factor).*standard_parallel_2/i,
    'Lambert Conic Conformal (2SP)',
    9802,
    CONIC,
  ],
  [/"Lambert_Conformal_Conic(_1SP)?"(?!.*standard_parallel_2)/i, 'Lambert Conic Conformal (1SP)', 9801, SCALED],
  [/PROJECTION\["Albers/, 'Albers Equal Area', 9822, CONIC],
  [/PROJECTION\["Lambert_Azimuthal_Equal_Area"/, 'Lambert Azimuthal Equal Area', 9820, NATURAL],
  [/PROJECTION\["(Double|Oblique)_Stereographic"/, 'Oblique Stereographic', 9809, SCALED],
  [/^PROJCS\["WGS_1984_Web_Mercator_Auxiliary_Sphere"/, 'Popular Visualisation Pseudo Mercator', 1024, NATURAL],
];

const degreesOf = (radians = 0) => Number(((radians * 180) / Math.PI).toPrecision(15));
const epsg = (code: number) => ({ authority: 'EPSG', code });
const idOf = (code?: string) => code && { authority: code.split(':')[0], code: Number(code.split(':')[1]) };
const axis = (name: string, direction: string, unit: unknown) => ({ name, abbreviation: name[0], direction, unit });

function geographicOf({ definition, base, projection }: Parsed): object | undefined {
  const [, name, datum, ellipsoid, major, flattening] =
    /GEOGCS\["([^"]*)",DATUM\["([^"]*)",SPHEROID\["([^"]*)",([\d.]+),([\d.]+)/.exec(definition) ?? [];
  if (!major) return undefined;
  const size = Number(flattening)
    ? { semi_major_axis: Number(major), inverse_flattening: Number(flattening) }
    : { radius: Number(major) };
  const longitude = degreesOf(projection.from_greenwich);
  const meridian = longitude ? { prime_meridian: { name: /PRIMEM\["([^"]*)/.exec(definition)?.[1], longitude } } : {};
  return {
    type: 'GeographicCRS',
    name,
    datum: { type: 'GeodeticReferenceFrame', name: datum, ellipsoid: { name: ellipsoid, ...size }, ...meridian },
    coordinate_system: {
      subtype: 'ellipsoidal',
      axis: [axis('Latitude', 'north', 'degree'), axis('Longitude', 'east', 'degree')],
    },
    id: idOf(base),
  };
}

function parametersOf(projection: Projection, parameters: Parameters): object[] {
  return Object.entries(parameters).map(([key, [name, code]]) => {
    const value = projection[key as Key] ?? 0;
    const unit = key === 'k0' ? 'unity' : key in FALSE ? 'metre' : 'degree';
    return { name, value: unit === 'degree' ? degreesOf(value) : value, unit, id: epsg(code) };
  });
}

/** Undefined for a system that cannot be put so here. */
export function projJsonOf(system: ReferenceSystem): object | undefined {
  if (system.definition?.startsWith('{')) return JSON.parse(system.definition) as object;
  const parsed = parseSystem(system);
  // A shift that only the definition knows would be lost.
  const geographic = parsed?.degrees === 1 && !/TOWGS84/.test(parsed.definition) && geographicOf(parsed);
  if (!geographic) return undefined;
  const { projection, definition } = parsed;
  if (projection.projName === 'longlat') return geographic;
  const [, method, code, parameters] = METHODS.find(([spelling]) => spelling.test(definition)) ?? [];
  if (!code || !parameters) return undefined;
  const metres = projection.to_meter ?? 1;
  const unit = metres === 1 ? 'metre' : { type: 'LinearUnit', name: projection.units, conversion_factor: metres };
  return {
    type: 'ProjectedCRS',
    name: /"([^"]*)"/.exec(definition)?.[1],
    base_crs: geographic,
    conversion: {
      name: method,
      method: { name: method, id: epsg(code) },
      parameters: parametersOf(projection, parameters),
    },
    coordinate_system: { subtype: 'Cartesian', axis: [axis('Easting', 'east', unit), axis('Northing', 'north', unit)] },
    id: idOf(identify(system)?.code),
  };
}
