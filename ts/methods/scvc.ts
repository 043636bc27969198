import { perTerm } from '../options/structured';
import { createProblem, type Estimator, fromSurfaces } from './method';

export const scvc: Estimator = {
  spline: true,
  bytes: ({ rows, terms, basisSize }) => rows * 40 * terms * basisSize,

  async estimate(data, options, session) {
    const lambda = perTerm(options.lambda, 'lambda', data.terms).map(
      (v, k) => v ?? data.noise * data.rootMeanSquares[k] * Math.sqrt(43 / data.observations),
    );
    const smoothing = perTerm(options.smoothing, 'smoothing', data.terms).map((v) => v ?? 0.05 / data.observations);
    const problem = await createProblem(data, session);
    const solver = await session.create('analyse', { problem, solver: options.solver });
    const factor = await session.create('factor', {
      solver,
      smoothing: Float64Array.from(smoothing),
      theta: options.theta,
    });
    const { penalty, gamma, tolerance, maxIterations } = options;
    const run = await session.run(
      'admm',
      { factor, penalty, gamma, tolerance, maxIterations, lambda: Float64Array.from(lambda), clusterLimit: 0 },
      { until: 0.9 },
    );
    const equations = await session.create('equations', { problem, labels: run.surfaces!.labels });
    const refit = await session.run('refit', { equations, smoothing: Float64Array.from(smoothing) });
    return {
      ...fromSurfaces(data, run.surfaces!, refit),
      lambda,
      smoothing,
      converged: run.converged,
      iterations: run.iterations,
      settings: { penalty, gamma },
      criterion: 'BIC',
      trace: [],
      warnings: [],
    };
  },
};
