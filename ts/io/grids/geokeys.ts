// The reference system that a GeoTIFF's keys declare.
import { catalogued } from '../../table/systems/catalogue';
import { geographicText, projectedText } from '../../table/systems/well-known-text';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';

const USER_DEFINED = 32767;
const [PROJECTED, GEOGRAPHIC] = [1, 2];
/** EPSG numbers a datum this far above its geographic system. */
const DATUM_OFFSET = 2000;
/** By EPSG's codes: in metres, and in degrees. */
const LINEAR_UNITS: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000 };
const ANGULAR_UNITS: Record<number, number> = { 9102: 1, 9122: 1, 9105: 0.9 };
const METHODS: Record<number, string> = {
  1: 'Transverse_Mercator',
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
  22: 'Polyconic',
  23: 'Robinson',
  24: 'Sinusoidal',
  28: 'Cylindrical_Equal_Area',
};

type Keys = Record<string, unknown>;

/** The first of these keys that the file has. Writers disagree on which to use for an origin. */
const numberIn = (keys: Keys, ...names: string[]) =>
  names.map((name) => keys[`${name}GeoKey`]).find((value) => typeof value === 'number');

function codeIn(keys: Keys, name: string): number | undefined {
  const code = numberIn(keys, name);
  return code && code < USER_DEFINED ? code : undefined;
}

function geographicOf(keys: Keys): string | undefined {
  const code = codeIn(keys, 'GeographicType');
  if (code) return catalogued(`EPSG:${code}`)?.definition;
  const ofDatum = catalogued(`EPSG:${(codeIn(keys, 'GeogGeodeticDatum') ?? 0) - DATUM_OFFSET}`)?.definition;
  const major = numberIn(keys, 'GeogSemiMajorAxis');
  const meridian = numberIn(keys, 'GeogPrimeMeridianLong');
  const unit = ANGULAR_UNITS[numberIn(keys, 'GeogAngularUnits') ?? 9102];
  if (unit !== 1) return undefined;
  if (!major || (ofDatum && !meridian)) return ofDatum;
  return geographicText({
    major,
    minor: numberIn(keys, 'GeogSemiMinorAxis'),
    inverseFlattening: numberIn(keys, 'GeogInvFlattening'),
    meridian,
    shift: ArrayBuffer.isView(keys.GeogTOWGS84GeoKey) ? [...(keys.GeogTOWGS84GeoKey as Float64Array)] : undefined,
  });
}

function projectedOf(keys: Keys): string | undefined {
  const geographic = geographicOf(keys);
  const unit = LINEAR_UNITS[numberIn(keys, 'ProjLinearUnits') ?? 9001] ?? numberIn(keys, 'ProjLinearUnitSize');
  if (!geographic || !unit) return undefined;
  // EPSG numbers the zones of UTM from 16001 in the north, and from 16101 in the south.
  const [, south, zone] = /^16([01])(0[1-9]|[1-5]\d|60)$/.exec(String(numberIn(keys, 'Projection'))) ?? [];
  if (zone) {
    const [easting, northing] = [5e5 / unit, (Number(south) * 1e7) / unit];
    const origin = { longitude: 6 * Number(zone) - 183, latitude: 0, scale: 0.9996, easting, northing };
    return projectedText(geographic, METHODS[1], origin, unit);
  }
  const method = METHODS[numberIn(keys, 'ProjCoordTrans') ?? 0];
  const parameters = {
    longitude: numberIn(keys, 'ProjStraightVertPoleLong', 'ProjNatOriginLong', 'ProjFalseOriginLong', 'ProjCenterLong'),
    latitude: numberIn(keys, 'ProjNatOriginLat', 'ProjFalseOriginLat', 'ProjCenterLat'),
    parallels: ['ProjStdParallel1', 'ProjStdParallel2'].flatMap((name) => numberIn(keys, name) ?? []),
    scale: numberIn(keys, 'ProjScaleAtNatOrigin', 'ProjScaleAtCenter'),
    easting: numberIn(keys, 'ProjFalseEasting', 'ProjFalseOriginEasting', 'ProjCenterEasting'),
    northing: numberIn(keys, 'ProjFalseNorthing', 'ProjFalseOriginNorthing', 'ProjCenterNorthing'),
  };
  return method && projectedText(geographic, method, parameters, unit);
}

export function systemOfKeys(keys: Keys): ReferenceSystem {
  const model = numberIn(keys, 'GTModelType');
  const code = codeIn(keys, model === GEOGRAPHIC ? 'GeographicType' : 'ProjectedCSType');
  if (code) return { code: `EPSG:${code}` };
  // ArcGIS and GDAL give the whole definition as a citation, where the keys cannot express it.
  const citations = [keys.PCSCitationGeoKey, keys.GTCitationGeoKey, keys.GeogCitationGeoKey].join('\n');
  const cited = /ESRI PE String = (.*\])/.exec(citations)?.[1];
  const definition = cited ?? (model === GEOGRAPHIC ? geographicOf(keys) : projectedOf(keys));
  if (definition) return systemNamed(definition);
  // Known to be some system, and so not to be taken for any other.
  return model === PROJECTED ? { definition: 'LOCAL_CS["An unreadable projection",UNIT["unknown",1]]' } : {};
}
