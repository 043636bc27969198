// Some fitted locations, each at every time or depth.
import { average, variance } from '../base/mean';
import type { Design } from '../design/design';
import { visitsOf } from '../geometry/sites';
import { type AxisPlan, placeAmong, workingTime } from '../prepare/axis';
import type { KrigedExtension, ModelState } from './state';
import { workingColumns } from './terms';

/** These bound the draws. More locations would hardly move their mean. */
const [MOST_SITES, MOST_PLACES] = [2048, 32_768];
/** Places that were not visited must be kriged. So many, or half as many as the visits, take about a tenth of a fit's time. */
const LEAST_KRIGED = 2048;
/** A covariate is the time's own, as a year or its sine is, if at most this share of its variance lies within times. */
const MOST_WITHIN_TIMES = 0.05;

/** Its places go site by site, and within a site by level of the axis. */
export interface TimeGrid {
  sites: number[];
  /** By level, the fitted rows in the order of their times. */
  levels: number[][];
  /** By fitted row. */
  visitOfRow: Int32Array;
  /** By place: its visit, or -1. */
  visits: Int32Array;
  design: Design;
}

/** By working column: its value at a site and a level. A site keeps its own mean, but of the time's own covariates. */
function covariatesOf({ rows }: KrigedExtension, levels: number[][]) {
  const { terms, globals, values, weights, rowStart } = rows;
  return Array.from({ length: terms + globals }, (_, column) => {
    const own = weights.map((_, r) => values[r * (terms + globals + 1) + column]);
    const within = levels.reduce(
      (squares, level) => squares + (level.length - 1) * variance(Float64Array.from(level, (r) => own[r])),
      0,
    );
    if (within < MOST_WITHIN_TIMES * variance(own) * (own.length - levels.length))
      return (_: number, level: number) => own[levels[level][0]];
    const means: number[] = [];
    return (site: number) => (means[site] ??= average(own.subarray(rowStart[site], rowStart[site + 1])));
  });
}

export function timeGridOf(state: ModelState, extension: KrigedExtension, axis: AxisPlan): TimeGrid {
  const { rowStart, terms: p, effects } = extension.rows;
  const times = extension.rows.times!;
  const starts = axis.firsts.map((first) => workingTime(axis, first));
  const levels = Array.from(starts, (): number[] => []);
  times.forEach((time, r) => levels[placeAmong(starts, time)].push(r));
  for (const own of levels) own.sort((a, b) => times[a] - times[b]);
  const visitStart = visitsOf(rowStart, times);
  const visitOfRow = new Int32Array(times.length);
  visitStart.forEach((first, visit) => visitOfRow.fill(visit, first, visitStart[visit + 1]));

  const [all, count] = [state.x.length, levels.length];
  const visited = visitStart.filter((r) => starts.includes(times[r])).length;
  const kriged = Math.max(LEAST_KRIGED, visitStart.length / 2);
  const share = Math.min(MOST_SITES / all, MOST_PLACES / (all * count), kriged / (all * count - visited));
  // A golden-ratio sequence cannot fall in step with a grid.
  const sites = [...state.x.keys()].filter((site) => (site * 0.6180339887498949) % 1 < share);
  const each = (valueAt: (site: number, level: number) => number) =>
    new Float64Array(sites.length * count).map((_, i) => valueAt(sites[Math.floor(i / count)], i % count));

  const visits = each((site, level) => {
    const at = times.subarray(rowStart[site], rowStart[site + 1]).indexOf(starts[level]);
    return at < 0 ? -1 : visitOfRow[rowStart[site] + at];
  });
  const working = covariatesOf(extension, levels).map(each);
  const { origins, scales } = state.scaling;
  const { zones, groups = [] } = state.encoding;
  const zoneOfRank = new Map(Array.from(zones ? extension.effects!.plan.ranks[0] : [], (rank, zone) => [rank, zone]));
  const design: Design = {
    inputRows: visits.length,
    rows: Int32Array.from(visits.keys()),
    x: each((site) => state.x[site]),
    y: each((site) => state.y[site]),
    columns: workingColumns(state).terms.map(({ column }) =>
      working[column].map((value) => (origins?.[column] ?? 0) + scales[column] * value),
    ),
    codes: [
      ...(zones ? [each((site) => zoneOfRank.get(effects!.columns[rowStart[site] * effects!.perRow] / p)!)] : []),
      // A group adds the same at every time, so any will do.
      ...groups.map(() => each(() => 0)),
    ],
    times: each((_, level) => axis.firsts[level]),
    outcomes: [],
    cautions: [],
  };
  return { sites, levels, visitOfRow, visits: Int32Array.from(visits), design };
}
