// The reference system that a NetCDF variable's grid mapping declares.
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { ROTATED_POLE } from '../../table/systems/methods';
import { type Datum, type Description, unreadSystem, WGS84_ELLIPSOID } from '../../table/systems/system';
import { systemDescribed } from '../../table/systems/well-known-text';
import { decimalsOf, textOf, type Variable } from './variable';

const METHODS = new Map([
  ['albers_conical_equal_area', 'Albers_Conic_Equal_Area'],
  ['azimuthal_equidistant', 'Azimuthal_Equidistant'],
  ['geostationary', 'Geostationary_Satellite'],
  ['lambert_azimuthal_equal_area', 'Lambert_Azimuthal_Equal_Area'],
  ['lambert_conformal_conic', 'Lambert_Conformal_Conic'],
  ['lambert_cylindrical_equal_area', 'Cylindrical_Equal_Area'],
  ['mercator', 'Mercator'],
  ['orthographic', 'Orthographic'],
  ['polar_stereographic', 'Polar_Stereographic'],
  ['rotated_latitude_longitude', ROTATED_POLE],
  ['sinusoidal', 'Sinusoidal'],
  ['stereographic', 'Stereographic'],
  ['transverse_mercator', 'Transverse_Mercator'],
]);
/** The first that a mapping has is taken. */
const PARAMETERS = {
  lon_0: ['straight_vertical_longitude_from_pole', 'longitude_of_central_meridian', 'longitude_of_projection_origin'],
  lat_0: ['latitude_of_projection_origin'],
  lat_1: ['standard_parallel', 'standard_parallel_1'],
  k_0: ['scale_factor_at_central_meridian', 'scale_factor_at_projection_origin'],
  x_0: ['false_easting'],
  y_0: ['false_northing'],
  h: ['perspective_point_height'],
  lat_pole: ['grid_north_pole_latitude'],
  lon_pole: ['grid_north_pole_longitude'],
  lon_turn: ['north_pole_grid_longitude'],
};
const DEFINITIONS = ['crs_wkt', 'spatial_ref', 'esri_pe_string', 'epsg_code'];

export const isMapping = (variable: Variable): boolean =>
  ['grid_mapping_name', ...DEFINITIONS].some((name) => textOf(variable, name));

export const attributesText = ({ attributes }: Variable): string => [...attributes].sort().join(';');

const numberOf = (mapping: Variable, ...names: string[]) => names.flatMap((name) => decimalsOf(mapping, name)).at(0);

function datumOf(mapping: Variable): Datum {
  const major = numberOf(mapping, 'semi_major_axis', 'earth_radius');
  const minor = numberOf(mapping, 'semi_minor_axis') ?? major ?? 0;
  const flattening =
    numberOf(mapping, 'inverse_flattening') ?? (!major || minor === major ? 0 : major / (major - minor));
  const shift = decimalsOf(mapping, 'towgs84');
  return {
    name: textOf(mapping, 'horizontal_datum_name') || 'unknown',
    ...(major ? { major, inverseFlattening: flattening } : WGS84_ELLIPSOID),
    meridian: numberOf(mapping, 'longitude_of_prime_meridian') ?? 0,
    shift: shift.length ? shift : undefined,
  };
}

/** `metres` is the unit of the grid's axes, which is also that of a false origin. */
function projectionOf(
  mapping: Variable,
  name: string,
  metres: number,
): Pick<Description, 'method' | 'parameters' | 'flaw'> {
  const parameters: Description['parameters'] = {};
  for (const [key, names] of Object.entries(PARAMETERS)) {
    const value = numberOf(mapping, ...names);
    if (value !== undefined) parameters[key] = /^[xy]/.test(key) ? value * metres : value;
  }
  const second = decimalsOf(mapping, 'standard_parallel').at(1) ?? numberOf(mapping, 'standard_parallel_2');
  if (second !== undefined) parameters.lat_2 = second;
  // A parallel of true scale settles the scale.
  if ('lat_1' in parameters && name !== 'lambert_conformal_conic') delete parameters.k_0;
  const sweepsX = textOf(mapping, 'sweep_angle_axis') === 'x' || textOf(mapping, 'fixed_angle_axis') === 'y';
  // GDAL, pyproj and the conventions each put such a cone elsewhere.
  const unclear =
    name === 'lambert_conformal_conic' &&
    second === undefined &&
    (parameters.lat_1 ?? parameters.lat_0) !== parameters.lat_0;
  // Writers disagree on whether the satellite's height is in the axes' unit then.
  const feet = 'h' in parameters && metres < 1 ? 'a satellite view in feet' : undefined;
  return {
    method: sweepsX ? 'Geostationary Satellite (Sweep X)' : METHODS.get(name),
    parameters,
    flaw: unclear ? 'one standard parallel that is not the latitude of its origin' : feet,
  };
}

/** Undefined if it says no more than that the grid is in degrees. Kilometres are given as metres. */
export function systemOfMapping(mapping: Variable, metres: number): ReferenceSystem | undefined {
  for (const attribute of DEFINITIONS) {
    const [text, number] = [textOf(mapping, attribute), numberOf(mapping, attribute)];
    if (text || number) return systemNamed(number && !/\D/.test(text) ? `EPSG:${number}` : text);
  }
  const [name, datum] = [textOf(mapping, 'grid_mapping_name').toLowerCase(), datumOf(mapping)];
  if (name === 'latitude_longitude') {
    const plain = !numberOf(mapping, 'semi_major_axis', 'earth_radius') && !datum.meridian;
    return plain ? undefined : systemDescribed({ name, kind: 'geographic', datum, parameters: {}, unit: 1 });
  }
  if (!METHODS.has(name)) return unreadSystem(`the grid mapping ${name || mapping.name}`, attributesText(mapping));
  const kind = METHODS.get(name) === ROTATED_POLE ? 'rotated' : 'projected';
  return systemDescribed({ name, kind, datum, unit: Math.min(metres, 1), ...projectionOf(mapping, name, metres) });
}
