import type { Caution } from '../base/cautions';
import { invalid } from '../base/checks';
import { ScvcError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { meanOf } from '../base/mean';
import type { Steps } from '../base/steps';
import type { Space } from '../base/types';
import { show } from '../base/wording';
import { gather } from '../geometry/order';
import { codesOf, wordsAsLevels } from '../table/categories';
import { completeRows, numbersOf } from '../table/columns';
import { type DateColumn, Dates } from '../table/date-columns';
import type { Transform } from '../table/expressions';
import { type FillRules, FillValues } from '../table/fill-values';
import { type Covariate, dummies, learnLevels, tooManyTerms, unseenIn } from '../table/levels';
import { TIME } from '../table/names';
import { declaredFor, type Geometries } from '../table/placed';
import type { ReferenceSystem } from '../table/reference-system';
import { badCell, type Cells, checkLengths, factorsOf, isExpression, openTable, type Source } from '../table/source';
import { adjoiningRows } from './adjoining';
import { type Counting, countingOf, countsOf, refuseExpression, sizeOption, sizesOf } from './counts';
import { checkGroupings, type Groupings, groupingsOf, learnGrouping, levelCodes } from './groupings';
import type { Options } from './options';
import { settleSpace } from './space';

/** The third axis. */
export interface Axis {
  name: string;
  kind: 'time' | 'depth';
  /** Whether its cells were dates, which count in years. */
  dates?: true;
  /** Whether a cycle was asked for. */
  cycle?: true;
}

/** How a table's columns become locations and terms: the same for fitting and predicting. */
export interface Encoding extends FillRules, Groupings {
  space: Space;
  /** Whether the coordinates' names and values chose it. */
  spaceInferred?: true;
  coordinates: [string, string];
  /** Whether the fit took its locations from a geometry. */
  fromGeometry: boolean;
  /** What the file declared the coordinates to be in. */
  system?: ReferenceSystem;
  covariates: Covariate[];
  /** Some of the covariates, as the user asked. The fit may add others. */
  curves?: string[];
  shocks?: string[];
  axis?: Axis;
  dates?: DateColumn[];
  /** Those of the response, if it is an expression in one column. */
  transforms?: Transform[];
  /** That of the response's column, where the file named one. */
  unit?: string;
  /** Unless the response is Gaussian. */
  counting?: Counting;
}

/** The complete rows of a table, as numbers. */
export interface Design {
  inputRows: number;
  /** Where each row stood in the input. */
  rows: Int32Array;
  x: Float64Array;
  y: Float64Array;
  /** One for each of `termsOf`, the intercept's ones first. */
  columns: Float64Array[];
  /** One for each of `groupingsOf`. */
  codes: Float64Array[];
  /** Pairs of zones whose polygons meet, where there are polygons. */
  adjoining?: Int32Array;
  /** Along the third axis. */
  times?: Float64Array;
  /** For a fit: the response, then any weights. */
  outcomes: Float64Array[];
  /** The exposure, or the trials. */
  sizes?: Float64Array;
  /** Of what was assumed in reading the cells. */
  cautions: Caution[];
}

/** The copied cells that a design is made of. */
export interface Snapshot {
  encoding: Encoding;
  axes: Cells[];
  covariates: Cells[];
  groupings?: Cells[];
  outcomes: Cells[];
  sizes?: Cells;
  times?: Cells;
  /** For a fit with zones. `withAdjoining` turns the first into the second: pairs of rows whose zones' polygons meet. */
  geometries?: Geometries;
  adjoining?: Int32Array;
  /** Whether the user or the file named the space. */
  spaceGiven: boolean;
  /** Of a refit, whose dates, centres and reference levels stay as they were. */
  kept?: true;
}

export function termsOf({ covariates }: Encoding): { name: string; global: boolean }[] {
  const terms = covariates.flatMap(({ name, global, levels }) =>
    levels ? levels.slice(1).map((level) => ({ name: `${name}[${level}]`, global })) : [{ name, global }],
  );
  return [{ name: 'intercept', global: false }, ...terms];
}

function readSizes(source: Source, { counting }: Encoding, fitting: boolean): Cells | undefined {
  if (counting?.size === undefined) return undefined;
  try {
    const sizes = source.read(counting.size, `'${sizeOption(counting)}'`);
    refuseExpression(sizes, sizeOption(counting), counting.size);
    return sizes;
  } catch (error) {
    // A probability can be predicted without trials.
    if (fitting || counting.family !== 'binomial' || (error as ScvcError).code !== 'UNKNOWN_COLUMN') throw error;
    return undefined;
  }
}

function snapshot(source: Source, encoding: Encoding, outcomes: Cells[]): Snapshot {
  const axes =
    (encoding.fromGeometry || encoding.system) && source.locations
      ? source.locations()
      : encoding.coordinates.map((name) => ({ ...source.read(name, "'coordinates'"), angular: true }));
  const covariates = encoding.covariates.map(({ name, levels }) =>
    source.read(name, "'covariates'", levels && 'levels'),
  );
  const sizes = readSizes(source, encoding, outcomes.length > 0);
  const groupings = groupingsOf(encoding).map((grouping) => {
    const option = grouping === encoding.zones ? 'zones' : 'groups';
    const cells = source.read(grouping.name, `'${option}'`, 'levels');
    if (isExpression(cells)) throw invalid(option, 'a plain column', grouping.name);
    return cells;
  });
  const times = encoding.axis && source.read(encoding.axis.name, `'${encoding.axis.kind}'`);
  checkLengths([...outcomes, ...axes, ...covariates, ...groupings, ...[sizes, times].flatMap((cells) => cells ?? [])]);
  return { encoding, axes, covariates, groupings, outcomes, sizes, times, spaceGiven: true };
}

export const snapshotToPredict = (table: unknown, encoding: Encoding) => snapshot(openTable(table), encoding, []);

function outcomesOf(source: Source, { response, weights }: { response: string; weights?: string }): Cells[] {
  return [source.read(response, "'response'"), ...(weights === undefined ? [] : [source.read(weights, "'weights'")])];
}

export function snapshotToRefit(table: unknown, fitted: Encoding, names: Parameters<typeof outcomesOf>[1]): Snapshot {
  const source = openTable(table);
  const encoding = structuredClone(fitted);
  delete encoding.counting?.shares;
  return {
    ...snapshot(source, encoding, outcomesOf(source, names)),
    kept: true,
    geometries: encoding.zones && source.geometries,
  };
}

/** A category's codes may be numbers, and would be multiplied in silence. */
function refuseCategoryProducts({ encoding, covariates }: Snapshot): void {
  const categories = covariates.filter((_, j) => encoding.covariates[j].levels).map(({ column }) => column);
  const at = covariates.findIndex(
    (each) => each.times && factorsOf(each).some(({ column }) => categories.includes(column)),
  );
  if (at < 0) return;
  throw invalid(
    'covariates',
    'products of numbers only; give a column of 0 and 1 for each level',
    encoding.covariates[at].name,
  );
}

/** Before the levels are known. `names` are the covariates. */
function effectsAskedFor({ zones, groups, curves, shocks, categorical, response }: Options, names: string[]) {
  const grouped = zones === undefined ? groups : [zones, ...groups];
  const reused = grouped.find((name, i) => name === response || names.includes(name) || grouped.indexOf(name) < i);
  if (reused)
    throw invalid(groups.includes(reused) ? 'groups' : 'zones', 'a column that has no other part in the model', reused);
  for (const [option, columns] of Object.entries({ curves, shocks })) {
    const category = columns.find((name) => categorical.includes(name));
    if (category) throw invalid(option, 'columns that are not categorical', category);
  }
  const curved = [...new Set(curves)];
  if (curved.length > LIMITS.curves) {
    throw new ScvcError('LIMIT_EXCEEDED', `The model has ${curved.length} curves, but the limit is ${LIMITS.curves}.`);
  }
  return {
    ...(zones !== undefined && { zones: { name: zones, levels: [] } }),
    ...(groups.length > 0 && { groups: groups.map((name) => ({ name, levels: [] })) }),
    ...(curved.length > 0 && { curves: curved }),
    ...(shocks.length > 0 && { shocks: [...new Set(shocks)] }),
  };
}

function axisAskedFor(
  { time, depth, cycle, response, zones, groups }: Options,
  coordinates: string[],
): { axis?: Axis } {
  const [name, kind] = time === undefined ? ([depth, 'depth'] as const) : ([time, 'time'] as const);
  if (name === undefined) return {};
  if ([response, zones, ...groups, ...coordinates].includes(name))
    throw invalid(kind, 'a column that is not also the response, a coordinate, the zones or a group', name);
  return { axis: { name, kind, ...(cycle && { cycle }) } };
}

export function snapshotToFit(table: unknown, options: Options): Snapshot {
  const source = openTable(table);
  const [first, second] = options.coordinates ?? source.locations?.().map(({ column }) => column) ?? [];
  if (!second) throw invalid('coordinates', 'two column names', undefined);
  const repeated = options.covariates.find((name, i) => options.covariates.indexOf(name) < i);
  if (repeated) throw new ScvcError('COLLINEAR', `Option 'covariates' names ${show(repeated)} twice.`);
  const varying = [...options.covariates, ...options.categorical];
  const names = [...new Set([...varying, ...options.global, ...options.curves, ...options.shocks])];
  if (names.length >= LIMITS.terms) throw tooManyTerms(names.length + 1, 'terms');
  if (names.includes(options.response))
    throw invalid('covariates', 'columns other than the response', options.response);
  if (names.includes('intercept')) {
    throw invalid('covariates', 'other names, as the varying intercept is always added', 'intercept');
  }
  const uncentrable = options.center.find((name) => !names.includes(name) || options.categorical.includes(name));
  if (uncentrable) throw invalid('center', 'covariates that are not categorical', uncentrable);
  const encoding: Encoding = {
    space: 'plane',
    missingValues: options.missingValues,
    coordinates: [first, second],
    fromGeometry: !options.coordinates,
    covariates: names.map((name) => ({
      name,
      global: options.global.includes(name) || !varying.includes(name),
      ...(options.categorical.includes(name) && { levels: [] }),
      ...(options.center.includes(name) && { center: 0 }),
    })),
    ...effectsAskedFor(options, names),
    ...axisAskedFor(options, [first, second]),
    counting: countingOf(options),
  };
  const outcomes = outcomesOf(source, options);
  if (encoding.counting) refuseExpression(outcomes[0], 'response', options.response);
  if (outcomes[0].transforms.length > 0 && !outcomes[0].times) encoding.transforms = outcomes[0].transforms;
  const { unit, times } = outcomes[0];
  // Files write 1 or a dash for none.
  if (unit && !times && /[\p{L}%‰]/u.test(unit)) encoding.unit = unit.trim();
  const taken = snapshot(source, encoding, outcomes);
  refuseCategoryProducts(taken);
  taken.covariates.forEach((cells, j) => {
    if (isExpression(cells)) encoding.covariates[j].columns = factorsOf(cells).map(({ column }) => column);
  });
  const declared = declaredFor(taken.axes[0].placement, taken.axes[1].placement);
  if (declared.system) encoding.system = declared.system;
  const space = options.space ?? declared.space;
  encoding.space = space ?? 'plane';
  return { ...taken, spaceGiven: space !== undefined, geometries: encoding.zones && source.geometries };
}

/** Reads what a fit needs of the polygons, which leaves plain data. */
export async function withAdjoining({ geometries, ...taken }: Snapshot, signal?: AbortSignal): Promise<Snapshot> {
  const zones = taken.groupings?.[0];
  return geometries && zones ? { ...taken, adjoining: await adjoiningRows(geometries, zones.cells, signal) } : taken;
}

function checkTerms(encoding: Encoding): void {
  const terms = termsOf(encoding);
  const varying = terms.filter(({ global }) => !global).length;
  if (terms.length > LIMITS.terms) throw tooManyTerms(terms.length, 'terms');
  if (varying > LIMITS.varyingTerms) throw tooManyTerms(varying, 'varyingTerms', " List some of them in 'global'.");
  checkGroupings(encoding, varying);
  const clash = terms.find(({ name }, i) => terms.findIndex((term) => term.name === name) < i);
  if (clash) throw invalid('covariates', 'terms with distinct names', clash.name);
}

/** Measures the centred covariates from their means, which a fit first learns from its rows of positive weight. */
function center({ covariates }: Encoding, columns: Float64Array[], outcomes: Float64Array[]): void {
  const weights = outcomes.at(1);
  covariates.forEach((covariate, j) => {
    if (covariate.center === undefined) return;
    if (outcomes.length) covariate.center = meanOf(columns[j], (row) => !weights || weights[row] > 0);
    for (let row = 0; row < columns[j].length; row++) columns[j][row] -= covariate.center;
  });
}

/** A fit notes whether they are dates. Dates count in years, so against days or seconds they would be wrong in silence. */
function* timesOf(source: Cells, axis: Axis, fills: FillValues, dates: Dates, fitting: boolean): Steps<Float64Array> {
  const read = yield* dates.inYears(source, axis.name, fitting && axis.kind === 'time');
  const times = yield* numbersOf(read, axis.name, fills);
  if (read.cells === source.cells) return times;
  if (fitting) axis.dates = true;
  const first = times.findIndex((time) => !Number.isNaN(time));
  if (!axis.dates) throw badCell(source, first, 'a number, as in the fit');
  return times;
}

/** A fit's snapshot has outcomes, and teaches its encoding the levels, the means and the usual values. */
export function* encode(
  taken: Snapshot,
  { missing, dateOrder }: Pick<Options, 'missing' | 'dateOrder'>,
): Steps<Design> {
  const { encoding, axes, outcomes } = taken;
  const covariates = [...taken.covariates, ...(taken.groupings ?? [])];
  const groupings = groupingsOf(encoding);
  const named = [...encoding.covariates, ...groupings];
  const { counting } = encoding;
  const fitting = outcomes.length > 0;
  const fresh = fitting && !taken.kept;
  const values: Float64Array[] = [];
  const seen: string[][] = [];
  const fills = new FillValues(encoding, fitting, counting && [outcomes[0]?.column, counting.size]);
  const dates = new Dates(encoding, fresh, { order: dateOrder, isDeclared: (cell) => fills.isDeclared(cell) });
  const sizes = counting && taken.sizes && (yield* sizesOf(taken.sizes, counting, fills));
  for (const [j, source] of [...axes, ...outcomes].entries()) {
    if (counting && source === outcomes[0]) values.push(yield* countsOf(source, counting, fills, sizes));
    else {
      const name = encoding.coordinates[j] ?? source.column;
      // Eastings on a grid can look like months, as 200105 and 200205 do.
      const digits = fresh && j < axes.length && TIME.test(name);
      values.push(yield* numbersOf(yield* dates.inYears(source, name, digits), name, fills));
    }
  }
  for (const [j, source] of covariates.entries()) {
    const known = named[j].levels;
    if (known) {
      const isLevel = fitting ? wordsAsLevels(source, fills) : (word: string) => known.includes(word);
      const { levels, codes } = yield* codesOf(source, fills, isLevel);
      seen[j] = levels;
      values.push(codes);
      const unseen = fitting ? undefined : unseenIn(named[j].name, known, levels, codes);
      if (!unseen?.rows.length) continue;
      // Zones and groups have an effect for any new level. A category has none, so `dummies` refuses what is left.
      const dropped = j < encoding.covariates.length && missing === 'drop';
      if (dropped) for (const row of unseen.rows) codes[row] = NaN;
      fills.cautions.push({ kind: 'unseenLevels', ...unseen, dropped });
    } else {
      const advice = fitting ? " If it holds categories, list it in 'categorical'." : '';
      const { name } = named[j];
      values.push(yield* numbersOf(yield* dates.inYears(source, name), name, fills, advice));
    }
  }
  settleSpace(taken, values);
  const negative = outcomes.length > 1 ? values[3].findIndex((weight) => weight < 0) : -1;
  if (negative >= 0) throw badCell(outcomes[1], negative, 'a weight of at least 0');

  const times = encoding.axis && taken.times && (yield* timesOf(taken.times, encoding.axis, fills, dates, fresh));

  const sources = [...axes, ...outcomes, ...covariates, ...[taken.sizes, taken.times].flatMap((cells) => cells ?? [])];
  const rows = yield* completeRows(sources, [...values, ...[sizes, times].flatMap((column) => column ?? [])], missing);
  const [x, y, ...rest] = rows.length === values[0].length ? values : values.map((column) => gather(column, rows));
  const own = rest.slice(outcomes.length);
  const first = encoding.covariates.length;
  if (fitting) {
    groupings.forEach((grouping, g) => learnGrouping(grouping, seen[first + g], own[first + g]));
    encoding.covariates.forEach((covariate, j) => covariate.levels && learnLevels(covariate, seen[j], own[j]));
    checkTerms(encoding);
  }
  const observed = rest.slice(0, outcomes.length);
  center(encoding, own, fresh ? observed : []);
  const columns: Float64Array[] = [new Float64Array(rows.length).fill(1)];
  for (const [j, covariate] of encoding.covariates.entries()) {
    columns.push(...(covariate.levels ? yield* dummies(covariate, seen[j], own[j], rows) : [own[j]]));
  }
  const codes = groupings.map((grouping, g) => levelCodes(grouping, seen[first + g], own[first + g]));
  const zoneCodes = values[axes.length + outcomes.length + first];
  // A zone that is missing, or whose rows were all dropped, is one past the last.
  const adjoining =
    taken.adjoining &&
    Int32Array.from(levelCodes(groupings[0], seen[first], gather(zoneCodes, taken.adjoining)), (zone) =>
      zone < groupings[0].levels.length ? zone : groupings[0].levels.length,
    );
  const { cautions } = fills;
  const inputRows = values[0].length;
  return {
    inputRows,
    rows,
    x,
    y,
    columns,
    codes,
    adjoining,
    outcomes: observed,
    sizes: sizes && gather(sizes, rows),
    times: times && gather(times, rows),
    cautions,
  };
}
