import type { Warning } from '../../base/types';
import { list } from '../../base/wording';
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
  boundWarnings(point: number[]): Warning[] {
    const names = this.#free.filter(({ lower }, i) => point[i] < lower + 0.05).map(({ name }) => name);
    return names.length > 0 ? [onBound(`the least ${list(names)} that it allows`)] : [];
  }
}

export const onBound = (bound: string): Warning => ({
  code: 'SEARCH_AT_BOUND',
  message: `The search ended on a bound: ${bound}. The criterion may keep falling towards a saturated fit.`,
});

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
