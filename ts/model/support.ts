import type { Term } from '../types';

export interface Border {
  readonly clusters: readonly [number, number];
  readonly jump: number;
  readonly standardError: number;
  readonly support?: number;
}

export type SupportedTerm = Term & { readonly borderSupport?: Float64Array; readonly borders?: readonly Border[] };
