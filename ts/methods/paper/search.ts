import type { Caution } from '../../base/cautions';
import type { Prepared } from '../../prepare/prepared';
import { type Fixed, LAMBDA_STEP, lambdaAxes, SearchSpace, smoothingAxes } from '../common/axes';
import { better, clampTo, nelderMead } from '../common/nelder-mead';
import type { Bounds, Candidate, Candidates, Tuning } from './candidates';

/** In decades. */
const FINE_STEPS = [0.05, 0.02];

/** A table of more rows is searched by brief runs first. On a smaller one, whole runs are cheap enough. */
const MOST_ROWS_FOR_WHOLE_RUNS = 3000;
/** By then, runs rank much as they will at the end, though a few of their clusters have yet to close. */
const BRIEF_ITERATIONS = 100;
const BRIEF_SLACK = 1.08;
/** So many of the best brief runs are run to the end. */
const FINALISTS = 6;
/** The longer whole runs go on, the less the brief ones have shown. So one more is made for so many iterations. */
const ITERATIONS_PER_RUN = 20;
const MOST_RUNS = 20;

/** BIC tends to keep falling towards one cluster a row. The pieces of a real border grow only as √n. */
function boundsOf(data: Prepared, fixed: Fixed): Bounds {
  const n = data.observations;
  const most = Math.max(1, Math.floor(Math.min(n / 12, 1.4 * Math.sqrt(n))));
  const planes = 3 * data.terms.length + data.globals.length + 1;
  return {
    clusters: fixed.lambda.map((value) => (value === undefined ? most : Infinity)),
    df: Math.max(n / 3, planes),
  };
}

const briefly = ({ clusters, df }: Bounds): Bounds => ({
  clusters: clusters.map((most) => BRIEF_SLACK * most),
  df: BRIEF_SLACK * df,
  iterations: BRIEF_ITERATIONS,
});

/** The search for every free λₖ and ϱₖ by BIC. A point holds their exponents: all the λ's, then all the ϱ's. */
export class Search {
  readonly #space: SearchSpace;
  readonly #bounds: Bounds;
  readonly #terms: number;
  /** Those of the present stage. */
  #limits: Bounds;
  #point: number[];
  #score = Infinity;
  /** In the present stage. */
  readonly #visited = new Map<string, { point: number[]; score: number }>();
  #onEvaluation: (used: number) => void = () => {};

  constructor(
    private readonly candidates: Candidates,
    data: Prepared,
    fixed: Fixed,
  ) {
    const { axes, start } = lambdaAxes(data, fixed.lambda);
    this.#terms = data.terms.length;
    this.#space = new SearchSpace([
      ...axes,
      ...smoothingAxes(data.terms, data.rootMeanSquares, data.observations, fixed.smoothing),
    ]);
    this.#bounds = boundsOf(data, fixed);
    this.#limits = data.observations > MOST_ROWS_FOR_WHOLE_RUNS ? briefly(this.#bounds) : this.#bounds;
    this.#point = this.#direction(start, 0);
  }

  /** Where the search stands; at first, a λ high enough for few clusters. */
  get tuning(): Tuning {
    return this.#tuningAt(this.#point);
  }

  /** A coarse grid, then Nelder–Mead; and if those runs were brief, whole ones. `report` hears the share done. */
  async run(report: (share: number) => void): Promise<{ best: Candidate; cautions: Caution[] }> {
    const free = this.#point.length;
    const brief = this.#limits !== this.#bounds;
    const evaluations = Math.min((brief ? 6 : 8) * free + 4, 60);
    const share = brief ? 0.5 : 1;
    this.#onEvaluation = (used) => report(share * Math.min(1, used / (evaluations + 14 + 2 * free)));
    await this.#searchCoarsely(evaluations);
    this.#onEvaluation = (used) => report(share + (1 - share) * Math.min(1, used / MOST_RUNS));
    if (brief) await this.#searchFinely();
    const { best } = this.candidates;
    return { best: best ?? (await this.candidates.run(this.tuning, 0)), cautions: this.#cautions() };
  }

  async #searchCoarsely(evaluations: number): Promise<void> {
    await this.#descendLambda();
    // Less smoothing can do the work of clusters, so λ is scanned again afterwards.
    const before = this.#point;
    await this.#scan(this.#direction(0, 1), [
      [1, -1],
      [-2, -3],
      [-4, -5.5],
    ]);
    if (this.#point !== before)
      await this.#scan(this.#direction(LAMBDA_STEP, 0), [
        [1, -1],
        [-2, -3],
      ]);
    for (let k = 0; k < this.#terms && this.#terms > 1; k++) {
      await this.#scan(this.#direction(LAMBDA_STEP, 0, k), [[1, -1]]);
    }
    const { box } = this.#space;
    await nelderMead((points) => this.#evaluate(points), this.#point, this.#direction(-0.12, -0.6), box, {
      evaluations,
      width: 0.02,
    });
  }

  #finalists(): number[][] {
    return [...this.#visited.values()]
      .filter(({ score }) => score < Infinity)
      .sort((a, b) => Number(better(b.score, a.score)) - Number(better(a.score, b.score)))
      .slice(0, FINALISTS)
      .map(({ point }) => point);
  }

  /** After the finalists, only λ moves, so the runs share one factor. Where every λ is given, ϱ moves instead. */
  async #searchFinely(): Promise<void> {
    const finalists = this.#finalists();
    [this.#limits, this.#score] = [this.#bounds, Infinity];
    this.#visited.clear();
    await this.#evaluate(finalists);
    const lambdaIsFree = this.#direction(1, 0).includes(1);
    const step = (size: number, term?: number) =>
      lambdaIsFree ? this.#direction(size, 0, term) : this.#direction(0, 10 * size, term);
    // Brief runs were allowed more clusters than whole ones are.
    for (let far = 1; far < 100 && this.#score === Infinity; far *= 4) {
      await this.#along(this.#point, step(FINE_STEPS[0]), [far / 2, far]);
    }
    const further = (this.candidates.best?.iterations ?? 0) - BRIEF_ITERATIONS;
    const runs = Math.min(MOST_RUNS, further / ITERATIONS_PER_RUN);
    for (const size of FINE_STEPS) {
      for (const term of [undefined, ...Array(this.#terms).keys()]) {
        if (this.#visited.size < runs) await this.#scan(step(size, term), [[1, -1]]);
      }
    }
  }

  #direction(lambda: number, smoothing: number, term?: number): number[] {
    const p = this.#terms;
    return this.#space.pick(
      this.#space.axes.map((_, i) => ((term ?? i % p) !== i % p ? 0 : i < p ? lambda : smoothing)),
    );
  }

  #tuningAt(point: number[]): Tuning {
    const values = this.#space.values(point);
    return { lambda: values.slice(0, this.#terms), smoothing: values.slice(this.#terms) };
  }

  async #evaluate(points: number[][]): Promise<number[]> {
    const scores = await this.candidates.score(
      points.map((point) => this.#tuningAt(point)),
      this.#limits,
    );
    scores.forEach((score, i) => {
      this.#visited.set(points[i].join(), { point: points[i], score });
      if (better(score, this.#score)) [this.#point, this.#score] = [points[i], score];
    });
    this.#onEvaluation(this.#visited.size);
    return scores;
  }

  #along(origin: number[], direction: number[], steps: number[]): Promise<number[]> {
    return this.#evaluate(
      steps.map((step) =>
        clampTo(
          this.#space.box,
          origin.map((value, i) => value + step * direction[i]),
        ),
      ),
    );
  }

  /** Lowers all λ together, until they are below the noise and BIC has turned, or the clusters pass their bound. */
  async #descendLambda(): Promise<void> {
    const origin = this.#point;
    const down = this.#direction(-LAMBDA_STEP, 0);
    const start = origin[down.findIndex((step) => step < 0)] ?? -Infinity;
    await this.#along(origin, down, [-12, -2]);
    for (let step = 0; start - step * LAMBDA_STEP > -1.25; step += 2) {
      const previous = this.#score;
      const [, lower] = await this.#along(origin, down, [step, step + 1]);
      if (lower === Infinity || (this.#score === previous && start - (step + 1) * LAMBDA_STEP < -0.4)) return;
    }
  }

  /** Tries batches of steps along a direction, for as long as the last step of each is the best so far. */
  async #scan(direction: number[], batches: number[][]): Promise<void> {
    const origin = this.#point;
    for (const steps of batches) {
      const scores = await this.#along(origin, direction, steps);
      if (better(this.#score, scores[steps.length - 1])) return;
    }
  }

  #cautions(): Caution[] {
    const { best } = this.candidates;
    const { clusters, df } = this.#bounds;
    const crowded = best?.clusters.findIndex((count, k) => count > Math.max(1, 0.7 * clusters[k])) ?? -1;
    if (crowded >= 0) return [{ kind: 'atMostClusters', clusters: clusters[crowded] }];
    if (best && best.df > 0.85 * df) return [{ kind: 'atMostDf', df }];
    return this.#space.boundCautions(this.#point);
  }
}
