import { bicOf } from '../../model/diagnostics';
import type { TraceEntry } from '../../model/record';
import type { Handle, Output, Surfaces } from '../../native/operations';
import type { Session } from '../../runtime/session';
import type { Options } from '../../design/options';
import type { Prepared } from '../../prepare/prepared';
import { better } from '../common/nelder-mead';

export interface Tuning {
  lambda: number[];
  smoothing: number[];
}

/** One ADMM run that was not abandoned. */
export interface Candidate extends Tuning {
  surfaces: Surfaces;
  converged: boolean;
  iterations: number;
}

export interface Bounds {
  /** By term. */
  clusters: number[];
  df: number;
  /** Of a run that is cut short, to see roughly where it leads. */
  iterations?: number;
}

// Unless the user sets a cap. The authors' program stops near 500.
const ITERATIONS = 500;

// Any fit within the bound on df beats one beyond it; among the latter, the smaller wins.
const BEYOND_BOUND = 1e12;

/** A large run keeps all threads busy by itself, so a second would only cost memory. */
export const runsAtOnce = (rows: number) => (rows > 30_000 ? 1 : Infinity);

/** Runs the paper's estimator for given tuning values, always from zero, so that any run can be repeated alone. */
export class Candidates {
  readonly trace: TraceEntry[] = [];
  best?: Candidate & { score: number; df: number; clusters: number[] };
  readonly #scores = new Map<string, number>();
  #kept?: { key: string; factor: Handle<'factor'> };

  constructor(
    private readonly native: { problem: Handle<'problem'>; solver: Handle<'solver'> },
    private readonly data: Prepared,
    private readonly options: Options,
    private readonly session: Session,
  ) {}

  /** A run to the end, whatever its clusters. */
  async run(tuning: Tuning, until: number): Promise<Candidate> {
    const factor = await this.#share(tuning.smoothing);
    const run = await this.#admm(
      factor,
      tuning,
      { clusters: tuning.lambda.map(() => Infinity), df: Infinity },
      { until },
    );
    return { ...tuning, ...(run as Required<typeof run>) };
  }

  /** Each one's BIC, or Infinity if it failed or had too many clusters. A run that is cut short is no candidate. */
  async score(batch: Tuning[], bounds: Bounds): Promise<number[]> {
    const keyOf = (tuning: Tuning) => JSON.stringify([tuning, bounds.iterations]);
    const fresh = [...new Map(batch.map((each) => [keyOf(each), each]))].filter(([key]) => !this.#scores.has(key));
    const alike =
      fresh.length > 0 && fresh.every(([, { smoothing }]) => smoothing.join() === fresh[0][1].smoothing.join());
    const shared = alike ? await tolerate(this.#share(fresh[0][1].smoothing)) : undefined;
    const outcomes = await this.#map(fresh, ([, tuning], threads) =>
      tolerate(this.#assess(tuning, bounds, threads, shared)),
    );
    outcomes.forEach((outcome, i) => {
      const score = !outcome ? Infinity : outcome.df > bounds.df ? BEYOND_BOUND + outcome.df : outcome.score;
      this.#scores.set(fresh[i][0], score);
      if (!outcome || bounds.iterations) return;
      this.trace.push({
        phase: 'tuning',
        score: outcome.score,
        df: outcome.df,
        clusters: outcome.clusters.reduce((a, b) => a + b),
      });
      if (better(score, this.best?.score ?? Infinity)) this.best = { ...outcome, score };
    });
    return batch.map((each) => this.#scores.get(keyOf(each)) ?? Infinity);
  }

  /** Frees the factor and the solver. */
  close(): void {
    if (this.#kept) this.session.release(this.#kept.factor);
    this.session.release(this.native.solver);
  }

  #map<T, R>(items: T[], task: (item: T, threads: number) => Promise<R>): Promise<R[]> {
    return this.session.map(items, task, runsAtOnce(this.data.mass.length));
  }

  #factor(smoothing: number[], threads?: number) {
    const input = { solver: this.native.solver, smoothing: Float64Array.from(smoothing), theta: this.options.theta };
    return this.session.create('factor', input, { threads });
  }

  /** A new λ needs no new factor. */
  async #share(smoothing: number[]): Promise<Handle<'factor'>> {
    if (this.#kept?.key !== smoothing.join()) {
      if (this.#kept) this.session.release(this.#kept.factor);
      this.#kept = undefined;
      this.#kept = { key: smoothing.join(), factor: await this.#factor(smoothing) };
    }
    return this.#kept.factor;
  }

  #admm(factor: Handle<'factor'>, { lambda }: Tuning, bounds: Bounds, how: { threads?: number; until?: number }) {
    const { penalty, gamma, tolerance, maxIterations = ITERATIONS } = this.options;
    const most = Math.min(maxIterations, bounds.iterations ?? Infinity);
    const settings = {
      penalty,
      gamma,
      tolerance,
      maxIterations: most,
      clusterLimit: Float64Array.from(bounds.clusters),
    };
    return this.session.run('admm', { factor, lambda: Float64Array.from(lambda), ...settings }, how);
  }

  async #assess(tuning: Tuning, bounds: Bounds, threads: number, shared?: Handle<'factor'>) {
    const { session, data } = this;
    const factor = shared ?? (await this.#factor(tuning.smoothing, threads));
    let run: Output<'admm'>;
    try {
      run = await this.#admm(factor, tuning, bounds, { threads });
    } finally {
      if (!shared) session.release(factor);
    }
    const { surfaces } = run;
    if (!surfaces) return undefined;
    const equations = await session.create(
      'equations',
      { problem: this.native.problem, labels: surfaces.labels },
      { threads },
    );
    const { df, rss } = await session.run(
      'assess',
      { equations, smoothing: Float64Array.from(tuning.smoothing) },
      { threads },
    );
    session.release(equations);
    // A run that stopped before its clusters had fused fits better than df accounts for. Their refit cannot.
    const score = bicOf(Math.max(surfaces.rss, rss), df, data.observations);
    return {
      ...tuning,
      ...run,
      surfaces,
      df,
      score,
      clusters: surfaces.alpha.map(({ length }) => length / data.basis.factors.length),
    };
  }
}

/** A singular candidate never ends a search. */
async function tolerate<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if ((error as { code?: unknown } | undefined)?.code === 'NUMERICAL_FAILURE') return undefined;
    throw error;
  }
}
