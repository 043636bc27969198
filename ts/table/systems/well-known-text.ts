// Definitions for the systems that GeoTIFF and NetCDF give as lists of parameters.

export interface Datum {
  major: number;
  /** Either of the two. With neither, it is a sphere. */
  minor?: number;
  inverseFlattening?: number;
  /** Degrees east of Greenwich. */
  meridian?: number;
  /** Helmert's three or seven parameters, towards WGS 84. */
  shift?: number[];
}

export interface Parameters {
  longitude?: number;
  latitude?: number;
  parallels?: number[];
  scale?: number;
  easting?: number;
  northing?: number;
}

/** Those whose origin is called a centre. */
const CENTRED = /^(Albers|Lambert_Azimuthal|Azimuthal|Equidistant_Conic|Sinusoidal|Robinson)/;

export function geographicText({ major, minor = major, inverseFlattening, meridian = 0, shift }: Datum): string {
  const flattening = inverseFlattening ?? (minor === major ? 0 : major / (major - minor));
  const toWgs84 = shift?.length ? `,TOWGS84[${Array.from({ length: 7 }, (_, k) => shift[k] ?? 0).join()}]` : '';
  const datum = `DATUM["unknown",SPHEROID["unknown",${major},${flattening}]${toWgs84}]`;
  const prime = `PRIMEM["${meridian ? 'unknown' : 'Greenwich'}",${meridian}]`;
  return `GEOGCS["unknown",${datum},${prime},UNIT["degree",0.0174532925199433]]`;
}

/** `unit` is in metres. */
export function projectedText(geographic: string, family: string, given: Parameters, unit: number): string {
  const { longitude = 0, easting = 0, northing = 0 } = given;
  let { latitude, parallels = [], scale } = given;
  let method = family;
  if (family === 'Polar_Stereographic') [latitude, parallels] = [parallels.at(0) ?? latitude, []];
  if (/Conic/.test(family) && parallels.length === 1) parallels = [parallels[0], parallels[0]];
  if (/^(Mercator|Lambert_Conformal_Conic)$/.test(family)) {
    method += parallels.length ? '_2SP' : '_1SP';
    scale = parallels.length ? undefined : (scale ?? 1);
  }
  const centred = CENTRED.test(family);
  const parameters = Object.entries({
    [centred ? 'latitude_of_center' : 'latitude_of_origin']: latitude,
    [centred ? 'longitude_of_center' : 'central_meridian']: longitude,
    standard_parallel_1: parallels.at(0),
    standard_parallel_2: parallels.at(1),
    scale_factor: scale,
    false_easting: easting,
    false_northing: northing,
  }).flatMap(([name, value]) => (value === undefined ? [] : [`PARAMETER["${name}",${value}]`]));
  const unitText = `UNIT["${unit === 1 ? 'metre' : 'unknown'}",${unit}]`;
  return `PROJCS["${method}",${geographic},PROJECTION["${method}"],${parameters.join()},${unitText}]`;
}
