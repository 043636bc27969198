// Settles which of a file's variables make the table, on which dimensions, and where its rows lie.
import { ScvcError } from '../../base/errors';
import { list, show, suggestion } from '../../base/wording';
import type { Source } from '../source/source';
import { inventory } from './inventory';
import { locate, type Located } from './locate';
import { roleOf, type Roles, rolesAmong } from './roles';
import { clockOf } from './times';
import { checkAttributes } from './values';
import { type GridFile, isAxis, namesIn, type OnUnmet, product, textOf, type Variable } from './variable';

export interface Layout extends Located {
  dimensions: string[];
  shape: number[];
  /** Those that were asked for. */
  variables: Variable[];
  /** The axes of the dimensions, and the other coordinates that lie on them. */
  coordinates: Variable[];
  roles: Roles;
  /** The variables that give the edges of a coordinate's cells. */
  bounds: Map<Variable, Variable>;
}

const liesOn = ({ dimensions }: Variable, grid: Variable) => dimensions.every((name) => grid.dimensions.includes(name));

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

/** `whole` says that every selected cell will be read, and not only those at some places. */
export async function layoutOf(file: GridFile, whole: boolean, source: Source, onUnmet: OnUnmet): Promise<Layout> {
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
  if (whole && !chosen && !select && grid.shape.filter((size) => size > 1).length > 2) {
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
    checkAttributes(each, source);
    if (/\bsince\b/i.test(textOf(each, 'units')) && coordinates.includes(each) && !clockOf(each)) {
      const units = `${textOf(each, 'units')} ${textOf(each, 'calendar')}`.trim();
      source.warn('UNREAD_TIME', `${show(each.name)} was left as numbers, as ${show(units)} gives no known dates.`);
    }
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
  const bounds: Layout['bounds'] = new Map();
  for (const axis of coordinates.filter(({ shape: own }) => own.length < 2)) {
    const names = namesIn([axis], 'bounds');
    const found = all.find((each) => names.has(each.name) && String(each.shape) === String([...axis.shape, 2]));
    if (found) bounds.set(axis, found);
  }
  const located = locate(file, variables, roles, source);
  const worked = located.location?.filter((each) => !coordinates.includes(each)) ?? [];
  return { dimensions, shape, variables, coordinates: [...coordinates, ...worked], roles, bounds, ...located };
}
