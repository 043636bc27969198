import type { Caution } from '../base/cautions';
import type { Counting } from '../design/counts';
import type { Design, Encoding } from '../design/design';
import type { Grouping } from '../design/groupings';
import type { Knots, RowGraph } from '../design/structured-options';
import type { GlmResponse } from '../families/glm-response';
import type { Basis } from '../geometry/basis';
import type { Frame } from '../geometry/frame';
import type { Graph } from '../geometry/graph';
import type { EffectDesign } from '../native/operations';
import type { EffectPlan, Labelled } from './effect-columns';
import type { Kinds } from './kinds';
import type { Resistance } from './resistance';
import type { Scaling } from './standardize';

/** A point is an extrapolation beyond so many of the wider gaps between sites. */
export const GAPS_IN_REACH = 3;

export interface Request {
  design: Design;
  encoding: Encoding;
  standardize: boolean;
  /** Whether the method has smooth surfaces; otherwise its basis is the constant. */
  spline: boolean;
  /** Whether that basis is to see far-apart groups of sites side by side. */
  closeGaps: boolean;
  /** Whether the sites are laid out for speed. The published estimators break ties by the order of x. */
  strips: boolean;
  /** Whether clusters are kept from leaping voids. A user's graph is taken as it is. */
  dropVoids: boolean;
  /** Whether a varying covariate far from zero is measured from its mean. */
  shiftOrigins: boolean;
  response: string;
  resistance: Resistance;
  knots?: Knots;
  graph?: RowGraph;
  /** Whether the user named a space, rather than taking the default. */
  familyGiven: boolean;
  /** Of a refit. `origins` are by term. */
  kept?: { frame: Frame; basis: Basis; origins: Map<string, number> };
}

/** The data in working units, with the rows sorted by site. Nothing in it depends on the input's order but `inputRow`. */
export interface Prepared {
  /** The names of the p varying terms, and of the q global ones. */
  terms: string[];
  globals: string[];
  scaling: Scaling;
  /** (p + q + 1) × rows: x, w, y. For counts, y is a first working response. */
  values: Float64Array;
  /** The same, each row times √weight. */
  weighted: Float64Array;
  /** By row, with mean 1 over those that are positive. For counts, the precisions of y. */
  weights: Float64Array;
  /** Of a Gaussian response: the weight, as the user gave it, that is 1 here. */
  weightUnit?: number;
  /** Whether it is Gaussian by default alone, and holds amounts that are often 0. */
  nonNegative?: boolean;
  /** By working column: the least and the greatest value of the rows that count. */
  ranges: [number, number][];
  /** Unless the response is Gaussian. */
  glm?: GlmResponse & {
    /** The links of the fit with one coefficient a term. */
    baseline: Float64Array;
    /** Whether that fit has no finite maximum, so that `baseline` is of the steadied counts. */
    separated: boolean;
    shares?: Counting['shares'];
  };
  /** The working coordinate along the third axis, from 0 to 1. */
  times?: Float64Array;
  /** By row: each grouping's level, and the third axis in the user's unit. */
  labels: Labelled & Pick<Design, 'adjoining'> & { groupings: Grouping[]; zones?: Grouping };
  /** Whether that unit is the year. */
  dated: boolean;
  /** The covariates of 0 and 1, and for each of `factorsOf` each row's level. */
  factors: { dummies: string[]; codes: Int32Array[] };
  /** Of zones, groups, shocks, curves and the third axis. */
  effects?: { plan: EffectPlan; design: EffectDesign };
  /** n: the rows of positive weight. */
  observations: number;
  /** By working column. */
  rootMeanSquares: number[];
  inputRow: Int32Array;
  rowStart: Int32Array;
  /** Where each visit's rows begin. A visit is a site at one time, or without times the site itself. */
  visitStart: Int32Array;
  /** By site: its rows of positive weight. */
  mass: Float64Array;
  /** By site, in the user's coordinates. */
  x: Float64Array;
  y: Float64Array;
  frame: Frame;
  points: Float64Array;
  graph: Graph;
  /** The edges along which a cluster may spread. */
  contiguity: Graph;
  /** `graph`, unless the user gave it. */
  natural?: Graph;
  /** Pairs of sites. */
  tree: Int32Array;
  /** A point farther than this from every site is an extrapolation. */
  reach: number;
  basis: Basis;
  /** L × sites. */
  basisValues: Float64Array;
  /**
   * Weighted sums of squares: of the response about its mean, and of the residuals of ordinary least squares. For
   * counts, the deviances of one rate and of the generalised linear model.
   */
  totalSquares: number;
  olsSquares: number;
  /** The noise's standard deviation, as neighbouring rows suggest it. */
  noise: number;
  cautions: Caution[];
}

/** The columns by sorted row, before the response is standardised or linearised. */
export interface Rows extends Pick<Prepared, 'rowStart' | 'inputRow'> {
  /** The working columns and then the response, and the names of the former. */
  columns: Float64Array[];
  names: string[];
  /** As the user gave them, or ones. */
  weights: Float64Array;
  sizes: Float64Array;
  /** What makes rows alike, beside their covariates. */
  kinds: Kinds[];
  /** Of neighbouring sites. */
  pairs: Int32Array;
}
