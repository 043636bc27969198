// Settles which of a file's variables make the table, on which dimensions, and where its rows lie.
import { ScvcError } from '../../base/errors';
import { type ReferenceSystem, spaceOf, WGS84 } from '../../table/reference-system';
import { list, show, suggestion } from '../../base/wording';
import type { Source } from '../source/source';
import { systemOfMapping } from './grid-mapping';
import { inventory } from './inventory';
import { type Role, roleOf } from './roles';
import { decimalsOf, type GridFile, isAxis, type OnUnmet, product, textOf, type Variable } from './variable';

export interface Layout {
  dimensions: string[];
  shape: number[];
  /** Those that were asked for. */
  variables: Variable[];
  /** The axes of the dimensions, and the other coordinates that lie on them. */
  coordinates: Variable[];
  roles: Map<Role, Variable>;
  location?: [Variable, Variable];
  system: ReferenceSystem;
}

const liesOn = ({ dimensions }: Variable, grid: Variable) => dimensions.every((name) => grid.dimensions.includes(name));

const namesIn = (variables: Variable[], ...attributes: string[]) =>
  new Set(variables.flatMap((each) => attributes.flatMap((name) => textOf(each, name).match(/[^\s:]+/g) ?? [])));

/** One variable for each set of dimensions that is no part of another's. */
function widest(variables: Variable[]): Variable[] {
  const found: Variable[] = [];
  for (const variable of variables.toSorted((a, b) => b.dimensions.length - a.dimensions.length)) {
    if (!found.some((grid) => liesOn(variable, grid))) found.push(variable);
  }
  return found;
}

/** The grid to read where no variable is named: the only one, or the only one with coordinates along every dimension. */
function mainGrids(contents: Variable[], all: Variable[], listed: Set<string>): Variable[] {
  const grids = widest(contents.filter(({ kind }) => kind === 'number'));
  const placed = new Set(all.flatMap((each) => (isAxis(each) || roleOf(each, listed) ? each.dimensions : [])));
  const complete = grids.filter(({ dimensions }) => dimensions.every((name) => placed.has(name)));
  return complete.length ? complete : grids;
}

/** Where several variables could fill a role, as a time of measuring and a time of updating, the surest does. */
function rolesAmong(variables: Variable[], listed: Set<string>): Layout['roles'] {
  const sureness = (each: Variable) =>
    4 * Number(isAxis(each)) + 2 * Number(listed.has(each.name)) + Number(each.attributes.has('axis'));
  const roles: Layout['roles'] = new Map();
  for (const variable of variables.toSorted((a, b) => sureness(b) - sureness(a))) {
    const role = roleOf(variable, listed);
    if (role && !roles.has(role)) roles.set(role, variable);
  }
  return roles;
}

function locate(file: GridFile, variables: Variable[], roles: Layout['roles']): Pick<Layout, 'location' | 'system'> {
  const pair = (first: Role, second: Role): Layout['location'] => {
    const [x, y] = [roles.get(first), roles.get(second)];
    return x && y && [x, y];
  };
  const [projected, degrees] = [pair('x', 'y'), pair('longitude', 'latitude')];
  const mappings = namesIn(variables, 'grid_mapping');
  const mapping = file.variables.find(({ name }) => mappings.has(name));
  const inKilometres = projected?.every((axis) => /^k(m|ilomet)/i.test(textOf(axis, 'units')));
  const system = file.system ?? (mapping && systemOfMapping(mapping, inKilometres ? 1000 : 1));
  const planar = system && spaceOf(system, true) === 'plane';
  if (degrees && !(planar && projected)) {
    // The system of a rotated grid is not that of its longitudes and latitudes.
    return { location: degrees, system: system && !planar && !projected ? system : { code: WGS84 } };
  }
  if (planar && inKilometres && !/UNIT\["kilomet/i.test(system.definition ?? '')) {
    for (const axis of projected ?? []) {
      const [[scale = 1], [offset = 0]] = ['scale_factor', 'add_offset'].map((name) => decimalsOf(axis, name));
      axis.attributes.set('scale_factor', String(1000 * scale)).set('add_offset', String(1000 * offset));
    }
  }
  return { location: projected, system: system ?? {} };
}

export async function layoutOf(file: GridFile, source: Source, onUnmet: OnUnmet): Promise<Layout> {
  const all = file.variables.filter(({ shape }) => product(shape) > 0);
  const listed = namesIn(all, 'coordinates');
  const edges = namesIn(all, 'bounds', 'edges', 'climatology');
  const contents = all.filter((each) => each.shape.length && !isAxis(each) && !edges.has(each.name));
  if (!contents.some(({ kind }) => kind === 'number')) throw source.invalid('it holds no variable with values.');
  const refuse = async (problem: string) =>
    new ScvcError('INVALID_OPTION', `${problem} It holds:\n${await inventory(contents, all, listed, source)}`);

  const { variables: asked = [], select } = source.options;
  const named: Variable[][] = [];
  for (const name of asked) {
    const exact = all.filter((each) => each.name === name);
    const alike = exact.length ? exact : all.filter((each) => each.name.toLowerCase() === name.toLowerCase());
    if (alike.length) named.push(alike);
    else {
      const known = all.map((each) => each.name);
      const problem = `Option 'variables': ${source.label} has no ${show(name)}.${suggestion(name, known)}`;
      onUnmet('variables', name, await refuse(problem));
    }
  }
  const chosen = named.length > 0;
  // What belongs to a ragged profile is there once for each dimension of samples.
  const unique = named.filter(({ length }) => length === 1).flat();
  const grids = chosen ? widest(unique.length ? unique : [named[0][0]]) : mainGrids(contents, all, listed);
  const [grid] = grids;
  const variables = [...new Set(chosen ? named.flat() : contents)].filter((each) => liesOn(each, grid));
  if (grids.length > 1 || !named.every((alike) => alike.some((each) => liesOn(each, grid)))) {
    throw await refuse(`The variables of ${source.label} lie on several grids. Name those of one in 'variables'.`);
  }
  if (!chosen && !select && grid.shape.filter((size) => size > 1).length > 2) {
    const advice = "Cut out a level or a section with 'select', or name 'variables' to read them whole.";
    throw await refuse(`${source.label} has more than two dimensions. ${advice}`);
  }

  const { dimensions, shape } = grid;
  const beside = all.filter((each) => liesOn(each, grid) && !edges.has(each.name));
  const own = namesIn(variables, 'coordinates');
  const roles = rolesAmong(beside, own);
  const leading = new Set(roles.values());
  const coordinates = beside.filter((each) => isAxis(each) || own.has(each.name) || leading.has(each));
  for (const each of [...coordinates, ...variables]) {
    const repeats = new Set(each.dimensions).size < each.shape.length;
    if (repeats || each.shape.some((size, k) => size !== shape[dimensions.indexOf(each.dimensions[k])])) {
      throw source.invalid(`${show(each.name)} does not fit its dimensions. Leave it out of 'variables'.`);
    }
  }
  const skipped = chosen ? [] : contents.filter((each) => each.kind === 'number' && !liesOn(each, grid));
  if (skipped.length) {
    const which = list([...new Set(skipped.map(({ name }) => show(name)))]);
    source.warn(
      'SKIPPED_COLUMNS',
      `what lies on other dimensions was left out: ${which}. Option 'variables' picks it.`,
    );
  }
  return { dimensions, shape, variables, coordinates, roles, ...locate(file, variables, roles) };
}
