// The reference system that a NetCDF variable's grid mapping declares.
import { geographicText, projectedText } from '../../table/systems/well-known-text';
import { type ReferenceSystem, systemNamed } from '../../table/reference-system';
import { decimalsOf, textOf, type Variable } from './variable';

const METHODS = new Map([
  ['albers_conical_equal_area', 'Albers_Conic_Equal_Area'],
  ['azimuthal_equidistant', 'Azimuthal_Equidistant'],
  ['lambert_azimuthal_equal_area', 'Lambert_Azimuthal_Equal_Area'],
  ['lambert_conformal_conic', 'Lambert_Conformal_Conic'],
  ['lambert_cylindrical_equal_area', 'Cylindrical_Equal_Area'],
  ['mercator', 'Mercator'],
  ['polar_stereographic', 'Polar_Stereographic'],
  ['sinusoidal', 'Sinusoidal'],
  ['stereographic', 'Stereographic'],
  ['transverse_mercator', 'Transverse_Mercator'],
]);

/** `metres` is the unit of the grid's axes, which is also that of a false origin. */
export function systemOfMapping(mapping: Variable, metres: number): ReferenceSystem | undefined {
  for (const name of ['crs_wkt', 'spatial_ref', 'esri_pe_string', 'epsg_code']) {
    const system = systemNamed(textOf(mapping, name));
    if (system.code ?? system.definition) return system;
  }
  const number = (...names: string[]) => names.flatMap((name) => decimalsOf(mapping, name)).at(0);
  const major = number('semi_major_axis', 'earth_radius');
  const meridian = number('longitude_of_prime_meridian');
  const geographic = geographicText({
    ...(major
      ? { major, minor: number('semi_minor_axis'), inverseFlattening: number('inverse_flattening') }
      : { major: 6378137, inverseFlattening: 298.257223563 }),
    meridian,
    shift: decimalsOf(mapping, 'towgs84'),
  });
  const name = textOf(mapping, 'grid_mapping_name');
  const method = METHODS.get(name);
  if (!method) return name === 'latitude_longitude' && (major || meridian) ? { definition: geographic } : undefined;
  const parameters = {
    longitude: number(
      'straight_vertical_longitude_from_pole',
      'longitude_of_central_meridian',
      'longitude_of_projection_origin',
    ),
    latitude: number('latitude_of_projection_origin'),
    parallels: decimalsOf(mapping, 'standard_parallel'),
    scale: number('scale_factor_at_central_meridian', 'scale_factor_at_projection_origin'),
    easting: metres * (number('false_easting') ?? 0),
    northing: metres * (number('false_northing') ?? 0),
  };
  return { definition: projectedText(geographic, method, parameters, 1) };
}
