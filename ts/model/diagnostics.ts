import type { FitRecord, Measures } from './record';

/** An exact fit has no logarithm, so residuals count as no smaller than rounding at the response's scale. */
export const floorSquares = (rss: number, n: number) => Math.max(rss, n * 1e-28);

/** n log(RSS/n) + df log n */
export const bicOf = (rss: number, df: number, n: number) => n * Math.log(floorSquares(rss, n) / n) + df * Math.log(n);

/** Hurvich's corrected AIC, with the constant that GWR programs print. Infinite for a saturated fit. */
export const aiccOf = (rss: number, df: number, n: number) =>
  n - 2 - df > 0 ? n * Math.log((2 * Math.PI * floorSquares(rss, n)) / n) + (n * (n + df)) / (n - 2 - df) : Infinity;

/** `rss` and `total` are in working units, of which the user's is `unit`. */
export function measuresOf(
  fit: { rss: number; df: number; noiseDf: number },
  total: number,
  n: number,
  unit: number,
): Measures {
  const { rss, df, noiseDf } = fit;
  const shift = 2 * n * Math.log(unit);
  return {
    df,
    rmse: unit * Math.sqrt(rss / n),
    sigma: unit * Math.sqrt(rss / noiseDf),
    r2: total > 0 ? 1 - rss / total : 1,
    bic: bicOf(rss, df, n) + shift,
    aicc: aiccOf(rss, df, n) + shift,
  };
}

/** The corrected AIC of counts, as GWR programs print it. Infinite for a saturated fit. */
export const devianceAicc = (deviance: number, df: number, n: number) =>
  n - 1 - df > 0 ? deviance + (2 * df * n) / (n - 1 - df) : Infinity;

/** `total` is the deviance of one rate for all rows. */
export function devianceMeasures(deviance: number, df: number, total: number, n: number): Measures {
  const r2 = total > 0 ? 1 - deviance / total : 1;
  return { df, deviance, r2, bic: deviance + df * Math.log(n), aicc: devianceAicc(deviance, df, n) };
}

/**
 * Moran's I with weight 1 between neighbours, and its z-score under normality (Cliff and Ord). A site of no mass has no
 * residual, and is left out.
 */
export function moransI(values: Float64Array, pairs: Int32Array, mass?: Float64Array): FitRecord['moran'] {
  const counts = (site: number) => mass?.[site] !== 0;
  const kept = values.filter((_, site) => counts(site));
  const n = kept.length;
  const mean = kept.reduce((sum, value) => sum + value, 0) / n;
  const squares = kept.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const degree = new Int32Array(values.length);
  let [edges, cross] = [0, 0];
  for (let e = 0; e < pairs.length; e += 2) {
    if (!counts(pairs[e]) || !counts(pairs[e + 1])) continue;
    cross += (values[pairs[e]] - mean) * (values[pairs[e + 1]] - mean);
    degree[pairs[e]]++;
    degree[pairs[e + 1]]++;
    edges++;
  }
  const squaredDegrees = degree.reduce((sum, count) => sum + count ** 2, 0);
  const expected = -1 / (n - 1);
  const statistic = squares * edges > 0 ? (n * cross) / (edges * squares) : expected;
  const [s0, s1, s2] = [2 * edges, 4 * edges, 4 * squaredDegrees];
  const variance = (n * n * s1 - n * s2 + 3 * s0 * s0) / ((n * n - 1) * s0 * s0) - expected ** 2;
  return { statistic, expected, z: variance > 1e-15 ? (statistic - expected) / Math.sqrt(variance) : 0 };
}
