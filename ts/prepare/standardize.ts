/** Working value = (the user's value − center) / scale. The centre is the response's, and for counts the link's. */
export interface Scaling {
  /** By working column: the varying terms, the global ones, then the response. */
  scales: number[];
  center: number;
  /** By varying term, if any is measured from another origin than 0. That changes only what the intercept means. */
  origins?: number[];
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most || 1;
}

/** Weights of mean 1 over the rows that count. */
export function normalizeWeights(given: Float64Array): Float64Array {
  const unit = largest(given);
  const scaled = new Float64Array(given.length);
  let sum = 0;
  let count = 0;
  for (let i = 0; i < given.length; i++) {
    sum += scaled[i] = given[i] / unit;
    if (scaled[i] > 0) count++;
  }
  const mean = sum / count || 1;
  for (let i = 0; i < scaled.length; i++) scaled[i] /= mean;
  return scaled;
}

/** Weighted, and safe from overflow at any magnitude. */
export function moments(values: Float64Array, weights: Float64Array): { mean: number; deviation: number; rms: number } {
  const unit = largest(values);
  // Measuring from one of the values makes a constant column's deviation exactly 0.
  const origin = values[weights.findIndex((weight) => weight > 0)];
  let [total, sum, squares] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    total += weights[i];
    sum += weights[i] * (values[i] / unit - origin / unit);
  }
  const mean = origin + unit * (sum / total);
  for (let i = 0; i < values.length; i++) squares += weights[i] * (values[i] / unit - mean / unit) ** 2;
  const deviation = unit * Math.sqrt(squares / total);
  return { mean, deviation, rms: Math.hypot(mean, deviation) };
}

/** Each row times √weight. */
export function weigh(values: Float64Array, weights: Float64Array): Float64Array {
  if (weights.every((weight) => weight === 1)) return values;
  const width = values.length / weights.length;
  return values.map((value, at) => value * Math.sqrt(weights[Math.floor(at / width)]));
}

/** `columns` ends with the response. Centring a covariate would copy its slope's borders into the intercept. */
export function standardize(columns: Float64Array[], weights: Float64Array, enabled: boolean) {
  const found = columns.map((column) => moments(column, weights));
  const last = columns.length - 1;
  const response = found[last];
  const scaling: Scaling = {
    scales: found.map(({ rms, deviation }, j) => (enabled ? (j === last && deviation) || rms || 1 : 1)),
    center: enabled ? response.mean : 0,
  };
  const values = new Float64Array(columns.length * weights.length);
  columns.forEach((column, j) => {
    const center = j === last ? scaling.center : 0;
    for (let i = 0; i < column.length; i++) values[i * columns.length + j] = (column[i] - center) / scaling.scales[j];
  });
  return {
    scaling,
    values,
    weighted: weigh(values, weights),
    rootMeanSquares: found.map(({ rms }, j) => rms / scaling.scales[j]),
  };
}
