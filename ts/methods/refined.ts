import { thinPlateBasis } from '../geometry/basis';
import { farthestPointKnots } from '../geometry/knots';
import type { TraceEntry } from '../model/record';
import type { Handle, Input, Output } from '../native/operations';
import type { Prepared } from '../prepare/prepared';
import { runSteps } from '../scheduling/cooperate';
import { onBound, SearchSpace, smoothingAxes } from '../tuning/axes';
import { lambdaAxes } from '../tuning/search';
import { createProblem, fromSurfaces } from './method';
import { capWarnings, type Workspace } from './workspace';

/** The exponents of λ that start the search: rather too many clusters than too few, as merging is the surer move. */
const STARTS = [-0.1, -0.4];
const RICH_KNOTS = 120;
/** Sites × terms past which so large a basis would cost more than the whole search. */
const RICH_LIMIT = 60_000;

/** A few brief runs of the paper's estimator. */
async function sketchStarts({ data, options, candidates, fixed }: Workspace, smoothing: number[]) {
  const { axes, start } = lambdaAxes(data, fixed.lambda);
  const space = new SearchSpace(axes);
  // Where the noise is tiny beside the signal, a λ at its level would cut nearly every edge.
  const lift = Math.max(0, start - 1.25);
  const exponents = fixed.lambda.includes(undefined) ? STARTS : [0];
  const batch = exponents.map((exponent) => ({ lambda: space.along(exponent + lift), smoothing }));
  const most = options.maxIterations === undefined ? Math.max(10, data.observations / 8) : Infinity;
  const starts = await candidates.sketch(
    batch,
    data.terms.map(() => most),
  );
  candidates.close();
  return { starts, lambda: batch[0].lambda };
}

interface Solution extends Output<'refine'> {
  data: Prepared;
  problem: Handle<'problem'>;
}

type Rules = Omit<Input<'refine'>, 'problem' | 'starts' | 'smoothing' | 'inflation'>;

/** Residuals that are not noise may hold smooth detail that the knots are too few for. Keeps more knots if they pay. */
async function enrich({ data, options, session, fixed }: Workspace, rules: Rules, found: Solution): Promise<Solution> {
  const sites = data.mass.length;
  const chosen = options.knots !== undefined || fixed.smoothing.some((value) => value !== undefined);
  if (chosen || found.inflation === 1 || sites < 5 * RICH_KNOTS || sites * data.terms.length > RICH_LIMIT) return found;
  const knots = await runSteps(farthestPointKnots(data.points, RICH_KNOTS), session.signal);
  const { basis, values } = await runSteps(thinPlateBasis(data.points, data.rowStart, knots), session.signal);
  const rich = { ...data, basis, basisValues: values };
  const problem = await createProblem(rich, session);
  const { labels: starts, smoothing, inflation } = found;
  const next = await session.run('refine', { ...rules, problem, starts, smoothing, inflation });
  const trace = Float64Array.of(...found.trace, ...next.trace);
  return next.score < found.score - 6 ? { ...next, trace, start: found.start, data: rich, problem } : found;
}

function traceOf(flat: Float64Array): TraceEntry[] {
  return Array.from({ length: flat.length / 3 }, (_, i) => {
    const [score, df, clusters] = flat.subarray(3 * i, 3 * i + 3);
    return { phase: 'refining', score, df, clusters };
  });
}

/** Ours: a search over partitions of the whole neighbour graph, started from the paper's estimator. */
export async function refined(workspace: Workspace) {
  const { data, options, session, problem, fixed } = workspace;
  const space = new SearchSpace(smoothingAxes(data.terms, data.rootMeanSquares, data.observations, fixed.smoothing));
  session.report(0.02, 'fitting');
  const { starts, lambda } = await sketchStarts(workspace, space.along(0));

  session.report(0.25, 'refining');
  const rules = {
    ...data.graph,
    leastSmoothing: Float64Array.from(space.values(space.box.lower)),
    mostSmoothing: Float64Array.from(space.values(space.box.upper)),
    mostClusters: Math.max(50, Math.floor(Math.sqrt(data.observations) / 2)),
    seed: options.seed | 0,
  };
  const from = {
    starts: starts.flatMap(({ surfaces }) => surfaces.labels),
    smoothing: Float64Array.from(space.along(0)),
  };
  const searched = await session.run('refine', { ...rules, ...from, problem, inflation: 0 }, { until: 0.9 });
  const best = await enrich(workspace, rules, { ...searched, data, problem });
  const equations = await session.create('equations', { problem: best.problem, labels: best.labels });
  const refit = await session.run('refit', { equations, smoothing: best.smoothing, level: best.level });

  const start = starts.at(best.start) ?? starts.at(0);
  // A start is meant to be brief, so reaching the cap matters only if the user set it.
  const capped = options.maxIterations !== undefined && start ? capWarnings(start, options) : [];
  const crowded = refit.surfaces.alpha.some(
    ({ length }) => length / best.data.basis.factors.length > 0.9 * rules.mostClusters,
  );
  return {
    ...fromSurfaces(best.data, refit.surfaces, refit),
    lambda: start?.lambda ?? lambda,
    smoothing: [...best.smoothing],
    converged: capped.length === 0,
    iterations: start?.iterations ?? 0,
    criterion: 'score',
    trace: traceOf(best.trace),
    warnings: [...capped, ...(crowded ? [onBound(`${rules.mostClusters} clusters a term`)] : [])],
  };
}
