import type { Options } from '../../design/options';
import { perTerm } from '../../design/structured-options';
import { bicOf } from '../../model/diagnostics';
import type { TraceEntry } from '../../model/record';
import type { Handle } from '../../native/operations';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import { SearchSpace, smoothingAxes } from '../common/axes';
import { createProblem, type Estimate, type Estimator, fromSurfaces } from '../common/method';
import { bestOf, nelderMead } from '../common/nelder-mead';
import { reweighted, type WorkingFit } from '../common/reweighting';

const oneCluster = (data: Prepared) => data.terms.map(() => new Int32Array(data.mass.length));

/** Each free ϱ by BIC. Every candidate reuses the same normal equations. */
async function tune(equations: Handle<'equations'>, data: Prepared, space: SearchSpace, session: Session) {
  const n = data.observations;
  const count = space.box.lower.length;
  const trace: TraceEntry[] = [];
  if (count === 0) return { point: [], trace };
  // A working response has a known variance, so its squares are a deviance as they stand.
  const scoreOf = (rss: number, df: number) => (data.glm ? rss + df * Math.log(n) : bicOf(rss, df, n));
  const evaluations = 25 * count;
  const objective = async (points: number[][]) => {
    const fits = await session.map(points, (point, threads) =>
      session.run('assess', { equations, smoothing: Float64Array.from(space.values(point)) }, { threads }),
    );
    for (const { rss, df } of fits) trace.push({ phase: 'tuning', score: scoreOf(rss, df), df });
    session.report(0.1 + (0.8 * Math.min(trace.length, evaluations)) / evaluations, 'tuning');
    // The least-squares plane is always allowed, however few the rows.
    const dfLimit = Math.max(n / 2, 3 * data.terms.length + data.globals.length + 1);
    return fits.map(({ rss, df }) => (df > dfLimit ? Infinity : scoreOf(rss, df)));
  };
  const grid = [3, 1.5, 0, -1.5, -3, -4.5, -6].map((exponent) => new Array<number>(count).fill(exponent));
  const start = await bestOf(objective, grid);
  const steps = start.map(() => -0.75);
  return { point: await nelderMead(objective, start, steps, space.box, { evaluations, width: 0.03 }), trace };
}

function splineFit(options: Options, session: Session): WorkingFit {
  let tuned: Pick<Estimate, 'trace' | 'cautions'> & { smoothing: number[] };
  return async (data, retune) => {
    const fixed = perTerm(options.smoothing, 'smoothing', data.terms);
    const problem = await createProblem(data, session);
    const equations = await session.create('equations', { problem, labels: oneCluster(data) });
    if (retune) {
      // The penalty competes with the weights, whose mean is 1 unless they are precisions.
      const unit = data.glm ? Math.sqrt(data.weights.reduce((sum, weight) => sum + weight) / data.observations) : 1;
      const sizes = data.rootMeanSquares.map((rms) => unit * rms);
      const space = new SearchSpace(smoothingAxes(data.terms, sizes, data.observations, fixed));
      const { point, trace } = await tune(equations, data, space, session);
      tuned = { smoothing: space.values(point), trace, cautions: space.boundCautions(point) };
    }
    session.report(0.9, 'fitting');
    const refit = await session.run('refit', { equations, smoothing: Float64Array.from(tuned.smoothing) });
    for (const handle of [equations, problem]) session.release(handle);
    return {
      ...fromSurfaces(data, refit.surfaces, refit),
      ...tuned,
      converged: true,
      iterations: 0,
      settings: { knots: data.basis.knots.length / 3 },
      criterion: 'BIC',
    };
  };
}

/** The penalised spline estimator: one smooth surface a term. */
export const pse: Estimator = {
  spline: true,
  bytes: ({ rows, terms, basisSize }, { threads }) => threads * (32 * (terms * basisSize) ** 2 + 12 * rows * terms),

  estimate(data, options, session) {
    const fit = splineFit(options, session);
    return data.glm ? reweighted(data, data.glm, fit, session) : fit(data, true);
  },
};
