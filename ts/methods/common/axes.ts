import type { Caution } from '../../base/cautions';
import type { Prepared } from '../../prepare/prepared';
import type { Box } from './nelder-mead';

/** One tuning value. If it is not fixed, it is searched as unit · 10^t, with t from lower to upper. */
export interface Axis {
  name: string;
  fixed: number | undefined;
  unit: number;
  lower: number;
  upper: number;
}

/** The free axes as a box of exponents, and the way back to all the values. */
export class SearchSpace {
  readonly box: Box;
  readonly #free: Axis[];

  constructor(readonly axes: Axis[]) {
    this.#free = axes.filter(({ fixed }) => fixed === undefined);
    this.box = { lower: this.#free.map(({ lower }) => lower), upper: this.#free.map(({ upper }) => upper) };
  }

  /** Keeps the entries of the free axes. */
  pick(byAxis: number[]): number[] {
    return byAxis.filter((_, i) => this.axes[i].fixed === undefined);
  }

  values(point: number[]): number[] {
    let next = 0;
    return this.axes.map(({ fixed, unit }) => fixed ?? unit * 10 ** point[next++]);
  }

  /** The values with every free axis at one exponent. */
  along(exponent: number): number[] {
    return this.values(this.#free.map(() => exponent));
  }

  /** An upper bound only means "no jump" or "a plane", which is an answer. A lower one cut the search short. */
  boundCautions(point: number[]): Caution[] {
    const names = this.#free.filter(({ lower }, i) => point[i] < lower + 0.05).map(({ name }) => name);
    return names.length > 0 ? [{ kind: 'atLeast', values: names }] : [];
  }
}

/** ϱ = 0.05 · rms(x)² / n suits noisy data; smooth fields want far less. */
export function smoothingAxes(terms: string[], rms: number[], n: number, fixed: (number | undefined)[]): Axis[] {
  return terms.map((term, k) => ({
    name: `smoothing of ${term}`,
    fixed: fixed[k],
    unit: (0.05 * rms[k] ** 2) / n,
    lower: -7,
    upper: 3,
  }));
}

/** By term; undefined where the value is to be tuned. */
export interface Fixed {
  lambda: (number | undefined)[];
  smoothing: (number | undefined)[];
}

/** In decades. */
export const LAMBDA_STEP = 0.25;

/** The best λₖ lies near σ · rms(xₖ) · √(L/n). The search begins where σ is that of least squares. */
export function lambdaAxes(data: Prepared, fixed: Fixed['lambda']): { axes: Axis[]; start: number } {
  const n = data.observations;
  const coarse = Math.max(Math.sqrt(data.olsSquares / n), 1e-8 * Math.sqrt(data.totalSquares / n)) || 1;
  const noise = Math.min(coarse, Math.max(data.noise, 1e-3 * coarse));
  const start = LAMBDA_STEP * Math.round(Math.log10(coarse / noise) / LAMBDA_STEP);
  const axes = data.terms.map((term, k) => ({
    name: `lambda of ${term}`,
    fixed: fixed[k],
    unit: noise * data.rootMeanSquares[k] * Math.sqrt(data.basis.factors.length / n),
    lower: -1.25,
    upper: start + 3,
  }));
  return { axes, start };
}
