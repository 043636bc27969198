import { evaluateBasis } from '../geometry/basis';
import { squaredDistance } from '../geometry/frame';
import type { ClusterField, Coefficients, ModelState } from './state';
import { covarianceSize, meanVarianceAt } from './terms';

/** How many of the nearest sites have a say in a new point's clusters. */
export const VOTERS = 6;

/** New points, the fitted sites, and for each point its nearest sites, nearest first. */
export interface Neighborhoods {
  points: Float64Array;
  sites: Float64Array;
  nearest: Int32Array;
  count: number;
  /** A point's covariates in working units, valid until the next call. */
  rowAt: (i: number) => Float64Array;
}

/**
 * The first voter of the combination of clusters that wins. All terms go together, since a slope from one side of a
 * border and an intercept from the other can be far off both.
 */
export function winnerOf(labels: Int32Array[], voters: Int32Array, weightOf: (voter: number) => number): number {
  const alike = (a: number, b: number) => labels.every((term) => term[a] === term[b]);
  if (voters.every((site) => alike(site, voters[0]))) return voters[0];
  const weights = Array.from(voters, (_, j) => weightOf(j));
  let [winner, most] = [voters[0], 0];
  for (const candidate of voters) {
    const votes = weights.reduce((sum, weight, j) => (alike(voters[j], candidate) ? sum + weight : sum), 0);
    if (votes > most * (1 + 1e-9)) [winner, most] = [candidate, votes];
  }
  return winner;
}

/** The winner among a point's nearest sites. A vote weighs the inverse squared distance, over the site's `doubt` squared. */
export function chooseSite(
  labels: Int32Array[],
  around: Neighborhoods,
  i: number,
  doubt?: (site: number) => number,
): number {
  const { points, sites, nearest, count } = around;
  const voters = nearest.subarray(i * count, (i + 1) * count);
  const least = squaredDistance(points, i, sites, voters[0]);
  if (least === 0) return voters[0];
  return winnerOf(
    labels,
    voters,
    (j) => least / squaredDistance(points, i, sites, voters[j]) / (doubt?.(voters[j]) ?? 1) ** 2,
  );
}

/** A new point follows its cluster's surface from the chosen site, and has that site's uncertainty. */
export function clusterCoefficients(state: ModelState, field: ClusterField, around: Neighborhoods): Coefficients {
  const fitted = state.coefficients;
  const p = field.labels.length;
  const size = field.basis.factors.length;
  const width = covarianceSize(p, fitted.gamma.length);
  const count = around.points.length / 3;
  const beta = new Float64Array(count * p);
  const siteCovariance = new Float64Array(count * width);
  const labels = field.labels.map(() => new Int32Array(count));
  const [here, there] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < count; i++) {
    // A site is doubted by the variance with which it could predict such covariates.
    const site = chooseSite(field.labels, around, i, (voter) => 1 + meanVarianceAt(fitted, voter, p, around.rowAt(i)));
    evaluateBasis(field.basis, around.points, i, here);
    evaluateBasis(field.basis, around.sites, site, there);
    for (let k = 0; k < p; k++) {
      const label = (labels[k][i] = field.labels[k][site]);
      const alpha = field.alpha[k];
      let change = 0;
      for (let j = 0; j < size; j++) change += alpha[label * size + j] * (here[j] - there[j]);
      beta[i * p + k] = fitted.beta[site * p + k] + change;
    }
    for (let j = 0; j < width; j++) siteCovariance[i * width + j] = fitted.siteCovariance[site * width + j];
  }
  return { ...fitted, beta, siteCovariance, labels: state.facts.method === 'pse' ? undefined : labels };
}
