import { evaluateBasis } from '../geometry/basis';
import { squaredDistance } from '../geometry/frame';
import { call, type Task } from '../runtime/tasks';
import type { ClusterExtension, Coefficients, ModelState } from './state';
import { covarianceSize } from './terms';

/** How many of the nearest sites have a say in a new point's clusters. */
export const VOTERS = 6;

/** New points, the fitted sites, and for each point its nearest sites, nearest first. */
export interface Neighborhoods {
  points: Float64Array;
  sites: Float64Array;
  nearest: Int32Array;
  count: number;
  /** (p + q) × points: their covariates in working units. */
  rows: Float64Array;
  rowAt: (i: number) => Float64Array;
}

const alike = (labels: Int32Array[], a: number, b: number) => labels.every((term) => term[a] === term[b]);
const agree = (labels: Int32Array[], voters: Int32Array) => voters.every((site) => alike(labels, site, voters[0]));

/**
 * The first voter of the combination of clusters that wins. All terms go together, since a slope from one side of a
 * border and an intercept from the other can be far off both.
 */
export function winnerOf(labels: Int32Array[], voters: Int32Array, weightOf: (voter: number) => number): number {
  if (agree(labels, voters)) return voters[0];
  const weights = Array.from(voters, (_, j) => weightOf(j));
  let [winner, most] = [voters[0], 0];
  for (const candidate of voters) {
    const votes = weights.reduce((sum, weight, j) => (alike(labels, voters[j], candidate) ? sum + weight : sum), 0);
    if (votes > most * (1 + 1e-9)) [winner, most] = [candidate, votes];
  }
  return winner;
}

/** For each point and voter: the variance, over σ², with which that site could predict the point's covariates. */
function* votersVariances({ coefficients }: ModelState, p: number, around: Neighborhoods, contested: number[]) {
  const { nearest, count } = around;
  const width = covarianceSize(p, coefficients.gamma.length);
  const size = p + coefficients.gamma.length;
  const pairs = contested.length * count;
  const [siteCovariance, rows] = [new Float64Array(pairs * width), new Float64Array(pairs * size)];
  for (let pair = 0; pair < pairs; pair++) {
    const point = contested[Math.floor(pair / count)];
    const site = nearest[point * count + (pair % count)];
    siteCovariance.set(coefficients.siteCovariance.subarray(site * width, (site + 1) * width), pair * width);
    rows.set(around.rowAt(point), pair * size);
  }
  const input = { ...coefficients, beta: new Float64Array(pairs * p), siteCovariance, terms: p, rows };
  return (yield* call('rowMoments', input)).variances;
}

/** By point, the winner among its nearest sites. A vote weighs the inverse square of the distance times the site's doubt. */
function* chooseSites(state: ModelState, labels: Int32Array[], around: Neighborhoods): Task<Int32Array> {
  const { points, sites, nearest, count } = around;
  const chosen = new Int32Array(points.length / 3).map((_, i) => nearest[i * count]);
  const votersOf = (i: number) => nearest.subarray(i * count, (i + 1) * count);
  const squareOf = (i: number, site: number) => squaredDistance(points, i, sites, site);
  const contested = [...chosen.keys()].filter((i) => squareOf(i, chosen[i]) > 0 && !agree(labels, votersOf(i)));
  const variances = yield* votersVariances(state, labels.length, around, contested);
  contested.forEach((i, c) => {
    const voters = votersOf(i);
    const nearness = (j: number) => squareOf(i, voters[0]) / squareOf(i, voters[j]);
    chosen[i] = winnerOf(labels, voters, (j) => nearness(j) / (1 + variances[c * count + j]) ** 2);
  });
  return chosen;
}

/** A new point follows its cluster's surface from the chosen site, and has that site's uncertainty. */
export function* clusterCoefficients(
  state: ModelState,
  extension: ClusterExtension,
  around: Neighborhoods,
): Task<Coefficients> {
  const fitted = state.coefficients;
  const p = extension.labels.length;
  const size = extension.basis.factors.length;
  const width = covarianceSize(p, fitted.gamma.length);
  const count = around.points.length / 3;
  const beta = new Float64Array(count * p);
  const siteCovariance = new Float64Array(count * width);
  const labels = extension.labels.map(() => new Int32Array(count));
  const [here, there] = [new Float64Array(size), new Float64Array(size)];
  for (const [i, site] of (yield* chooseSites(state, extension.labels, around)).entries()) {
    evaluateBasis(extension.basis, around.points, i, here);
    evaluateBasis(extension.basis, around.sites, site, there);
    for (let k = 0; k < p; k++) {
      const label = (labels[k][i] = extension.labels[k][site]);
      const alpha = extension.alpha[k];
      let change = 0;
      for (let j = 0; j < size; j++) change += alpha[label * size + j] * (here[j] - there[j]);
      beta[i * p + k] = fitted.beta[site * p + k] + change;
    }
    for (let j = 0; j < width; j++) siteCovariance[i * width + j] = fitted.siteCovariance[site * width + j];
  }
  return { ...fitted, beta, siteCovariance, labels: state.facts.method === 'pse' ? undefined : labels };
}
