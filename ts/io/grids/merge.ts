// One grid in several files: their times are stacked, and their variables joined.
import { createHash } from 'node:crypto';
import { show } from '../../base/wording';
import { areOneSystem } from '../../table/systems/reproject';
import type { Source } from '../source/source';
import { attributesText, isMapping } from './grid-mapping';
import { calendarOf, dateKey, periodOf } from './periods';
import { rolesAmong } from './roles';
import { type Clock, clockOf, DAY_SECONDS, isoText } from './times';
import { checkAttributes, readRuns, readWhole, type Run } from './values';
import { type GridFile, isAxis, nameAmongFiles, namesIn, product, type Variable } from './variable';

/** A file, or several that were merged. */
export interface Part extends GridFile {
  /** Their places among all the files. */
  files: number[];
  stem: string;
  source: Source;
  /** By name: what its coordinates and its grid mappings hold. */
  frame: Map<string, string>;
  /** The names of the two that give places. */
  location: string;
  bands: string[];
  time?: { variable: Variable; calendar: string; seconds: Float64Array };
}

/** What reading has applied. */
const PACKING = ['scale_factor', 'add_offset', 'missing_value', 'valid_range', 'valid_min', 'valid_max', '_Unsigned'];

async function digestOf(variable: Variable, source: Source): Promise<string> {
  if (isMapping(variable)) return attributesText(variable);
  const { values, labels = [] } = await readWhole(variable, source);
  // One writer's doubles are another's singles.
  return createHash('sha256').update(Float32Array.from(values)).update(String(labels)).digest('hex');
}

export async function partOf(file: GridFile, place: number, stem: string, source: Source): Promise<Part> {
  const { variables } = file;
  const roles = rolesAmong(variables, namesIn(variables, 'coordinates'));
  const axes = (['x', 'y', 'longitude', 'latitude'] as const).flatMap((role) => roles.get(role) ?? []);
  const across = axes.slice(0, 2).flatMap(({ dimensions }) => dimensions);
  const timed = roles.get('time');
  const variable = timed && timed.shape.length < 2 && !across.includes(timed.dimensions[0]) ? timed : undefined;
  const frame = new Map<string, string>();
  for (const each of variables) {
    const placing = axes.includes(each) || isMapping(each) || (isAxis(each) && each.name !== variable?.dimensions[0]);
    if (placing) frame.set(each.name, await digestOf(each, source));
  }
  const isBand = (each: Variable) =>
    !frame.has(each.name) && !each.isMask && across.every((name) => each.dimensions.includes(name));
  const clock = variable && (clockOf(variable) as Clock);
  const time = clock && {
    variable,
    calendar: clock.calendar,
    seconds: (await readWhole(variable, source)).values.map(clock.seconds),
  };
  const [location, bands] = [
    String(axes.slice(0, 2).map(({ name }) => name)),
    variables.filter(isBand).map(({ name }) => name),
  ];
  return { ...file, files: [place], stem, source, frame, location, bands, time };
}

const shareFrame = (one: Part, other: Part) =>
  one.location === other.location &&
  [...one.frame].every(([name, digest]) => (other.frame.get(name) ?? digest) === digest) &&
  (JSON.stringify(one.system) === JSON.stringify(other.system) || areOneSystem(one.system ?? {}, other.system ?? {}));

/** Calendars that count the same days have the same days since 1970. */
const daysIn = (calendar: string) => String([1970, 2101].map((year) => calendarOf({ calendar }).count([year, 1, 1])));

/** A layer of a file: its variable, and its index along the time. */
interface Slab {
  part: Part;
  variable: Variable;
  index: number;
}

/** A variable over all the times. Each file has its own packing and origin of time, so the values come unpacked. */
function stacked(slabs: (Slab | undefined)[], dimension: string, calendar: string): Variable {
  const { part: owner, variable: first } = slabs.find(Boolean) as Slab;
  const placeIn = ({ time }: Part, { dimensions }: Variable) => dimensions.indexOf(time?.variable.dimensions[0] ?? '');
  const [own, at] = [placeIn(owner, first), Math.max(0, placeIn(owner, first))];
  const withTime = <T>(list: T[], item: T) => list.toSpliced(at, Number(own >= 0), item);
  const clockIn = ({ time }: Part, variable: Variable) =>
    clockOf(time && namesIn([time.variable], 'bounds').has(variable.name) ? time.variable : variable);
  const attributes = new Map([...first.attributes].filter(([name]) => !PACKING.includes(name))).set('_FillValue', '');
  if (clockIn(owner, first)) attributes.set('units', 'seconds since 1970-01-01').set('calendar', calendar);
  const origin = DAY_SECONDS * calendarOf({ calendar }).count([1970, 1, 1]);

  async function read(start: number[], count: number[]) {
    const [outer, inner] = [product(count.slice(0, at)), product(count.slice(at + 1))];
    const whole =
      first.kind === 'text' ? new Array<string>(product(count)).fill('') : new Float64Array(product(count)).fill(NaN);
    for (let step = 0, length = 1; step < count[at]; step += length, length = 1) {
      const slab = slabs[start[at] + step];
      if (!slab) continue;
      const { part, variable, index } = slab;
      const follows = (next?: Slab) => next?.variable === variable && next.index === index + length;
      while (step + length < count[at] && follows(slabs[start[at] + step + length])) length++;
      const box = start.map((first, k): Run[] => [[first, count[k]]]);
      const runs = placeIn(part, variable) < 0 ? box.toSpliced(at, 1) : box.with(at, [[index, length]]);
      const [{ values: numbers, labels }, clock] = [
        await readRuns(variable, runs, part.source),
        clockIn(part, variable),
      ];
      const values = labels
        ? Array.from(numbers, (code) => labels[code] ?? '')
        : numbers.map((value) => (clock ? clock.seconds(value) - origin : value));
      for (let k = 0, from = 0; k < outer; k++) {
        for (let i = 0; i < length * inner; i++) whole[(k * count[at] + step) * inner + i] = values[from++];
      }
    }
    return whole;
  }
  const othersOf = ({ part, variable }: Slab) =>
    String(variable.shape.map((size, k) => (k === placeIn(part, variable) ? '' : [variable.dimensions[k], size])));
  for (const slab of slabs.flatMap((each) => each ?? [])) {
    checkAttributes(slab.variable, slab.part.source);
    if (othersOf(slab) !== othersOf({ part: owner, variable: first, index: 0 })) {
      throw slab.part.source.invalid(`${show(first.name)} has other dimensions than in ${owner.source.label}.`);
    }
  }
  const frame = { dimensions: withTime(first.dimensions, dimension), shape: withTime(first.shape, slabs.length) };
  return {
    ...first,
    ...frame,
    chunks: first.chunks && withTime(first.chunks, first.chunks[own] ?? 1),
    attributes,
    flags: undefined,
    read,
  };
}

/** `keyOf` says which times are one. What has no time is taken from the first file that has it. */
function merged(parts: Part[], keyOf: (seconds: number) => string): Part {
  if (parts.length === 1) return parts[0];
  const lead = parts.find(({ time }) => time)?.time;
  const instants = new Map(
    parts.toReversed().flatMap(({ time }) => Array.from(time?.seconds ?? [], (at) => [keyOf(at), at] as const)),
  );
  const seconds = Float64Array.from(instants.values()).sort();
  const places = new Map(Array.from(seconds, (at, place) => [keyOf(at), place]));
  const name = lead?.variable.name ?? '';
  const found = new Map<string, Variable | (Slab | undefined)[]>();
  for (const part of parts) {
    const { time } = part;
    if (lead && time && daysIn(time.calendar) !== daysIn(lead.calendar)) {
      throw part.source.invalid(`its calendar ${show(time.calendar)} is not that of the other files.`);
    }
    for (const variable of part.variables) {
      const isTime = variable === time?.variable;
      const isBand = part.bands.includes(variable.name);
      const moves = time?.variable.shape.length
        ? variable.dimensions.includes(time.variable.dimensions[0])
        : isBand || isTime;
      const key = isTime ? name : variable.name;
      const slabs = found.get(key) ?? (time && moves ? Array.from(seconds, () => undefined) : variable);
      found.set(key, slabs);
      if (!Array.isArray(slabs) || !moves) continue;
      time?.seconds.forEach((at, index) => {
        const place = places.get(keyOf(at)) as number;
        const other = (slabs[place] ??= { part, variable, index });
        if (!isBand || other.variable === variable) return;
        const when = isoText(at, calendarOf(time));
        throw part.source.invalid(
          `it has ${show(key)} at ${when}, and so has ${other.part.source.label}. Leave one out.`,
        );
      });
    }
  }
  const dimension = lead?.variable.dimensions[0] ?? name;
  const variables = Array.from(found, ([key, each]) =>
    Array.isArray(each) ? { ...stacked(each, dimension, lead?.calendar ?? ''), name: key } : each,
  );
  const files = parts.flatMap((part) => part.files);
  const label = `${parts[0].source.label} (with ${files.length - parts[0].files.length} more)`;
  return {
    ...parts[0],
    variables,
    files,
    source: parts[0].source.labelled(label.replace(/ \(with \d+ more\)(?= \(with)/, '')),
    frame: new Map(parts.flatMap(({ frame }) => [...frame])),
    bands: [...new Set(parts.flatMap(({ bands }) => bands))],
    time: lead && { ...lead, variable: variables.find((each) => each.name === name) as Variable, seconds },
  };
}

/** Files of one grid that have a variable in common, at other times, become one. */
export function stackTimes(parts: Part[]): Part[] {
  const series: Part[][] = [];
  for (const part of parts) {
    const follows = (other: Part) =>
      other.time && other.bands.some((band) => part.bands.includes(band)) && shareFrame(other, part);
    const own = part.time && series.find((members) => members.some(follows));
    if (own) own.push(part);
    else series.push([part]);
  }
  return series.map((members) => merged(members, String));
}

/** A band keeps its name, unless it has none or another file's has it too. */
function renamed(part: Part, all: Part[]): Part {
  const names = new Map(
    part.bands.map((band) => {
      const [own, alone] = [nameAmongFiles(band, part.bands.length, part.stem), part.bands.length === 1];
      const shared = own === band && all.some((other) => other !== part && other.bands.includes(band));
      return [band, shared ? (alone ? part.stem : `${part.stem}_${band}`) : own];
    }),
  );
  const variables = part.variables.map((each) =>
    names.has(each.name) ? { ...each, name: names.get(each.name) as string } : each,
  );
  return { ...part, variables, bands: [...names.values()] };
}

/** The first, with each other that lies on its cells and has some of its times, or none. */
export function joinVariables(parts: Part[]): Part {
  const alike = parts.filter((part, k) => !k || shareFrame(parts[0], part));
  const lead = alike.find(({ time }) => time)?.time;
  const periodIn = (time: Part['time']) => (time ? periodOf(time.seconds, calendarOf(time)) : 0);
  // Means and sums over the same month are often stamped with other hours.
  const period = alike.every(({ time }) => !time || periodIn(time) === periodIn(lead)) ? periodIn(lead) : 0;
  const keyOf = (seconds: number) => (lead && period ? dateKey(seconds, calendarOf(lead), period) : String(seconds));
  const known = new Set(Array.from(lead?.seconds ?? [], keyOf));
  const joins = ({ time }: Part) =>
    !time || (periodIn(time) === periodIn(lead) && time.seconds.some((at) => known.has(keyOf(at))));
  const joined = alike.filter(joins);
  if (joined.length === 1) return joined[0];
  const named = joined.map((part) => renamed(part, joined));
  const twice = named.flatMap(({ bands }) => bands).find((band, k, bands) => bands.indexOf(band) < k);
  if (twice !== undefined)
    throw parts[0].source.invalid(`two of the files would give a column ${show(twice)}. Rename one.`);
  return merged(named, keyOf);
}
