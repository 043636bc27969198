import type { Caution } from '../base/cautions';
import type { Options } from '../design/options';
import { perTerm } from '../design/structured-options';
import { createProblem, type Estimator, fromSurfaces, type Sizes } from './common/method';
import { capCautions, type Workspace } from './common/workspace';
import { defaultFit } from './default/default-fit';
import { Candidates, runsAtOnce } from './paper/candidates';
import { Search } from './paper/search';

/** As `searchBasisSize` and `searchesAtOnce`, in cpp/score/settings.h. */
const SEARCH_BASIS_SIZE = 12;
const SEARCHES_AT_ONCE = 2;

/** Bytes a row, for so many runs of ADMM at once on so many factors. */
function admmBytes({ terms, globals, basisSize }: Sizes, { solver }: Options, runs: number, factors: number): number {
  const d = terms * (basisSize + 5);
  // In doubles. Condensed: half a piece's kernel, and a separator's two blocks for every 1.5 d rows or so.
  const factor = solver === 'full' ? 2.4 * d * (d + globals) : 2 * d + globals;
  return 8 * (factors * factor + runs * 2 * d);
}

function unrefinedBytes(sizes: Sizes, options: Options): number {
  const { rows, terms } = sizes;
  const given = (value: Options['lambda']) => typeof value === 'number' || Object.keys(value ?? {}).length >= terms;
  const tuned = !given(options.lambda) || !given(options.smoothing);
  const runs = tuned ? Math.min(options.threads, 2 * terms, runsAtOnce(rows)) : 1;
  return admmBytes(sizes, options, runs, given(options.smoothing) ? 1 : runs + 1);
}

/** The start is freed before the search begins. The search's figures are measured, on data that need the fields. */
function refinedBytes(sizes: Sizes, options: Options): number {
  const basisSize = Math.min(sizes.basisSize, options.fields ? SEARCH_BASIS_SIZE : Infinity);
  // Each search that runs holds a whitening of its own.
  const searches = Math.min(options.threads, SEARCHES_AT_ONCE, Math.max(1, options.resamples ?? Infinity));
  const search = 3000 + 400 * sizes.terms + searches * (1200 + 100 * sizes.terms);
  return Math.max(admmBytes({ ...sizes, basisSize }, options, 1, 1), search);
}

function bytes(sizes: Sizes, options: Options): number {
  const { rows, terms, globals, basisSize } = sizes;
  const perRow = options.refine ? refinedBytes(sizes, options) : 8 * basisSize + unrefinedBytes(sizes, options);
  // Each thread also works on some thirty dense blocks of the surfaces' coefficients.
  return rows * perRow + options.threads * 8 * 30 * (terms * (basisSize + 5) + globals) ** 2;
}

/** The paper's estimator. */
async function unrefined({ data, options, session, problem, fixed }: Workspace) {
  const solver = await session.create('analyse', { problem, solver: options.solver });
  const candidates = new Candidates({ problem, solver }, data, options, session);
  const search = new Search(candidates, data, fixed);
  const tuned = [...fixed.lambda, ...fixed.smoothing].includes(undefined);
  session.report(0.02, tuned ? 'tuning' : 'fitting');
  const { best, cautions } = tuned
    ? await search.run((share) => session.report(0.02 + 0.93 * share))
    : { best: await candidates.run(search.tuning, 0.95), cautions: [] as Caution[] };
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
    cautions: [...cautions, ...capCautions(best, options)],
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
    const found = await (refine ? defaultFit : unrefined)(workspace);
    return {
      ...found,
      settings: {
        ...(found.lambda && { penalty, ...(penalty !== 'lasso' && { gamma }) }),
        knots: found.extension.basis.knots.length / 3,
        refined: refine,
        ...(refine && { fields: options.fields }),
      },
    };
  },
};
