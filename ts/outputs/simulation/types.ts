import type { Family, FitOptions, Table } from '../../base/types';

export type Study = 1 | 2 | 'smooth';
export type Pattern = 'mst-equal' | 'mst-unequal' | 'no-gap';
export type Correlation = 'weak' | 'strong';
export type Smoothness = 0.5 | 1.5;

/** Independent Gaussian random fields of Matérn's covariance, which run across the regions' borders. */
export interface SimulatedFields {
  /** The standard deviation of the intercept's field. Default 0. */
  intercept?: number;
  /** The standard deviation of the slope's field. Default 0. */
  slope?: number;
  /** Default 0.1. */
  range?: number;
  /** With z = distance / range, the correlation is exp(−z) for 0.5 (default), and (1 + z) exp(−z) for 1.5. */
  smoothness?: Smoothness;
}

export interface SimulateOptions {
  /** 1: constant within regions. 2 (default): smooth within regions. `'smooth'`: one smooth region. */
  study?: Study;
  /** How locations avoid the borders. Default `'mst-equal'`; `'mst-unequal'` in the smooth study. */
  pattern?: Pattern;
  /** The covariate's range: 0.1 for `'weak'` (default), 1 for `'strong'`. */
  correlation?: Correlation;
  /** Default 1,000, or the rows of `locations`. */
  n?: number;
  /** The noise's standard deviation. Default 0.1; 0.3 for `'mst-unequal'` in Studies 1 and 2. */
  noise?: number;
  /** For `'poisson'` and `'binomial'`, the coefficients give the link, and there is no `noise`. Default `'gaussian'`. */
  family?: Exclude<Family, 'tweedie'>;
  /** For `'poisson'`: the mean of a column `exposure`. Default: no column. */
  exposure?: number;
  /** For `'binomial'`: every row's value in a column `trials`. Default: no column, and a response of 0 or 1. */
  trials?: number;
  /** ρ, as in `Model.overdispersion`. Default 0. */
  overdispersion?: number;
  /** Random fields to add to the true coefficients. Default: none. */
  fields?: SimulatedFields;
  /** Default 1. */
  seed?: number;
  /** Columns `s1` and `s2` in the unit square, and optionally `region_intercept` and `region_slope`, 1 to 4. */
  locations?: Table;
}

export interface TrueTerm {
  readonly coefficients: Float64Array;
  readonly regions: Int32Array;
  /** The pieces into which the spanning tree cuts the regions: the fewest clusters that the paper's estimator needs. */
  readonly pieces: number;
}

export interface Simulation<Size extends 'exposure' | 'trials' = never> {
  readonly table: Record<'s1' | 's2' | 'x' | 'y' | Size, Float64Array>;
  /** Names the table's columns for `fit`. */
  readonly options: { response: string; covariates: string[]; coordinates: string[] } & Pick<
    FitOptions,
    'family' | 'exposure' | 'trials'
  >;
  readonly truth: Record<'intercept' | 'x', TrueTerm>;
}

/** How near one fitted term is to the truth. A method without clusters has only `mse`. */
export interface TermAccuracy {
  /** The mean squared error of the coefficients. */
  readonly mse: number;
  /** The share of pairs of rows, 0 to 1, on which the clusters and the regions agree. */
  readonly randIndex?: number;
  readonly clusterCount?: number;
}
