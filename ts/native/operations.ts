import type { Penalty } from '../base/types';

// What binding/ computes. Matrices are flat, with the first dimension named varying fastest.

/** An object that lives in the addon. */
export interface Handle<Kind extends string> {
  readonly kind?: Kind;
}

/** See cpp/families/family.h. */
export type FamilyName = 'poisson' | 'binomial' | 'tweedie';

/** A family, and for `'tweedie'` its power. */
export interface Law {
  family: FamilyName;
  power?: number;
}

/** See cpp/families/glm_response.h. */
export interface GlmRows extends Law {
  /** The count over the size. */
  rates: Float64Array;
  /** The trials, or the exposure over its mean. */
  sizes: Float64Array;
  /** The user's, as given: a weight of 2 counts a row twice. */
  weights: Float64Array;
}

/** Neighbouring sites: edge e joins pairs[2e] < pairs[2e + 1]. Edges are distinct and sorted. */
export interface Graph {
  pairs: Int32Array;
  lengths: Float64Array;
}

/** See cpp/observations.h. */
export interface Observations {
  terms: number;
  globals: number;
  rowStart: Int32Array;
  values: Float64Array;
  weights: Float64Array;
  effects?: EffectDesign;
  times?: Float64Array;
}

/** See cpp/effect_design.h. */
export interface EffectRows {
  perRow: number;
  columns: Int32Array;
  values: Float64Array;
}

export interface EffectDesign extends EffectRows {
  blockOf: Int32Array;
  centers: Float64Array;
  touching: Int32Array;
  timed?: number;
}

/** A smooth surface for each cluster of each term. */
export interface Surfaces {
  /** By term: each site's cluster. */
  labels: Int32Array[];
  /** By term: L × clusters. */
  alpha: Float64Array[];
  /** p × sites. */
  beta: Float64Array;
  gamma: Float64Array;
  rss: number;
}

/** The coefficients' covariance, over σ². */
export interface Covariance {
  /** For each site: the lower triangle of p × p by rows, then q × p. */
  siteCovariance: Float64Array;
  /** q × q. */
  globalCovariance: Float64Array;
}

export interface Operation<Input, Output> {
  input: Input;
  output: Output;
}

/** The files beside this one add their own. */
export interface Operations {
  part: Operation<{ values: Float64Array }, Handle<'part'>>;
  /** See cpp/problem.h. */
  problem: Operation<
    Omit<Observations, 'values'> & {
      basisSize: number;
      basis: Float64Array | Handle<'part'>[];
      values: Float64Array | Handle<'part'>[];
      tree?: Int32Array;
    },
    Handle<'problem'>
  >;
  analyse: Operation<{ problem: Handle<'problem'>; solver: 'condensed' | 'full' }, Handle<'solver'>>;
  factor: Operation<{ solver: Handle<'solver'>; smoothing: Float64Array; theta: number }, Handle<'factor'>>;
  /** A run that passes `clusterLimit` is abandoned, and has no surfaces. */
  admm: Operation<
    {
      factor: Handle<'factor'>;
      penalty: Penalty;
      gamma: number;
      lambda: Float64Array;
      tolerance: number;
      maxIterations: number;
      clusterLimit: Float64Array;
    },
    { converged: boolean; iterations: number; surfaces?: Surfaces }
  >;
  equations: Operation<{ problem: Handle<'problem'>; labels: Int32Array[] }, Handle<'equations'>>;
  /** The measures of the ridge fit on given clusters. See cpp/clusters/refit.h. */
  assess: Operation<Ridge, { df: number; rss: number }>;
  /** The same fit, in full. */
  refit: Operation<Ridge, Covariance & { df: number; surfaces: Surfaces }>;
  /** One of the family's formulas, row by row. Each column is an argument. */
  family: Operation<Law & { overdispersion: number; formula: string; columns: Float64Array[] }, Float64Array>;
  /** New rows' rates, at a column of means and one of sizes. */
  variates: Operation<Law & { overdispersion: number; columns: Float64Array[]; seed: number }, Float64Array>;
  normals: Operation<{ count: number; seed: number }, Float64Array>;
  /** See cpp/spatial/max_min_order.h. */
  farthest: Operation<{ points: Float64Array; first: number; count: number; tie: number }, Int32Array>;
  locator: Operation<{ points: Float64Array }, Handle<'locator'>>;
  /** count × points: the indices of the nearest, nearest first. */
  nearest: Operation<{ locator: Handle<'locator'>; points: Float64Array; count: number }, Int32Array>;
}

interface Ridge {
  equations: Handle<'equations'>;
  smoothing: Float64Array;
}

export type Name = keyof Operations;
export type Input<N extends Name> = Operations[N]['input'];
export type Output<N extends Name> = Operations[N]['output'];
