import type { Border } from '../types';
import type { FitRecord } from './record';

export interface Spread {
  min: number;
  q1: number;
  median: number;
  q3: number;
  max: number;
}

export interface ClusterDescription {
  cluster: number;
  rows: number;
  /** The extent. On the sphere `x` runs west to east, so a cluster across 180° starts at the larger number. */
  x: [number, number];
  y: [number, number];
  coefficient: { min: number; mean: number; max: number };
}

export interface TermDescription {
  name: string;
  global: boolean;
  coefficient: Spread;
  medianStandardError?: number;
  lambda?: number;
  smoothing?: number;
  clusterCount?: number;
  clusters?: ClusterDescription[];
  borders?: readonly Border[];
  /** The highest support at any row. */
  mostSupport?: number;
}

type ByRow = 'x' | 'y' | 'terms' | 'fitted' | 'residuals' | 'localR2' | 'trace';

/** A fit without its row-by-row results, as plain JSON. */
export type Description = Omit<FitRecord, ByRow> & { terms: TermDescription[]; localR2?: Spread };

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

class Range {
  min = Infinity;
  max = -Infinity;

  add(value: number): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }
}

/** Longitudes, measured both from Greenwich and from 180°: the narrower range is the true one. */
class LongitudeRange extends Range {
  private readonly turned = new Range();

  override add(value: number): void {
    super.add(value);
    this.turned.add(value < 0 ? value + 360 : value > 180 ? value - 360 : value);
  }

  westToEast(): [number, number] {
    const { min, max } = this.turned;
    if (max - min >= this.max - this.min - 1e-9) return [this.min, this.max];
    return [min < 0 ? min + 360 : min, max > 180 ? max - 360 : max];
  }
}

function describeClusters(record: FitRecord, term: FitRecord['terms'][number]): ClusterDescription[] | undefined {
  if (!term.clusters || term.global) return undefined;
  const tallies = Array.from({ length: term.clusterCount ?? 0 }, () => ({
    rows: 0,
    sum: 0,
    x: record.space === 'lonlat' ? new LongitudeRange() : new Range(),
    y: new Range(),
    value: new Range(),
  }));
  term.clusters.forEach((cluster, row) => {
    if (cluster < 0) return;
    const tally = tallies[cluster];
    tally.rows++;
    tally.sum += term.coefficients[row];
    tally.x.add(record.x[row]);
    tally.y.add(record.y[row]);
    tally.value.add(term.coefficients[row]);
  });
  return tallies.map(({ rows, sum, x, y, value }, cluster) => ({
    cluster,
    rows,
    x: x instanceof LongitudeRange ? x.westToEast() : [x.min, x.max],
    y: [y.min, y.max],
    coefficient: { min: value.min, mean: sum / rows, max: value.max },
  }));
}

export function describe(record: FitRecord): Description {
  return {
    method: record.method,
    response: record.response,
    space: record.space,
    coordinates: record.coordinates,
    weights: record.weights,
    counting: record.counting,
    overdispersion: record.overdispersion,
    rows: record.rows,
    sites: record.sites,
    dropped: record.dropped,
    settings: record.settings,
    criterion: record.criterion,
    converged: record.converged,
    iterations: record.iterations,
    search: record.search,
    fields: record.fields,
    measures: record.measures,
    ols: record.ols,
    moran: record.moran,
    localR2: record.localR2 && spread(record.localR2),
    terms: record.terms.map((term) => ({
      name: term.name,
      global: term.global,
      coefficient: spread(term.coefficients),
      medianStandardError: term.standardErrors && spread(term.standardErrors).median,
      lambda: term.lambda,
      smoothing: term.smoothing,
      clusterCount: term.clusterCount,
      clusters: describeClusters(record, term),
      borders: term.borders,
      mostSupport: term.borderSupport?.reduce((most, value) => (value > most ? value : most), 0),
    })),
    referenceLevels: record.referenceLevels,
    centers: record.centers,
    warnings: record.warnings,
  };
}
