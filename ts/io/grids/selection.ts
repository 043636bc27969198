// Option `select`: which indices of each dimension to read.
import { ScvcError } from '../../base/errors';
import { range } from '../../geometry/frame';
import { list, show, suggestion } from '../../base/wording';
import type { Source } from '../source/source';
import type { Choice } from '../source/options';
import { spanOf } from './inventory';
import type { Layout } from './layout';
import { ROLE_NAMES } from './roles';
import { clockOf, datesTest } from './times';
import { type Coded, readWhole, type Run } from './values';
import { isAxis, type OnUnmet, type Variable } from './variable';

export interface Selection {
  /** By dimension. */
  runs: Run[][];
  /** For coordinates on several dimensions, which can only be judged row by row: the cells to keep. */
  filters: Map<Variable, (cells: Coded) => (value: number) => boolean>;
  /** Longitudes are given from this one eastwards, so that they read as they were asked for. */
  west?: number;
}

/** Coordinates in single precision miss their decimals by this share. */
const SLACK = 1e-7;

export const eastOf = (west: number, longitude: number): number =>
  longitude - 360 * Math.floor((longitude - west) / 360 + SLACK);

const refuse = (problem: string) => new ScvcError('INVALID_OPTION', `Option 'select': ${problem}`);

/** A dimension without an axis is counted from 0. */
function counter(name: string, size: number): Variable {
  const read = ([start]: number[], [count]: number[]) => new Float64Array(count).map((_, i) => start + i);
  return { name, dimensions: [name], shape: [size], kind: 'number', attributes: new Map(), read };
}

function coordinateNamed(name: string, layout: Layout, source: Source, onUnmet: OnUnmet): Variable | undefined {
  const { coordinates, dimensions, shape, roles } = layout;
  const bare = dimensions.flatMap((each, k) =>
    coordinates.some((axis) => axis.name === each && isAxis(axis)) ? [] : [counter(each, shape[k])],
  );
  const known = [...coordinates, ...bare];
  const found =
    known.find((each) => each.name === name) ??
    known.find((each) => each.name.toLowerCase() === name.toLowerCase()) ??
    [...roles].find(([role]) => ROLE_NAMES[role].includes(name.toLowerCase()))?.[1];
  if (found) return found;
  const names = [...new Set([...known.map((each) => each.name), ...[...roles.keys()].map((r) => ROLE_NAMES[r][0])])];
  const present = `It has ${list(names.map(show), 15)}.`;
  onUnmet(
    'select',
    name,
    refuse(`${source.label} has no dimension ${show(name)}.${suggestion(name, names)} ${present}`),
  );
  return undefined;
}

/** Undefined for numbers that name no year here. */
function withinDates(variable: Variable, { values }: Coded, choice: Choice) {
  const clock = clockOf(variable);
  if (!clock) return undefined;
  const ends = [choice].flat();
  const within = datesTest(ends);
  const holds = (value: number) => within(clock.text(value));
  if (ends.some((end) => typeof end === 'string')) return holds;
  return ends.every((end) => /^\d{4}$/.test(String(end))) && values.some(holds) ? holds : undefined;
}

/** The value nearest to the one asked for. Undefined if that lies beyond the outermost cell. */
function nearest(values: Float64Array, wanted: number): number | undefined {
  const sorted = Float64Array.from(new Set(values.filter(Number.isFinite))).sort();
  const best = sorted.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a), Infinity);
  const at = sorted.indexOf(best);
  const inward = sorted[wanted < best ? at + 1 : at - 1] ?? best;
  const [low, high] = range(sorted);
  const near = Math.abs(wanted - best) <= Math.abs(best - inward) / 2 + SLACK * Math.abs(wanted);
  return near || (wanted > low && wanted < high) ? best : undefined;
}

function keeper(variable: Variable, cells: Coded, choice: Choice, west: number | undefined, source: Source) {
  const { values, labels } = cells;
  if (labels)
    return (code: number) => !Array.isArray(choice) && (labels[code] === choice || Number(labels[code]) === choice);
  const dated = withinDates(variable, cells, choice);
  if (dated) return dated;
  const ends = [choice].flat();
  if (!ends.every((end) => typeof end === 'number')) throw refuse(`${show(variable.name)} takes numbers.`);
  const turned = (value: number) => (west === undefined ? value : eastOf(west, value));
  if (ends.length === 2) {
    const crossing = west !== undefined && ends[1] < ends[0];
    const [low, high] = crossing ? [ends[0], ends[1] + 360] : range(ends);
    return (value: number) =>
      turned(value) >= low - SLACK * Math.abs(low) && turned(value) <= high + SLACK * Math.abs(high);
  }
  const best = nearest(values.map(turned), ends[0]);
  if (best !== undefined && Math.abs(best - ends[0]) > SLACK * Math.abs(best)) {
    const taken = spanOf(variable, { values: Float64Array.of(best) });
    source.warn('NEAREST_VALUE', `${show(variable.name)} has no ${ends[0]}, so the nearest was taken: ${taken}.`);
  }
  return (value: number) => turned(value) === best;
}

function runsOf(kept: Uint8Array): Run[] {
  const runs: Run[] = [];
  kept.forEach((keep, index) => {
    if (keep && kept[index - 1]) runs[runs.length - 1][1]++;
    else if (keep) runs.push([index, 1]);
  });
  return runs;
}

/** `ignored` is a name in `select` to pass over. */
export async function selectionOf(
  layout: Layout,
  source: Source,
  onUnmet: OnUnmet,
  ignored?: string,
): Promise<Selection> {
  const kept = new Map<string, Uint8Array>();
  const selection: Omit<Selection, 'runs'> = { filters: new Map() };
  for (const [name, choice] of Object.entries(source.options.select ?? {})) {
    const variable = name !== ignored && coordinateNamed(name, layout, source, onUnmet);
    if (!variable) continue;
    const isRange = Array.isArray(choice);
    const isLongitude = variable === layout.roles.get('longitude');
    const west = isLongitude ? Number([choice].flat()[0]) - (isRange ? 0 : 180) : undefined;
    selection.west ??= west;
    if (variable.shape.length > 1) {
      if (!isRange) throw refuse(`${show(name)} lies on several dimensions, so it needs a range.`);
      selection.filters.set(variable, (cells) => keeper(variable, cells, choice, west, source));
      continue;
    }
    const cells = await readWhole(variable, source);
    const keeps = keeper(variable, cells, choice, west, source);
    const earlier = kept.get(variable.dimensions[0]);
    const flags = new Uint8Array(cells.values.length).map((_, i) =>
      Number(earlier?.[i] !== 0 && keeps(cells.values[i])),
    );
    if (!flags.includes(1)) {
      const has = spanOf(variable, cells);
      const error = refuse(`nothing in ${source.label} is left at ${show(choice)} of ${show(name)}. It has ${has}.`);
      if (flags.length > 1) throw error;
      // What never changes, such as the terrain, is often stored under some one date.
      onUnmet('select', name, error);
      source.warn('NEAREST_VALUE', `${show(variable.name)} has only ${has}, so that was taken.`);
      continue;
    }
    if (variable.shape.length) kept.set(variable.dimensions[0], flags);
  }
  // Ferret's atlases run from 20° to 380°, which no map would take for longitudes.
  const longitude = layout.roles.get('longitude');
  if (longitude && isAxis(longitude) && range((await readWhole(longitude, source)).values)[1] > 360) {
    selection.west ??= -180;
  }
  const runs = layout.dimensions.map((name, k): Run[] => {
    const flags = kept.get(name);
    return flags ? runsOf(flags) : [[0, layout.shape[k]]];
  });
  return { ...selection, runs };
}
