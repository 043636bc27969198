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
  const plain = !standard && /^(deg(rees?)?|rad(ians?)?)?$/.test(units);
  const named = (usual: RegExp) => plain && usual.test(name);
  if (/^grid_(long|lat)itude$/.test(standard)) return standard === 'grid_longitude' ? 'x' : 'y';
  if (/^degrees?[_ ]?e(ast)?$/.test(units) || standard === 'longitude' || named(/^lon(gitude)?$/)) return 'longitude';
  if (/^degrees?[_ ]?n(orth)?$/.test(units) || standard === 'latitude' || named(/^lat(itude)?$/)) return 'latitude';
  if (clockOf(variable)) return 'time';
  for (const role of ['x', 'y'] as const) {
    if (axis === role || standard.startsWith(`projection_${role}_`)) return role;
    if (isAxis(variable) && [...ROLE_NAMES[role], role === 'x' ? 'rlon' : 'rlat'].includes(name)) return role;
  }
  const isDepth = standard === 'depth' || name === 'depth';
  // The depth of the sea floor is a variable like any other.
  if (axis !== 'z' && !isAxis(variable) && !listed.has(variable.name) && standard !== 'depth') return undefined;
  if (positive === 'down' ? LENGTH.test(units) : isDepth && !positive) return 'depth';
  return axis === 'z' || positive ? 'vertical' : undefined;
}

export type Roles = Map<Role, Variable>;

/** Where several variables could fill a role, as a time of measuring and a time of updating, the surest does. */
export function rolesAmong(variables: Variable[], listed: Set<string>): Roles {
  const sureness = (each: Variable) =>
    8 * Number(isAxis(each)) +
    4 * Number(listed.has(each.name)) +
    2 * Number(each.attributes.has('axis')) +
    Number(textOf(each, 'standard_name') === 'time');
  const roles: Roles = new Map();
  for (const variable of variables.toSorted((a, b) => sureness(b) - sureness(a))) {
    const role = roleOf(variable, listed);
    if (role && !roles.has(role)) roles.set(role, variable);
  }
  return roles;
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
