import type { Border, Variation, Zones } from '../base/types';
import { range } from '../geometry/frame';
import { type Extent, extentOf } from '../model/extent';
import { type FrontOutline, frontOutlines, seeksFronts } from '../model/front-outlines';
import { type Meeting, meetingsOf } from '../model/meetings';
import type { FitRecord } from '../model/record';
import {
  type Stretch,
  stretchesOf,
  type TimedStretch,
  timedStretchesOf,
  type Vicinity,
  vicinityOf,
} from '../model/stretches';
import { type Course, courseOf } from './course';

export interface Spread {
  min: number;
  q1: number;
  median: number;
  q3: number;
  max: number;
}

export interface ClusterDescription extends Extent {
  cluster: number;
  rows: number;
  coefficient: { min: number; mean: number; max: number };
}

export interface TermDescription {
  name: string;
  global: boolean;
  coefficient: Spread;
  /** Of the intercept, where the fit has `origins`: its values there, rather than at 0. */
  atOrigins?: Spread;
  medianStandardError?: number;
  lambda?: number;
  smoothing?: number;
  clusterCount?: number;
  clusters?: ClusterDescription[];
  borders?: readonly Border[];
  /** Where those borders lie. */
  meetings?: Meeting[];
  variation?: Variation;
  zones?: Zones;
  /** The highest support at any row. */
  mostSupport?: number;
  /** The pieces of border that part no two clusters, the surest first. */
  stretches?: Stretch[];
  /** Where a border moves or appears: its surest piece at each time that has one. */
  timedStretches?: TimedStretch[];
  /** The likely ones, the strongest first. Absent where the table is too large for a summary to seek them. */
  fronts?: FrontOutline[];
  /** Of a term with one cluster: the rows that a border passed, wherever exactly it ran. */
  vicinity?: Vicinity;
}

type ByRow =
  | 'x'
  | 'y'
  | 'terms'
  | 'fitted'
  | 'residuals'
  | 'localR2'
  | 'trace'
  | 'leftOut'
  | 'zones'
  | 'curves'
  | 'axis'
  | 'reach'
  | 'shifts'
  | 'season'
  | 'times';

/** A fit without its row-by-row results, as plain JSON. */
export type Description = Omit<FitRecord, ByRow> & {
  terms: TermDescription[];
  zones?: { name: string; levels: number };
  curves?: ({ name: string } & Record<'x' | 'effect' | 'standardErrors', number[]>)[];
  axis?: Omit<NonNullable<FitRecord['axis']>, 'firsts' | 'lasts' | 'ofRow'> & {
    first: number;
    last: number;
    course?: Course;
  };
  localR2?: Spread;
  leftOut?: { rows: number; error: number; constantError: number };
};

/** Quartiles of the finite values, interpolated as R and NumPy do. */
function spread(values: Float64Array): Spread {
  const sorted = values.filter(Number.isFinite).sort();
  const at = (share: number) => {
    const position = share * (sorted.length - 1);
    const below = sorted[Math.floor(position)];
    return below + (position % 1) * (sorted[Math.ceil(position)] - below);
  };
  return { min: at(0), q1: at(0.25), median: at(0.5), q3: at(0.75), max: at(1) };
}

function levelAtOrigins({ terms, origins }: FitRecord): Spread | undefined {
  if (origins.length === 0) return undefined;
  const slopes = origins.map(({ column }) => terms.find(({ name }) => name === column)!.coefficients);
  return spread(
    terms[0].coefficients.map((value, row) =>
      origins.reduce((sum, { center }, j) => sum + center * slopes[j][row], value),
    ),
  );
}

function describeClusters(record: FitRecord, term: FitRecord['terms'][number]): ClusterDescription[] | undefined {
  if (!term.clusters || term.global) return undefined;
  const members = Array.from({ length: term.clusterCount ?? 0 }, (): number[] => []);
  term.clusters.forEach((cluster, row) => cluster >= 0 && members[cluster].push(row));
  // A refit keeps the number of a cluster whose rows are gone.
  return members.flatMap((rows, cluster) => {
    if (rows.length === 0) return [];
    const values = rows.map((row) => term.coefficients[row]);
    const [min, max] = range(values);
    const mean = values.reduce((sum, value) => sum + value, 0) / rows.length;
    return { cluster, rows: rows.length, ...extentOf(record, rows), coefficient: { min, mean, max } };
  });
}

export function describe(record: FitRecord): Description {
  const { leftOut, zones, axis } = record;
  return {
    method: record.method,
    response: record.response,
    unit: record.unit,
    transforms: record.transforms,
    space: record.space,
    spaceInferred: record.spaceInferred,
    dates: record.dates,
    coordinates: record.coordinates,
    weights: record.weights,
    counting: record.counting,
    overdispersion: record.overdispersion,
    power: record.power,
    rows: record.rows,
    sites: record.sites,
    dropped: record.dropped,
    keptFrom: record.keptFrom,
    settings: record.settings,
    chosen: record.chosen,
    criterion: record.criterion,
    converged: record.converged,
    iterations: record.iterations,
    search: record.search,
    fields: record.fields,
    measures: record.measures,
    ols: record.ols,
    leftOut: leftOut && { rows: leftOut.rows.length, error: leftOut.error, constantError: leftOut.constantError },
    moran: record.moran,
    localR2: record.localR2 && spread(record.localR2),
    terms: record.terms.map((term) => ({
      name: term.name,
      global: term.global,
      coefficient: spread(term.coefficients),
      atOrigins: term === record.terms[0] ? levelAtOrigins(record) : undefined,
      medianStandardError: term.standardErrors && spread(term.standardErrors).median,
      lambda: term.lambda,
      smoothing: term.smoothing,
      clusterCount: term.clusterCount,
      clusters: describeClusters(record, term),
      borders: term.borders,
      meetings: meetingsOf(record, term),
      variation: term.variation,
      zones: term.zones,
      mostSupport: term.borderSupport?.reduce((most, value) => (value > most ? value : most), 0),
      stretches: stretchesOf(record, term),
      timedStretches: timedStretchesOf(record, term),
      fronts: seeksFronts(record) ? frontOutlines(record, term) : undefined,
      vicinity: vicinityOf(record, term),
    })),
    zones: zones && { name: zones.name, levels: zones.levels.length },
    axis: axis && {
      name: axis.name,
      kind: axis.kind,
      dates: axis.dates,
      first: axis.firsts[0],
      last: axis.lasts[axis.lasts.length - 1],
      levelDeviation: axis.levelDeviation,
      trendDeviation: axis.trendDeviation,
      swing: axis.swing,
      course: courseOf(record),
    },
    groups: record.groups,
    shocks: record.shocks,
    added: record.added,
    noise: record.noise,
    curves: record.curves?.map(({ name, x, effect, standardErrors }) => ({
      name,
      x: [...x],
      effect: [...effect],
      standardErrors: [...standardErrors],
    })),
    referenceLevels: record.referenceLevels,
    centers: record.centers,
    origins: record.origins,
    warnings: record.warnings,
  };
}

/** Of a term that is one level of a categorical column: that column, the level, and the one that it is compared with. */
export function categoryOf(term: string, { referenceLevels }: Pick<Description, 'referenceLevels'>) {
  const found = referenceLevels.find(({ column }) => term.startsWith(`${column}[`) && term.endsWith(']'));
  return found && { column: found.column, level: term.slice(found.column.length + 1, -1), reference: found.level };
}
