import type { Surfaces } from './operations';

// What binding/scc_operations.cpp computes. See cpp/scc/scc.h.

export interface SccResult {
  surfaces: Surfaces;
  /** By term. With every edge fused, the least λ that keeps them so. */
  largestMultiplier: Float64Array;
  converged: boolean;
  iterations: number;
}

declare module './operations' {
  interface Operations {
    sccLoss: { input: { problem: Handle<'problem'> }; output: Handle<'sccLoss'> };
    sccSolve: {
      input: {
        loss: Handle<'sccLoss'>;
        lambda: Float64Array;
        concavity?: number;
        start?: Pick<Surfaces, 'beta' | 'gamma'>;
      };
      output: SccResult;
    };
  }
}
