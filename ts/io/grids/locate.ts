// Which of a grid's coordinates put its cells on the Earth, and in what reference system.
import { type ReferenceSystem, WGS84 } from '../../table/reference-system';
import { describe } from '../../table/systems/describe';
import { transformOf } from '../../table/systems/reproject';
import { RADIAN, unreadSystem } from '../../table/systems/system';
import { wellKnownText } from '../../table/systems/well-known-text';
import type { Source } from '../source/source';
import { isMapping, systemOfMapping } from './grid-mapping';
import type { Role, Roles } from './roles';
import { readRuns } from './values';
import { type GridFile, isAxis, textOf, type Variable } from './variable';

export interface Place {
  location?: Variable[];
  system: ReferenceSystem;
}

/** A table takes the first place. The second is that of its rows and columns, where the two differ. */
export type Located = Place & { lattice?: Place };

const LENGTHS: [RegExp, number][] = [
  [/^(m|met(er|re)s?|)$/, 1],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^us[_ -]?(survey[_ ])?(f(oo|ee)t|ft)$/, 1200 / 3937],
  [/^(international[_ ])?(f(oo|ee)t|ft)$/, 0.3048],
];
const ANGLES: [RegExp, number][] = [
  [/^rad(ians?)?$/, 1],
  [/^microrad(ians?)?$/, 1e-6],
];

/** Its unit among these, which may have a number before it, as in `100 km`. */
function unitOf(axis: Variable, known: [RegExp, number][]): number | undefined {
  const [, times = 1, name] = /^(?:([\d.]+(?:e\d+)?) *)?(.*)$/s.exec(textOf(axis, 'units').toLowerCase()) ?? [];
  const size = known.find(([spelling]) => spelling.test(name))?.[1];
  return size && size * Number(times);
}

/** The attribute names one mapping, or several with the coordinates of each: `osgb: x y wgs84: lat lon`. */
function declaredFor(axes: Variable[], variables: Variable[], file: GridFile): ReferenceSystem | undefined {
  const texts = new Set(variables.map((each) => textOf(each, 'grid_mapping')).filter(Boolean));
  const names = Array.from(texts, (text) => {
    const parts = text.split(/\s+(?=\S+:)/).map((part) => part.split(/[\s:]+/).map((name) => name.replace(/.*\//, '')));
    return parts.find((part) => part.length === 1 || part.includes(axes[0].name))?.[0] ?? [];
  }).flat();
  // xarray often drops the attribute, and keeps the mapping.
  const mappings = file.variables.filter((each) => (texts.size ? names.includes(each.name) : isMapping(each)));
  const systems = mappings.map((mapping) => systemOfMapping(mapping, unitOf(axes[0], LENGTHS) ?? 1));
  if (new Set(systems.map((each) => JSON.stringify(each))).size > 1) {
    return unreadSystem(`the several grid mappings ${mappings.map(({ name }) => name).join(' and ')}`);
  }
  const inDegrees = /^degrees?[_ ]?e/i.test(textOf(axes[0], 'units'));
  if (mappings.length)
    return inDegrees && describe(systems[0] ?? {}).kind === 'unread' && !isMapping(mappings[0])
      ? undefined
      : systems[0];
  if (textOf(axes[0], 'standard_name') === 'grid_longitude') return unreadSystem('a rotated pole with no grid mapping');
  return names.length && !inDegrees ? unreadSystem(`the grid mapping ${names[0]}, which the file lacks`) : undefined;
}

/** Brings a projection's axes to its own unit. Where that cannot be done, the system is not understood. */
function inUnitOf(system: ReferenceSystem, axes: Variable[]): ReferenceSystem {
  const { kind, unit, method = '', parameters, name } = describe(system);
  if (kind !== 'projected') return system;
  for (const axis of axes) {
    const [units, angle] = [textOf(axis, 'units'), /^geostationary/i.test(method) ? unitOf(axis, ANGLES) : undefined];
    const metres = angle ? angle * parameters.h : units ? unitOf(axis, LENGTHS) : unit;
    // Some writers call every unit a metre, and others mean it.
    if (!metres || (metres === 1 && unit < 1))
      return unreadSystem(`${name}, with axes in ${units}`, JSON.stringify(system));
    if (Math.abs(metres / unit - 1) > 1e-5) axis.factor = metres / unit;
  }
  return system;
}

/** The true longitudes and latitudes of a rotated grid's cells. */
function unrotated([x, y]: Variable[], system: ReferenceSystem, source: Source): Variable[] {
  const transform = transformOf(system, { code: WGS84 }, `The cells of ${source.label} are`);
  const frame = { dimensions: [y.name, x.name], shape: [y.shape[0], x.shape[0]], kind: 'number' as const };
  return ['longitude', 'latitude'].map((name, axis) => ({
    ...frame,
    name,
    attributes: new Map(),
    async read([top, left], [height, width]) {
      const { values: across } = await readRuns(x, [[[left, width]]], source);
      const { values: down } = await readRuns(y, [[[top, height]]], source);
      return new Float64Array(height * width).map(
        (_, i) => transform?.(across[i % width], down[Math.floor(i / width)])[axis] ?? NaN,
      );
    },
  }));
}

/** This may add to `roles`. */
export function locate(file: GridFile, variables: Variable[], roles: Roles, source: Source): Located {
  const pair = (...wanted: Role[]) =>
    wanted.every((role) => roles.has(role)) ? wanted.map((role) => roles.get(role) as Variable) : undefined;
  const [plane, degrees] = [pair('x', 'y'), pair('longitude', 'latitude')];
  for (const axis of degrees ?? []) axis.factor = RADIAN * (unitOf(axis, ANGLES) ?? 0) || undefined;
  const axes = plane ?? degrees;
  if (!axes || file.system) return { location: axes, system: file.system ?? {} };

  const declared = declaredFor(axes, variables, file);
  const kind = declared && describe(declared).kind;
  if (!declared || kind === 'geographic')
    return { location: degrees ?? plane, system: declared ?? (degrees ? { code: WGS84 } : {}) };
  // Axes that are only named for degrees, and those of a rotated grid, are the mapping's own.
  const trueDegrees = !plane && (!axes.every(isAxis) || (kind === 'projected' && textOf(axes[0], 'units') !== ''));
  if (trueDegrees) return { location: degrees, system: { code: WGS84 } };
  if (!plane) for (const role of ['longitude', 'latitude'] as const) roles.delete(role);

  const lattice = { location: axes, system: inUnitOf(declared, axes) };
  const understood = wellKnownText(describe(lattice.system)) !== undefined;
  if (plane && degrees && (kind === 'rotated' || !understood))
    return { location: degrees, system: { code: WGS84 }, lattice };
  if (kind !== 'rotated' || !understood || !axes.every(isAxis)) return lattice;
  const location = unrotated(axes, declared, source);
  for (const each of location) {
    roles.set(each.name as Role, each);
    if (file.variables.some(({ name }) => name === each.name)) each.name = `true_${each.name}`;
  }
  return { location, system: { code: WGS84 }, lattice };
}
