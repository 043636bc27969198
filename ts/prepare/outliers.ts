// Gross outliers, such as a misplaced decimal point. Heavy tails are not outliers: the search allows for those itself.
import { quantile, sortedFrom } from '../base/quantile';
import type { Steps } from '../base/steps';
import { type Adjacency, adjacencyOf } from '../geometry/adjacency';
import { regress } from './collinearity';
import { type Kinds, likeTheirKind } from './kinds';

const { abs, ceil, floor, max, min, sqrt } = Math;

// Chosen so that they seldom fire on the sets of docs/accuracy.md, and catch what harms a fit there.
/** The share of the rows that may be outliers. */
const MOST_SHARE = 0.02;
/** A covariate's outliers lie this many spreads from its median, and this many times farther than any other row. */
const COVARIATE_SPREADS = 12;
const COVARIATE_GAP = 3;
/** The response's lie this many local spreads from their neighbours, and this many spreads of the whole response. */
const LOCAL_SPREADS = 10;
const RESPONSE_SPREADS = 3;
const NEIGHBOR_ROWS = 24;
const PROBES = 200;
/** With fewer rows, a spread is too uncertain to judge by. */
const LEAST_ROWS = 30;

export interface Outlier {
  /** Among the sorted rows, and the working columns. */
  row: number;
  column: number;
  /** How far it lies from what is usual, in spreads. */
  size: number;
}

interface Rows {
  /** The working columns: the intercept first, and the response last. */
  columns: Float64Array[];
  weights: Float64Array;
  rowStart: Int32Array;
  pairs: Int32Array;
  kinds: Kinds[];
}

/** The median, the distances from it, and the root mean square of those that are kept. The larger ones follow them, in order. */
function spreadOf(column: Float64Array, weights: Float64Array) {
  const values = new Float64Array(column.length);
  let count = 0;
  for (let row = 0; row < column.length; row++) if (weights[row] > 0) values[count++] = column[row];
  const center = quantile(values.subarray(0, count), 0.5);
  const distances = values.subarray(0, count);
  for (let i = 0; i < count; i++) distances[i] = abs(values[i] - center);
  const kept = count - ceil(MOST_SHARE * count);
  sortedFrom(distances, kept - 1);
  const unit = distances[kept - 1] || 1;
  let squares = 0;
  for (let i = 0; i < kept; i++) squares += (distances[i] / unit) ** 2;
  return { center, spread: unit * sqrt(squares / kept), distances, kept };
}

type Spread = ReturnType<typeof spreadOf>;

function scoresOf(column: Float64Array, { center, spread, distances }: Spread): Float64Array {
  const unit = spread || distances[distances.length - 1] || 1;
  const scores = new Float64Array(column.length);
  for (let row = 0; row < column.length; row++) scores[row] = (column[row] - center) / unit;
  return scores;
}

/** A covariate that is nearly always the same, as a rare dummy is, has no spread and no outliers. */
function covariateOutliers(
  { columns, weights }: Rows,
  column: number,
  { center, spread, distances, kept }: Spread,
): Outlier[] {
  const isGap = (distance: number, i: number) =>
    distance > COVARIATE_SPREADS * spread && distance > COVARIATE_GAP * distances[kept + i - 1];
  const least = spread > 0 ? distances.subarray(kept).find(isGap) : undefined;
  const found: Outlier[] = [];
  if (least === undefined) return found;
  columns[column].forEach((value, row) => {
    if (weights[row] > 0 && abs(value - center) >= least)
      found.push({ row, column, size: abs(value - center) / spread });
  });
  return found;
}

/** Of least squares on the trusted rows. `scores` ends with the response. */
function residualsOf(scores: Float64Array[], trusted: Uint8Array): Float64Array {
  return regress(scores.slice(0, -1), scores[scores.length - 1], Float64Array.from(trusted), 1e-8).residuals;
}

/** The trusted rows nearest to one, along the graph. */
function rowsAround(
  row: number,
  site: number,
  { start, neighbor }: Adjacency,
  rowStart: Int32Array,
  trusted: Uint8Array,
) {
  const rows: number[] = [];
  const reached = new Set([site]);
  for (const each of reached) {
    for (let r = rowStart[each]; r < rowStart[each + 1] && rows.length < 4 * NEIGHBOR_ROWS; r++) {
      if (r !== row && trusted[r]) rows.push(r);
    }
    if (rows.length >= NEIGHBOR_ROWS || reached.size > 20 * NEIGHBOR_ROWS) break;
    for (let a = start[each]; a < start[each + 1]; a++) reached.add(neighbor[a]);
  }
  return rows;
}

/**
 * Rows whose residual from one regression lies far from those of their neighbours. The neighbours' spread is wide beside a
 * border, and narrow within a small region of its own, so neither is taken for outliers.
 */
function* responseOutliers(data: Rows, scores: Float64Array[], usable: Uint8Array): Steps<Outlier[]> {
  const { weights, rowStart } = data;
  const column = scores.length - 1;
  const residuals = residualsOf(
    scores,
    usable.map((use, row) => use & Number(abs(scores[column][row]) < 2 * RESPONSE_SPREADS)),
  );
  yield;
  const adjacency = adjacencyOf(data.pairs, rowStart.length - 1);
  const siteOf = new Int32Array(weights.length);
  for (let site = 0; site < rowStart.length - 1; site++) siteOf.fill(site, rowStart[site], rowStart[site + 1]);
  const locally = (row: number) => {
    const rows = rowsAround(row, siteOf[row], adjacency, rowStart, usable);
    const center = quantile(
      Float64Array.from(rows, (r) => residuals[r]),
      0.5,
    );
    const gapOf = (r: number) => abs(residuals[r] - center) * sqrt(min(1, weights[r]));
    // Nine normal values in ten lie within 1.64 standard deviations.
    return { gap: gapOf(row), spread: quantile(Float64Array.from(rows, gapOf), 0.9) / 1.64 };
  };
  const usualSpread = () => {
    const probed = new Float64Array(PROBES).map((_, i) => locally(floor(((i + 0.5) * weights.length) / PROBES)).spread);
    return quantile(probed.filter(Number.isFinite), 0.5);
  };
  // Most tables have no row that needs it.
  let usual: number | undefined;
  const found: Outlier[] = [];
  for (let row = 0; row < weights.length; row++) {
    if (!usable[row] || abs(residuals[row]) < RESPONSE_SPREADS) continue;
    const { gap, spread } = locally(row);
    // The slopes here may differ from the regression's, which shows most where a covariate is far out.
    const leverage = scores.slice(1, -1).reduce((most, score) => max(most, abs(score[row]) / 3), 1);
    if (gap > max(RESPONSE_SPREADS, LOCAL_SPREADS * leverage * spread)) {
      const size = gap / max(spread, (usual ??= usualSpread()), 1e-3);
      if (size > LOCAL_SPREADS * leverage) found.push({ row, column, size });
    }
    yield;
  }
  const kinds = [...data.kinds, ...data.columns.slice(1, -1).map((values) => ({ values, fixed: false }))];
  const explained = likeTheirKind(
    found.map(({ row }) => row),
    residuals,
    usable,
    kinds,
    LOCAL_SPREADS,
  );
  return found.filter(({ row }) => !explained.has(row));
}

/** At most one for each row. */
export function* findOutliers(data: Rows): Steps<Outlier[]> {
  const usable = Uint8Array.from(data.weights, (weight) => Number(weight > 0));
  const count = usable.reduce((sum, use) => sum + use, 0);
  if (count < LEAST_ROWS) return [];
  const byRow = new Map<number, Outlier>();
  const scores = [data.columns[0]];
  const response = data.columns.length - 1;
  for (let column = 1; column <= response; column++) {
    const usual = spreadOf(data.columns[column], data.weights);
    if (column === response && usual.spread === 0) return [...byRow.values()];
    scores.push(scoresOf(data.columns[column], usual));
    for (const outlier of column < response ? covariateOutliers(data, column, usual) : []) {
      if (outlier.size > (byRow.get(outlier.row)?.size ?? 0)) byRow.set(outlier.row, outlier);
      usable[outlier.row] = 0;
    }
    yield;
  }
  return [...byRow.values(), ...(yield* responseOutliers(data, scores, usable))];
}
