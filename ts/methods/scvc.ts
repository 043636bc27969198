import type { Options } from '../options/resolve';
import { perTerm } from '../options/structured';
import { Candidates, runsAtOnce } from '../tuning/candidates';
import { Search } from '../tuning/search';
import type { Warning } from '../types';
import { createProblem, type Estimator, fromSurfaces, type Sizes } from './method';
import { refined } from './refined';
import { capWarnings, type Workspace } from './workspace';

function bytes({ rows, terms, globals, basisSize }: Sizes, options: Options): number {
  const d = terms * (basisSize + 5);
  const given = (value: Options['lambda']) => typeof value === 'number' || Object.keys(value ?? {}).length >= terms;
  const runs =
    given(options.lambda) && (options.refine || given(options.smoothing))
      ? 1
      : Math.min(options.threads, 2 * terms, runsAtOnce(rows));
  // In doubles a row. Condensed: half a piece's kernel, and a separator's two blocks for every 1.5 d rows or so.
  const factor = options.solver === 'full' ? 2.4 * d * (d + globals) : 2 * d + globals;
  const factors = given(options.smoothing) || options.refine ? 1 : runs + 1;
  return 8 * (rows * (basisSize + factors * factor + runs * 2 * d) + options.threads * 30 * (d + globals) ** 2);
}

/** The paper's estimator. */
async function unrefined({ data, options, session, problem, fixed }: Workspace) {
  const solver = await session.create('analyse', { problem, solver: options.solver });
  const candidates = new Candidates({ problem, solver }, data, options, session);
  const search = new Search(candidates, data, fixed);
  const tuned = [...fixed.lambda, ...fixed.smoothing].includes(undefined);
  session.report(0.02, tuned ? 'tuning' : 'fitting');
  const { best, warnings } = tuned
    ? await search.run((share) => session.report(0.02 + 0.93 * share))
    : { best: await candidates.run(search.tuning, 0.95), warnings: [] as Warning[] };
  candidates.close();

  session.report(0.95, 'fitting');
  const { surfaces, lambda, smoothing, converged, iterations } = best;
  const equations = await session.create('equations', { problem, labels: surfaces.labels });
  const refit = await session.run('refit', { equations, smoothing: Float64Array.from(smoothing) });
  return {
    ...fromSurfaces(data, surfaces, refit),
    lambda,
    smoothing,
    converged,
    iterations,
    criterion: 'BIC',
    trace: candidates.trace,
    warnings: [...warnings, ...capWarnings(best, options)],
  };
}

/** Spatially clustered varying coefficients. */
export const scvc: Estimator = {
  spline: true,
  bytes,

  async estimate(data, options, session) {
    const problem = await createProblem(data, session);
    const fixed = {
      lambda: perTerm(options.lambda, 'lambda', data.terms),
      smoothing: perTerm(options.smoothing, 'smoothing', data.terms),
    };
    const workspace = { data, options, session, problem, fixed };
    const { penalty, gamma, refine } = options;
    const found = await (refine ? refined : unrefined)(workspace);
    return {
      ...found,
      settings: {
        penalty,
        ...(penalty !== 'lasso' && { gamma }),
        knots: found.field.basis.knots.length / 3,
        refined: refine,
        ...(refine && { fields: options.fields }),
      },
    };
  },
};
