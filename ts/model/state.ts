import type { Encoding } from '../design/design';
import type { Basis } from '../geometry/basis';
import type { Frame } from '../geometry/frame';
import type { Graph } from '../geometry/graph';
import type {
  EffectFindings,
  ErrorScale,
  KrigedModel,
  NativeBorder,
  NativeSegments,
  Shifts,
} from '../native/default-operations';
import type { CountGlobals, CountRows, LocalModel, Weighting } from '../native/gwr-operations';
import type { Covariance, Observations } from '../native/operations';
import type { CurveValues } from '../prepare/curves';
import type { EffectPlan } from '../prepare/effect-columns';
import type { Scaling } from '../prepare/standardize';
import type { FitRecord } from './record';

/** How coefficients extend to new points: a smooth surface for each cluster. */
export interface ClusterExtension {
  kind: 'clusters';
  basis: Basis;
  /** By varying term: each site's cluster. */
  labels: Int32Array[];
  /** By varying term: L × clusters. */
  alpha: Float64Array[];
}

/** Or a weighted regression around each point. */
export interface LocalExtension {
  kind: 'local';
  /** By site: its rows of positive weight. */
  mass: Float64Array;
  model: LocalModel;
  weighting: Weighting;
}

/** The same for counts, whose regressions need the rows themselves. */
export interface CountExtension extends Pick<LocalExtension, 'mass' | 'weighting'> {
  kind: 'counts';
  rows: CountRows;
  globals: CountGlobals;
}

/** What a refit keeps of the last fresh fit, beside its variances. `misfit` and `price` are those of cpp/estimator/kept_fit.h. */
export interface Fitness extends Record<'rows' | 'misfit' | 'price', number> {
  outliers: 'resist' | 'keep';
  /** In the user's units, and by the terms' names. */
  borders: (Omit<NativeBorder, 'term' | 'support'> & { term: string })[];
}

/** Or an average of fits, each with surfaces and with random fields that are kriged from the rows. */
export interface KrigedExtension extends KrigedModel {
  kind: 'kriged';
  basis: Basis;
  rows: Observations;
  /** The user's graph. */
  paths?: Graph;
  /** The consensus, by varying term: each site's cluster and support. There is no support without resamples. */
  labels: Int32Array[];
  support: Float64Array[];
  borders: NativeBorder[];
  /** By varying term. Empty where they were not measured. */
  segments: NativeSegments[];
  /** By varying term: the gain in score over a fit in which it is one number. */
  variation?: Float64Array;
  /** Absent in a model of an earlier release. */
  fitness?: Fitness;
  /** Of zones, groups, curves and the third axis. */
  effects?: EffectFindings & { plan: EffectPlan; curves: CurveValues[] };
}

export type Extension = ClusterExtension | LocalExtension | CountExtension | KrigedExtension;

/** Coefficients at some places, in working units. */
export interface Coefficients extends Covariance, Shifts {
  /** p × places. */
  beta: Float64Array;
  gamma: Float64Array;
  /** Those of `termVariances`, where `siteCovariance` has been left empty. */
  variances?: Float64Array;
  /** By varying term: each place's cluster, if the method finds clusters. */
  labels?: Int32Array[];
  /** 1 where no fitted row has any weight. */
  unsupported?: Int32Array;
  /** By place: the variance of its noise at a weight of 1, over σ². Default 1. */
  noises?: Float64Array;
  /** By place: what a new row's error has beside the noise and the mean's variance, over σ². It may be negative. */
  extraVariance?: Float64Array;
}

/** At some ascending working distances, the mean square by which a prediction changes with the coefficients of a site that far off. */
export type Variogram = Record<'distances' | 'squares', Float64Array>;

/** All that a model knows. It is saved as `saved/schema.ts` says. */
export interface ModelState {
  facts: Omit<
    FitRecord,
    | 'unit'
    | 'transforms'
    | 'space'
    | 'spaceInferred'
    | 'dates'
    | 'coordinates'
    | 'system'
    | 'x'
    | 'y'
    | 'reach'
    | 'terms'
    | 'referenceLevels'
    | 'centers'
    | 'origins'
    | 'localR2'
    | 'fields'
    | 'counting'
    | 'zones'
    | 'groups'
    | 'curves'
    | 'shocks'
    | 'shifts'
    | 'season'
    | 'times'
    | 'added'
    | 'noise'
    | 'axis'
  >;
  encoding: Encoding;
  missing: 'error' | 'drop';
  scaling: Scaling;
  frame: Frame;
  reach: number;
  /** By input row; -1 where it was dropped. */
  siteOfRow: Int32Array;
  /** Likewise, if there is a third axis. */
  visitOfRow?: Int32Array;
  /** The amount that is 1 in working units. */
  amountUnit?: number;
  /** By site, in the user's coordinates. */
  x: Float64Array;
  y: Float64Array;
  localR2?: Float64Array;
  /** By site or, with a third axis, by visit. */
  coefficients: Omit<Coefficients, 'labels' | 'unsupported' | 'noises' | 'extraVariance' | keyof Shifts>;
  extension: Extension;
  /** σ in working units, and its degrees of freedom. */
  noise: number;
  noiseDf: number;
  /** Of the default Gaussian fit. `dummies` are the covariates of 0 and 1, which count among the factors. */
  errorScale?: ErrorScale & { dummies: string[] };
  /** Of the methods that do not krige. */
  variogram?: Variogram;
  /** The user's weight that is 1 in working units. */
  weightUnit?: number;
  /** Of a Gaussian response that is never predicted below 0. */
  nonNegative?: true;
  /** By working column: the least and the greatest fitted value. */
  ranges?: [number, number][];
  /** By varying term. */
  lambda?: number[];
  smoothing?: number[];
}
