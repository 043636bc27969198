import { jStat } from 'jstat';
import type { Caution } from '../../base/cautions';
import type { Criterion } from '../../base/types';
import { bicOf } from '../../model/diagnostics';
import type { TraceEntry } from '../../model/record';
import type { Handle } from '../../native/operations';
import type { SccResult } from '../../native/scc-operations';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import { better } from '../common/nelder-mead';

/** The path takes this many steps a decade, for at most so many decades. */
const STEPS = 12;
const DECADES = 7;

export interface SccFit extends SccResult {
  lambda: number[];
}

export interface Tuned {
  fit: SccFit;
  trace: TraceEntry[];
  cautions: Caution[];
}

/** Solves and scores SCC on one set of data. */
export class SccSolver {
  /** More degrees of freedom than this are too near a saturated fit. Least squares is always allowed. */
  readonly dfLimit: number;

  constructor(
    readonly data: Prepared,
    readonly session: Session,
    private readonly loss: Handle<'sccLoss'>,
    private readonly criterion: Criterion,
  ) {
    this.dfLimit = Math.max(data.observations / 2, data.terms.length + data.globals.length);
  }

  /** The lasso, or SCAD of the given concavity. */
  async solve(lambda: number[], start?: SccFit, concavity?: number): Promise<SccFit> {
    const input = { loss: this.loss, lambda: Float64Array.from(lambda), start: start?.surfaces, concavity };
    return { ...(await this.session.run('sccSolve', input, { threads: 1 })), lambda };
  }

  /** BIC; the extended one adds 2 log C(edges, cuts), for the choice of where to cut (Chen and Chen). */
  assess({ surfaces }: SccFit): TraceEntry {
    const { terms, globals, observations, mass } = this.data;
    const clusters = surfaces.alpha.reduce((sum, values) => sum + values.length, 0);
    const df = clusters + globals.length;
    const choice =
      this.criterion === 'ebic' ? jStat.combinationln(terms.length * (mass.length - 1), clusters - terms.length) : 0;
    return { phase: 'tuning', score: bicOf(surfaces.rss, df, observations) + 2 * choice, df, clusters };
  }
}

/** The fixed values, and one value for all the other terms. */
export const filled = (fixed: (number | undefined)[], value: number) => fixed.map((each) => each ?? value);

/**
 * The lasso at given λ, reached in the steps that tuning takes. That is quicker than a cold start, and where the
 * minimum is not unique it finds the same one.
 */
export async function lassoAt(solver: SccSolver, lambda: number[], until: number): Promise<SccFit> {
  let fit = await solver.solve(lambda.map(() => Infinity));
  const decades = Math.max(0, ...lambda.map((value, k) => Math.log10(fit.largestMultiplier[k] / value) || 0));
  const steps = Math.max(1, Math.ceil(STEPS * Math.min(decades, DECADES) - 1e-6));
  for (let step = steps - 1; step >= 0; step--) {
    fit = await solver.solve(
      lambda.map((value) => value * 10 ** (step / STEPS)),
      fit,
    );
    solver.session.report(until * (1 - step / steps) ** 2, 'fitting');
  }
  return fit;
}

/** The lasso's best λ, from the one that fuses every edge downwards. Progress runs up to `until`. */
export async function tuneLasso(solver: SccSolver, fixed: (number | undefined)[], until: number) {
  const fused = await lassoAt(solver, filled(fixed, Infinity), 0);
  const largest = Math.max(...fused.largestMultiplier.filter((_, k) => fixed[k] === undefined));
  // With nothing left to explain, any λ gives this fit.
  let fit: SccFit = { ...fused, lambda: filled(fixed, largest || 1) };
  let best = { fit, ...solver.assess(fit) };
  const trace = [solver.assess(fit)];
  let bound: Caution | undefined = largest > 0 ? { kind: 'atLeast', values: ['lambda'] } : undefined;
  let previous = fit;
  for (let step = 1; largest > 0 && step <= STEPS * DECADES; step++) {
    fit = await solver.solve(filled(fixed, largest * 10 ** (-step / STEPS)), fit);
    const entry = solver.assess(fit);
    if (entry.df > solver.dfLimit) {
      bound = { kind: 'atHalfTheRows' };
      break;
    }
    trace.push(entry);
    previous = fit;
    if (better(entry.score, best.score)) best = { fit, ...entry };
    solver.session.report(until * Math.max(step / (STEPS * DECADES), Math.sqrt(entry.df / solver.dfLimit)), 'tuning');
    // Far past the minimum, each further cluster only fits noise.
    if (entry.score > best.score + 50 + solver.data.observations / 4) break;
  }
  return { fit: best.fit, trace, cautions: bound && best.fit === previous ? [bound] : [], largest };
}
