// What binding/regression_operations.cpp computes.
import type { GlmRows } from './operations';

/** See cpp/regression/least_squares.h. */
export interface Regression {
  /** The columns that no earlier ones determine. */
  kept: Int32Array;
  coefficients: Float64Array;
  residuals: Float64Array;

  squares: number;
  inverse: Float64Array;
}

/** See cpp/families/reweighting.h. */
export interface Reweighting {
  links: Float64Array;
  overdispersion: number;
  power?: number;
  tuning: boolean;
  steps: number;
  change: number;
  ending: 'none' | 'settled' | 'runaway' | 'capped';
}

declare module './operations' {
  interface Operations {
    regress: Operation<
      { columns: Float64Array[]; response: Float64Array; weights: Float64Array; tolerance: number },
      Regression
    >;
    glm: Operation<
      GlmRows & { columns: Float64Array[]; start: Float64Array },
      { links: Float64Array; bounded: boolean }
    >;
    overdispersion: Operation<GlmRows & { links: Float64Array; df: number }, number>;
    /** One step, after a fit of these links and degrees of freedom. */
    reweight: Operation<
      GlmRows &
        Reweighting &
        Record<'start' | 'fitted', Float64Array> &
        Record<'tolerance' | 'mostSteps' | 'mostDrift' | 'df', number>,
      Reweighting
    >;
  }
}
