import { sum } from '../../base/mean';
import { runSteps } from '../../base/steps';
import { clusterCount } from '../../model/terms';
import { lambdaAxes, SearchSpace, smoothingAxes } from '../common/axes';
import { capCautions, type Workspace } from '../common/workspace';
import { candidatesOf, withWanted } from './candidates';
import { fitnessOf, hasBorders, questionsOf, solvedEstimate } from './solved';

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

/** The core's fit. It stops early where the data ask for effects that it lacks, and is then made again with them. */
async function fitWithEffects(workspace: Workspace, mostClusters: number) {
  const { options, session, fixed } = workspace;
  let { data, problem } = workspace;
  const space = new SearchSpace(smoothingAxes(data.terms, data.rootMeanSquares, data.observations, fixed.smoothing));
  const input = {
    fields: options.fields,
    resamples: options.resamples,
    start: startOf(workspace),
    smoothing: Float64Array.from(space.along(0)),
    leastSmoothing: Float64Array.from(space.values(space.box.lower)),
    mostSmoothing: Float64Array.from(space.values(space.box.upper)),
    leastMass: options.minClusterRows ?? MIN_CLUSTER_ROWS,
    mostClusters,
    seed: options.seed | 0,
  };
  for (;;) {
    const candidates = await runSteps(candidatesOf(data, options), session.signal);
    const questions = await questionsOf(data, options.graph !== undefined, session.signal);
    const found = await session.run('fitDefault', { ...input, ...questions, problem, candidates }, { until: 0.97 });
    if (!('wanted' in found)) return { data, found };
    data = await runSteps(withWanted(data, found.wanted, session.memory), session.signal);
    const without = problem;
    problem = await session.create('withEffects', { problem, effects: data.effects?.design });
    session.release(without);
  }
}

/** Ours: clusters and random fields, searched for together. The search and its constants are in the core. */
export async function defaultFit(workspace: Workspace) {
  const { options, session } = workspace;
  const n = workspace.data.observations;
  const mostClusters = Math.min(n, options.maxClusters ?? Math.max(USUAL_MOST_CLUSTERS, Math.floor(Math.sqrt(n) / 2)));
  session.report(0.03, 'refining');
  const { data, found } = await fitWithEffects(workspace, mostClusters);
  const { fits, neighbors, ballot, labels, support, segments, variation, iterations } = found;
  const { resamples, failed, agreed, gain, trace } = found;
  const fitness = { ...fitnessOf(data, found), price: found.price, outliers: options.outliers };
  const searched = { neighbors, ballot, labels, support, segments, variation, fitness };
  // A start is meant to be brief, so reaching the cap matters only if the user set it.
  const capped = capCautions({ converged: options.maxIterations === undefined || !found.capped, iterations }, options);
  const crowded =
    options.maxClusters === undefined && labels.some((term) => clusterCount(term) > CROWDED_SHARE * mostClusters);
  const borderedShare = sum(Float64Array.from(fits.filter(hasBorders), ({ weights }) => sum(weights)));
  return {
    ...solvedEstimate(data, options.graph !== undefined, found, searched),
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
      jumpsAtMeans: true,
      ...(mostClusters === 1 && { barred: true as const }),
      ...(options.resamples === undefined && { agreed }),
    },
    cautions: [...capped, ...(crowded ? [{ kind: 'atMostClusters', clusters: mostClusters } as const] : [])],
  };
}
