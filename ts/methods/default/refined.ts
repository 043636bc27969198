import { misfitWarnings } from './misfit';
import { dfAndCurves, shiftsOf } from './effects';
import { averaged, noiseVariance, overNoise } from '../../model/kriged-field';
import type { Coefficients, KrigedField } from '../../model/state';
import { clusterCount, meanVarianceAt } from '../../model/terms';
import type { EffectFindings, KrigedFits } from '../../native/refine-operations';
import { runTask } from '../../runtime/tasks';
import type { Prepared } from '../../prepare/prepared';
import { withPower } from '../../prepare/responses';
import { pauseAfter, runSteps, type Steps } from '../../base/steps';
import { onBound, SearchSpace, smoothingAxes } from '../common/axes';
import { lambdaAxes } from '../paper/search';
import { leftOutOf } from './left-out';
import { observationsOf } from '../common/method';
import { capWarnings, type Workspace } from '../paper/workspace';

/** Fewer rows than this hardly fix a plane. */
const MIN_CLUSTER_ROWS = 8;
/** Unless the user sets it, a term may have √n / 2 clusters, or this many. A fit with nearly all of them is warned of. */
const USUAL_MOST_CLUSTERS = 50;
const CROWDED_SHARE = 0.9;
/** Where the noise is tiny beside the signal, a λ at its level would cut nearly every edge. In decades. */
const LAMBDA_BELOW_SIGNAL = 1.25;

/** The ADMM run that starts the search. */
function startOf({ data, options, fixed }: Workspace) {
  const { axes, start } = lambdaAxes(data, fixed.lambda);
  const lambda = Float64Array.from(new SearchSpace(axes).along(Math.max(0, start - LAMBDA_BELOW_SIGNAL)));
  const given = Int32Array.from(fixed.lambda, (value) => Number(value !== undefined));
  const { penalty, gamma, tolerance, maxIterations = 0, theta, solver } = options;
  return { penalty, gamma, lambda, given, tolerance, maxIterations, theta, solver };
}

/** Σ weight · valueOf(row, visit), over the rows that count. */
function* weightedSum(
  { values, weights, visitStart }: Prepared,
  valueOf: (row: Float64Array, visit: number) => number,
  most = Infinity,
): Steps<number> {
  const width = values.length / weights.length;
  let sum = 0;
  for (let r = 0, visit = 0; r < weights.length; r++) {
    if (r === visitStart[visit + 1]) visit++;
    if (weights[r] > 0) sum += Math.min(most, weights[r] * valueOf(values.subarray(r * width, (r + 1) * width), visit));
    if (pauseAfter(r)) yield;
  }
  return sum;
}

/** σ, and the hat matrix's trace: a row's leverage is the variance of its fitted mean, over that of its noise. */
function* noiseAndDf(data: Prepared, fits: KrigedFits[], estimates: Coefficients) {
  const noiseAt = noiseVariance(fits);
  const p = data.terms.length;
  const noise = Math.sqrt((yield* weightedSum(data, noiseAt)) / data.observations);
  return {
    noise,
    df: yield* weightedSum(data, (row, visit) => meanVarianceAt(estimates, visit, p, row) / noiseAt(row), 1),
  };
}

/** The parts of an estimate that zones, groups and curves add or replace. */
async function withEffects({ data, session }: Workspace, field: KrigedField, found?: EffectFindings) {
  if (!data.effects || !found) return {};
  const { layout, design } = data.effects;
  const { df, curves } = await runTask(dfAndCurves(field, data.points, layout, noiseVariance(field.fits)), session);
  const shifts = await runSteps(shiftsOf(design, found.means), session.signal);
  return { df, shifts, field: { ...field, effects: { ...found, layout, curves } } };
}

const hasBorders = ({ surfaces }: KrigedFits) => surfaces[0].labels.some((labels) => clusterCount(labels) > 1);

/** Ours: clusters and random fields, searched for together. The search and its constants are in cpp/refine. */
export async function refined(workspace: Workspace) {
  const { data, options, session, problem, fixed } = workspace;
  const n = data.observations;
  const space = new SearchSpace(smoothingAxes(data.terms, data.rootMeanSquares, n, fixed.smoothing));
  const mostClusters = Math.min(n, options.maxClusters ?? Math.max(USUAL_MOST_CLUSTERS, Math.floor(Math.sqrt(n) / 2)));
  session.report(0.02, 'fitting');
  session.report(0.03, 'refining');
  const input = {
    problem,
    points: data.points,
    graph: data.contiguity,
    followGraph: options.graph !== undefined,
    fields: options.fields,
    resamples: options.resamples,
    start: startOf(workspace),
    smoothing: Float64Array.from(space.along(0)),
    leastSmoothing: Float64Array.from(space.values(space.box.lower)),
    mostSmoothing: Float64Array.from(space.values(space.box.upper)),
    leastMass: options.minClusterRows ?? MIN_CLUSTER_ROWS,
    mostClusters,
    seed: options.seed | 0,
    counts: data.counts,
  };
  const found = await session.run('refine', input, { until: 0.97 });
  const { fits, neighbors, extent, sparseness, labels, support, borders, segments, iterations } = found;
  const { resamples, failed, agreed, gain, trace } = found;

  const working = { ...data, ...found.working };
  const { noise, df } = await runSteps(noiseAndDf(working, fits, found.estimates), session.signal);
  const coefficients = overNoise(found.estimates, noise);
  const field: KrigedField = {
    kind: 'kriged',
    basis: data.basis,
    rows: observationsOf(working),
    ...(input.followGraph && { paths: data.graph }),
    ...{ fits, neighbors, extent, sparseness, labels, support, borders, segments, variation: found.variation },
  };
  // A start is meant to be brief, so reaching the cap matters only if the user set it.
  const capped = capWarnings({ converged: options.maxIterations === undefined || !found.capped, iterations }, options);
  const crowded =
    options.maxClusters === undefined && labels.some((term) => clusterCount(term) > CROWDED_SHARE * mostClusters);
  const powered = withPower(data, found.power);
  const misfits = await runSteps(misfitWarnings(powered, found.leftOut, found.overdispersion), session.signal);
  const borderedShare = averaged(fits, (group) => Number(hasBorders(group)));
  return {
    coefficients,
    field,
    df,
    ...(await withEffects(workspace, field, found.effects)),
    noise,
    overdispersion: found.overdispersion,
    power: powered.counts?.power,
    noiseDf: n - found.surfaceDf,
    lambda: found.lambda.length > 0 ? [...found.lambda] : undefined,
    smoothing: [...found.smoothing],
    converged: capped.length === 0,
    iterations,
    criterion: 'score',
    trace: trace.map((entry) => ({ phase: 'searching' as const, ...entry })),
    search: {
      finished: trace.length - 1,
      failed,
      resamples,
      gain,
      startCapped: found.capped,
      borderedShare,
      jumpsAtMeans: true as const,
      ...(mostClusters === 1 && { barred: true as const }),
      ...(options.resamples === undefined && { agreed }),
    },
    leftOut: await runSteps(leftOutOf(powered, found.leftOut), session.signal),
    warnings: [...capped, ...misfits, ...(crowded ? [onBound(`${mostClusters} clusters a term`)] : [])],
  };
}
