// The reference system that a GeoTIFF's keys declare.
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { describe } from '../../table/systems/describe';
import { areOneSystem } from '../../table/systems/reproject';
import { type Datum, type Description, RADIAN, unreadSystem, WGS84_ELLIPSOID } from '../../table/systems/system';
import { systemDescribed } from '../../table/systems/well-known-text';

const USER_DEFINED = 32767;
const [PROJECTED, GEOGRAPHIC, GEOCENTRIC] = [1, 2, 3];
/** EPSG numbers a datum this far above its geographic system. */
const DATUM_OFFSET = 2000;
const [GREENWICH, WGS84_AND_GRS80] = [8901, [7030, 7019]];
/** By EPSG's codes: in metres, and in degrees. */
const LINEAR_UNITS: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000 };
const ANGULAR_UNITS: Record<number, number> = { 9101: RADIAN, 9102: 1, 9122: 1, 9105: 0.9 };
const METHODS: Record<number, string> = {
  1: 'Transverse_Mercator',
  3: 'Hotine_Oblique_Mercator',
  4: 'Laborde_Oblique_Mercator',
  7: 'Mercator',
  8: 'Lambert_Conformal_Conic',
  9: 'Lambert_Conformal_Conic',
  10: 'Lambert_Azimuthal_Equal_Area',
  11: 'Albers_Conic_Equal_Area',
  12: 'Azimuthal_Equidistant',
  13: 'Equidistant_Conic',
  14: 'Stereographic',
  15: 'Polar_Stereographic',
  16: 'Oblique_Stereographic',
  17: 'Equirectangular',
  18: 'Cassini_Soldner',
  19: 'Gnomonic',
  20: 'Miller_Cylindrical',
  21: 'Orthographic',
  22: 'Polyconic',
  23: 'Robinson',
  24: 'Sinusoidal',
  25: 'VanDerGrinten',
  26: 'New_Zealand_Map_Grid',
  27: 'Transverse_Mercator_South_Orientated',
  28: 'Cylindrical_Equal_Area',
  9815: 'Hotine_Oblique_Mercator_Azimuth_Center',
};
/** Writers disagree on which key to use for an origin, so the first that the file has is taken. */
const PARAMETERS = {
  lon_0: ['StraightVertPoleLong', 'FalseOriginLong', 'NatOriginLong', 'CenterLong'],
  lat_0: ['FalseOriginLat', 'NatOriginLat', 'CenterLat'],
  lat_1: ['StdParallel1'],
  lat_2: ['StdParallel2'],
  k_0: ['ScaleAtNatOrigin', 'ScaleAtCenter'],
  alpha: ['AzimuthAngle'],
  gamma: ['RectifiedGridAngle'],
  x_0: ['FalseEasting', 'FalseOriginEasting', 'CenterEasting'],
  y_0: ['FalseNorthing', 'FalseOriginNorthing', 'CenterNorthing'],
};

type Keys = Record<string, unknown>;

const numberIn = (keys: Keys, ...names: string[]) =>
  names.map((name) => keys[`${name}GeoKey`]).find((value) => typeof value === 'number');

function codeIn(keys: Keys, name: string): number | undefined {
  const code = numberIn(keys, name);
  return code && code !== USER_DEFINED ? code : undefined;
}

const systemCoded = (code: number) => ({ code: `${code < USER_DEFINED ? 'EPSG' : 'ESRI'}:${code}` });

function listedDatum(code?: number): Datum | undefined {
  const datum = code ? describe(systemCoded(code)).datum : undefined;
  return datum && { ...datum, code: systemCoded(code as number).code };
}

/** In degrees. NaN for one that is not known. */
function angularUnitOf(keys: Keys): number {
  const code = numberIn(keys, 'GeogAngularUnits');
  const listed = codeIn(keys, 'GeographicType');
  if (code === undefined) return listed ? describe(systemCoded(listed)).unit : 1;
  return ANGULAR_UNITS[code] ?? RADIAN * (numberIn(keys, 'GeogAngularUnitSize') ?? NaN);
}

function datumOf(keys: Keys): Datum | undefined {
  const stated = keys.GeogTOWGS84GeoKey;
  const shift = ArrayBuffer.isView(stated) ? [...(stated as Float64Array)] : undefined;
  const code = codeIn(keys, 'GeographicType');
  const listed = listedDatum(code ?? (codeIn(keys, 'GeogGeodeticDatum') ?? DATUM_OFFSET) - DATUM_OFFSET);
  if (code && listed) return listed;
  const longitude = numberIn(keys, 'GeogPrimeMeridianLong');
  if (longitude === undefined && !listed && (codeIn(keys, 'GeogPrimeMeridian') ?? GREENWICH) !== GREENWICH)
    return undefined;
  // Writers disagree on the unit of a meridian where angles are not in degrees.
  if (longitude && angularUnitOf(keys) !== 1) return undefined;
  const meridian = longitude ?? listed?.meridian ?? 0;
  if (listed) return { ...listed, meridian };
  const name = /Datum = ([^|]+)/.exec(String(keys.GeogCitationGeoKey))?.[1] ?? 'unknown';
  const major = numberIn(keys, 'GeogSemiMajorAxis');
  if (!major) {
    return WGS84_AND_GRS80.includes(codeIn(keys, 'GeogEllipsoid') ?? 0)
      ? { name, ...WGS84_ELLIPSOID, meridian, shift }
      : undefined;
  }
  const minor = numberIn(keys, 'GeogSemiMinorAxis') ?? major;
  const inverseFlattening = numberIn(keys, 'GeogInvFlattening') ?? (minor === major ? 0 : major / (major - minor));
  return { name, major, inverseFlattening, meridian, shift };
}

function projectionIn(keys: Keys, unit: number): Pick<Description, 'method' | 'parameters' | 'flaw'> | undefined {
  const method = numberIn(keys, 'ProjCoordTrans');
  if (method === undefined) {
    // EPSG numbers the zones of UTM from 16001 in the north, and from 16101 in the south.
    const [, south, zone] = /^16([01])(0[1-9]|[1-5]\d|60)$/.exec(String(numberIn(keys, 'Projection'))) ?? [];
    const parameters = { lon_0: 6 * Number(zone) - 183, k_0: 0.9996, x_0: 5e5, y_0: Number(south) * 1e7 };
    return zone ? { method: METHODS[1], parameters } : undefined;
  }
  const given = Object.entries(PARAMETERS).flatMap(([key, names]) => {
    const value = numberIn(keys, ...names.map((name) => `Proj${name}`));
    return value === undefined ? [] : [[key, /^[xy]/.test(key) ? value * unit : value] as const];
  });
  const flaw = angularUnitOf(keys) === 1 ? undefined : 'angles that are not in degrees';
  return { method: METHODS[method] ?? `number ${method}`, parameters: Object.fromEntries(given), flaw };
}

/** As in GDAL, further keys override what a code stands for. */
function projectedOf(keys: Keys, listed?: Description): ReferenceSystem {
  const unitCode = numberIn(keys, 'ProjLinearUnits');
  const stated = unitCode && (LINEAR_UNITS[unitCode] ?? numberIn(keys, 'ProjLinearUnitSize') ?? listed?.unit ?? NaN);
  const unit = stated ?? listed?.unit ?? 1;
  const projection = projectionIn(keys, unit) ?? listed;
  const datum = datumOf(keys) ?? listed?.datum;
  if (projection && datum && unit) {
    return systemDescribed({ ...projection, name: 'unknown', kind: 'projected', datum, unit });
  }
  const lacking = !projection
    ? `projection ${numberIn(keys, 'Projection') ?? ''}`
    : datum
      ? `unit ${unitCode}`
      : 'datum';
  return unreadSystem(`GeoTIFF keys with an unknown ${lacking}`.trim(), JSON.stringify(keys));
}

export function systemOfKeys(keys: Keys): ReferenceSystem {
  const model = numberIn(keys, 'GTModelType');
  if (model === GEOCENTRIC) return unreadSystem('a geocentric system');
  const projecting = numberIn(keys, 'ProjectedCSType', 'ProjCoordTrans', 'Projection') !== undefined;
  const projected = model === PROJECTED || (model !== GEOGRAPHIC && projecting);
  const code = codeIn(keys, projected ? 'ProjectedCSType' : 'GeographicType');
  // ArcGIS and GDAL give the whole definition as a citation, where the keys cannot express it.
  const citations = [keys.PCSCitationGeoKey, keys.GTCitationGeoKey, keys.GeogCitationGeoKey].join('\n');
  const cited = /ESRI PE String = (.*\])/.exec(citations)?.[1];
  if (cited && (!code || (!projected && model !== GEOGRAPHIC))) return systemNamed(cited);
  if (code) {
    const coded = systemCoded(code);
    const listed = describe(coded);
    const unit = LINEAR_UNITS[numberIn(keys, 'ProjLinearUnits') ?? 0] ?? listed.unit;
    const overridden = numberIn(keys, 'ProjCoordTrans', 'GeographicType') ?? Math.abs(unit / listed.unit - 1) > 1e-9;
    if (listed.kind !== 'projected' || !overridden) return coded;
    const own = projectedOf(keys, listed);
    return describe(own).kind === 'unread' || areOneSystem(own, coded) ? coded : own;
  }
  if (projected) return projectedOf(keys);
  const [datum, unit] = [datumOf(keys), angularUnitOf(keys)];
  if (datum && unit) return systemDescribed({ name: datum.name, kind: 'geographic', datum, parameters: {}, unit });
  return model === GEOGRAPHIC ? unreadSystem('GeoTIFF keys with an unknown datum or unit', JSON.stringify(keys)) : {};
}
