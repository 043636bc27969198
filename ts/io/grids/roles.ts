// Tells coordinates by their units and attributes, as the CF conventions do, and by their usual names where those are absent.
import { clockOf } from './times';
import { isAxis, textOf, type Variable } from './variable';

export type Role = 'longitude' | 'latitude' | 'x' | 'y' | 'depth' | 'vertical' | 'time';

const LENGTH = /^(c|k|centi|kilo)?m(et(er|re)s?)?$/;

/** `listed` are the names that the variables give as their `coordinates`. */
export function roleOf(variable: Variable, listed: Set<string>): Role | undefined {
  if (variable.kind !== 'number') return undefined;
  const [units, standard, axis, positive] = ['units', 'standard_name', 'axis', 'positive'].map((name) =>
    textOf(variable, name).toLowerCase(),
  );
  const name = variable.name.toLowerCase();
  const plain = !standard && /^(deg(rees?)?)?$/.test(units);
  const named = (usual: RegExp) => plain && usual.test(name);
  if (/^degrees?[_ ]?e(ast)?$/.test(units) || standard === 'longitude' || named(/^lon(gitude)?$/)) return 'longitude';
  if (/^degrees?[_ ]?n(orth)?$/.test(units) || standard === 'latitude' || named(/^lat(itude)?$/)) return 'latitude';
  if (clockOf(variable)) return 'time';
  for (const role of ['x', 'y'] as const) {
    if (axis === role || standard === `projection_${role}_coordinate` || (isAxis(variable) && name === role))
      return role;
  }
  const isDepth = standard === 'depth' || name === 'depth';
  // The depth of the sea floor is a variable like any other.
  if (axis !== 'z' && !isAxis(variable) && !listed.has(variable.name) && standard !== 'depth') return undefined;
  if (positive === 'down' ? LENGTH.test(units) : isDepth && !positive) return 'depth';
  return axis === 'z' || positive ? 'vertical' : undefined;
}

/** Other words that `select` takes for a role. */
export const ROLE_NAMES: Record<Role, string[]> = {
  longitude: ['longitude', 'lon', 'x'],
  latitude: ['latitude', 'lat', 'y'],
  x: ['x', 'easting'],
  y: ['y', 'northing'],
  depth: ['depth', 'z'],
  vertical: ['z', 'level'],
  time: ['time', 't'],
};
