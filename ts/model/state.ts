import type { CurveValues } from '../prepare/curves';
import type { EffectLayout } from '../prepare/effect-columns';
import type { Basis } from '../geometry/basis';
import type { Frame } from '../geometry/frame';
import type { Graph } from '../geometry/graph';
import type { CountGlobals, CountRows, LocalModel, Weighting } from '../native/gwr-operations';
import type { Covariance, Observations } from '../native/operations';
import type { EffectFindings, KrigedModel, NativeBorder, NativeSegments, Shifts } from '../native/refine-operations';
import type { Scaling } from '../prepare/standardize';
import type { Encoding } from '../design/design';
import type { FitRecord } from './record';

/** How coefficients extend to new points: a smooth surface for each cluster. */
export interface ClusterField {
  kind: 'clusters';
  basis: Basis;
  /** By varying term: each site's cluster. */
  labels: Int32Array[];
  /** By varying term: L × clusters. */
  alpha: Float64Array[];
}

/** Or a weighted regression around each point. */
export interface LocalField {
  kind: 'local';
  /** By site: its rows of positive weight. */
  mass: Float64Array;
  model: LocalModel;
  weighting: Weighting;
}

/** The same for counts, whose regressions need the rows themselves. */
export interface CountField extends Pick<LocalField, 'mass' | 'weighting'> {
  kind: 'counts';
  rows: CountRows;
  globals: CountGlobals;
}

/** Or an average of fits, each with surfaces and with random fields that are kriged from the rows. */
export interface KrigedField extends KrigedModel {
  kind: 'kriged';
  basis: Basis;
  rows: Observations;
  /** The user's graph. */
  paths?: Graph;
  /** In a model of format 2, new points take their clusters by `chooseSite`, not by the kriging's votes. */
  plainVote?: true;
  /** The consensus, by varying term: each site's cluster and support. There is no support without resamples. */
  labels: Int32Array[];
  support: Float64Array[];
  borders: NativeBorder[];
  /** By varying term. Empty without support, and in a model of format 2. */
  segments: NativeSegments[];
  /** By varying term: the gain in score over a fit in which it is one number. From format 3 on. */
  variation?: Float64Array;
  /** Of zones, groups, curves and the third axis. */
  effects?: EffectFindings & { layout: EffectLayout; curves: CurveValues[] };
}

export type Field = ClusterField | LocalField | CountField | KrigedField;

/** Coefficients at some places, in working units. */
export interface Coefficients extends Covariance, Shifts {
  /** p × places. */
  beta: Float64Array;
  gamma: Float64Array;
  /** By varying term: each place's cluster, if the method finds clusters. */
  labels?: Int32Array[];
  /** 1 where no fitted row has any weight. */
  unsupported?: Int32Array;
  /** By place: what a new row's error has beside the noise and the mean's variance, over σ². It may be negative. */
  extraVariance?: Float64Array;
}

/** All that a model knows. This is the saved format: a change to it, or to a type in it, needs a new version. */
export interface ModelState {
  facts: Omit<
    FitRecord,
    | 'space'
    | 'coordinates'
    | 'system'
    | 'x'
    | 'y'
    | 'terms'
    | 'referenceLevels'
    | 'centers'
    | 'localR2'
    | 'fields'
    | 'counting'
    | 'zones'
    | 'groups'
    | 'curves'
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
  coefficients: Omit<Coefficients, 'labels' | 'unsupported' | 'extraVariance' | keyof Shifts>;
  field: Field;
  /** σ in working units, and its degrees of freedom. */
  noise: number;
  noiseDf: number;
  /** By varying term. */
  lambda?: number[];
  smoothing?: number[];
}
