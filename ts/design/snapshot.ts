// Finds and copies the columns that the options name.
import { invalid } from '../base/checks';
import { ScvcError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { show } from '../base/wording';
import { tooManyTerms } from '../table/levels';
import { declaredFor } from '../table/placed';
import { type Cells, checkLengths, factorsOf, isExpression, openTable, type Source } from '../table/source';
import { adjoiningRows } from './adjoining';
import { countingOf, refuseExpression, sizeOption } from './counts';
import { type Axis, type Encoding, type Snapshot } from './design';
import { groupingsOf } from './groupings';
import type { Options } from './options';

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
