import type { Options } from '../../design/options';
import { perTerm } from '../../design/structured-options';
import { range } from '../../geometry/frame';
import type { TraceEntry } from '../../model/record';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import { createProblem, type Estimate, type Estimator, fromSurfaces, type Sizes } from '../common/method';
import { better } from '../common/nelder-mead';
import { filled, lassoAt, type SccFit, SccSolver, type Tuned, tuneLasso } from './path';

type Search = (solver: SccSolver, fixed: (number | undefined)[], options: Options) => Promise<Tuned>;

const allGiven = (fixed: (number | undefined)[]): fixed is number[] => !fixed.includes(undefined);
const untuned = (fit: SccFit): Tuned => ({ fit, trace: [], cautions: [] });

const searchLasso: Search = async (solver, fixed) => {
  if (allGiven(fixed)) return untuned(await lassoAt(solver, fixed, 0.9));
  const tuned = await tuneLasso(solver, fixed, 0.9);
  // The path with some terms held is not the one that the reported values would take.
  const mixed = fixed.some((value) => value !== undefined);
  return mixed ? { ...tuned, fit: await lassoAt(solver, tuned.fit.lambda, 0.9) } : tuned;
};

/** A bound on the jumps: the widest range of any term's coefficient. */
const widestRange = ({ surfaces }: SccFit) =>
  Math.max(...surfaces.alpha.map((values) => range(values)).map(([low, high]) => high - low));

/** Every candidate starts from the tuned lasso, so each is a function of its own λ alone. */
const searchScad: Search = async (solver, fixed, { gamma }) => {
  const { session } = solver;
  const free = fixed.map(() => undefined);
  const lasso = await tuneLasso(solver, free, 0.4);
  const solveAt = (lambda: number) => solver.solve(filled(fixed, lambda), lasso.fit, gamma);
  if (allGiven(fixed) || lasso.largest === 0) return untuned(await solveAt(1));

  // In twelfths of a decade, from where every jump is fused down to a third of the lasso's λ.
  const top = 1.01 * Math.max(lasso.largest, widestRange(lasso.fit));
  const lambdaAt = (step: number) => top * 10 ** (-step / 12);
  const last = 4 * Math.ceil(3 * Math.log10(top / lasso.fit.lambda[0]) + 1);
  const scored = new Map<number, TraceEntry>();
  const allowed = (step: number) => (scored.get(step)?.df ?? Infinity) <= solver.dfLimit;
  const bestAfter = async (steps: number[]) => {
    await session.map(steps, async (step) => {
      scored.set(step, solver.assess(await solveAt(lambdaAt(step))));
      session.report(0.4 + (0.5 * scored.size) / (last / 4 + 7), 'tuning');
    });
    const usable = [...scored.keys()].filter(allowed).sort((a, b) => a - b);
    return usable.reduce((a, b) => (better(scored.get(b)!.score, scored.get(a)!.score) ? b : a), usable[0] ?? 0);
  };
  const coarse = await bestAfter(Array.from({ length: last / 4 + 1 }, (_, i) => 4 * i));
  const best = await bestAfter([-3, -2, -1, 1, 2, 3].map((i) => coarse + i).filter((i) => i > 0 && i < last));
  const cutShort = best === last || (scored.has(best + 1) && !allowed(best + 1));
  return {
    fit: await solveAt(lambdaAt(best)),
    trace: [...scored].sort(([a], [b]) => a - b).flatMap(([step, entry]) => (allowed(step) ? [entry] : [])),
    cautions: cutShort ? [{ kind: 'atLeast', values: ['lambda'] }] : lasso.cautions,
  };
};

async function estimate(search: Search, data: Prepared, options: Options, session: Session): Promise<Estimate> {
  const problem = await createProblem(data, session);
  const loss = await session.create('sccLoss', { problem });
  const solver = new SccSolver(data, session, loss, options.criterion);
  const { fit, trace, cautions } = await search(solver, perTerm(options.lambda, 'lambda', data.terms), options);
  session.release(loss);
  session.report(0.9, 'fitting');
  const equations = await session.create('equations', { problem, labels: fit.surfaces.labels });
  const refit = await session.run('refit', { equations, smoothing: new Float64Array(data.terms.length) });
  if (!fit.converged) cautions.push({ kind: 'notOptimal' });
  return {
    ...fromSurfaces(data, fit.surfaces, { ...refit, df: solver.assess(fit).df }),
    lambda: fit.lambda,
    converged: fit.converged,
    iterations: fit.iterations,
    settings: search === searchScad ? { penalty: 'scad', gamma: options.gamma } : { penalty: 'lasso' },
    criterion: options.criterion === 'ebic' ? 'extended BIC' : 'BIC',
    trace,
    cautions,
  };
}

/** The loss; each solve's vectors and cells; and the refit's blocks, with a cluster for every two rows. */
const bytes = ({ rows, terms, globals }: Sizes, solves: number) =>
  rows * terms * (8 * (terms + globals + 1) * (1 + 2 * solves) + 150 * solves + 300);

/** Li and Sang's spatially clustered coefficients: the fused lasso on the tree. */
export const scc: Estimator = {
  spline: false,
  bytes: (sizes) => bytes(sizes, 1),
  estimate: (data, options, session) => estimate(searchLasso, data, options, session),
};

/** The paper's SCC*: the same with SCAD. */
export const sccScad: Estimator = {
  spline: false,
  bytes: (sizes, { threads }) => bytes(sizes, threads),
  estimate: (data, options, session) => estimate(searchScad, data, options, session),
};
