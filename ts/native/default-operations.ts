import type { Penalty } from '../base/types';
import type { Covariance, EffectRows, GlmRows, Graph, Handle, Observations, Surfaces } from './operations';

/** See cpp/fields/covariance.h. */
export interface FieldCovariance {
  components: { term: number; variance: number; range: number; smoothness: number; duration?: number }[];
  centers: Float64Array;
  siteVariance: number;
  noise: number;
  noiseSlopes: Float64Array;
  stretch: Float64Array;
  adaptation: number;
}

/** See cpp/clusters/ridge.h. `departures` has three numbers for each term. */
export type Prior = Record<'smoothing' | 'level' | 'tilt' | 'effects' | 'departures', Float64Array> &
  Record<'departureSize' | 'negligible', number>;

/** See cpp/kriging/kriging.h. */
export interface KrigedFits {
  covariance: FieldCovariance;
  surfaces: (Pick<Surfaces, 'labels' | 'alpha' | 'gamma'> & { effects?: Float64Array })[];
  weights: Float64Array;
  /** The covariance of the first surfaces' unknowns, within each cluster's span. */
  clusters: Int32Array;
  spans: Float64Array[];
  uncertainty: Float64Array;
  /** Absent in a model of an earlier release. */
  prior?: Prior;
  /** See cpp/kriging/effect_covariance.h. */
  effects?: Record<'position' | 'pairs', Int32Array> & Record<'tiles' | 'withSurfaces', Float64Array>;
}

/** See cpp/estimator/held_effects.h. `means` is the average's effects. */
export type EffectFindings = Record<'means' | 'deviations' | 'gains' | 'jumps' | 'standardErrors', Float64Array>;

/** By place, where it has groups or curves: what they add, and the covariance of that with β, γ and itself. */
export interface Shifts {
  shifts?: Float64Array;
  shiftCovariance?: Float64Array;
}

/** What kriging needs besides the rows and their places. */
export interface KrigedModel {
  /** The weightiest first. */
  fits: KrigedFits[];
  neighbors: number;
  /** See cpp/fields/layout.h. */
  extent: number;
  sparseness: Float64Array;
  /** See cpp/kriging/voters.h. */
  ballot: { stretch: Float64Array; power: number };
}

/** See cpp/search/support.h. */
export type NativeBorder = Record<'term' | 'first' | 'second' | 'jump' | 'standardError' | 'support', number>;

/** One term's: an entry for each two neighbouring sites that some search parted. The jump is in working units. */
export interface NativeSegments {
  from: Int32Array;
  to: Int32Array;
  support: Float64Array;
  jump: Float64Array;
  /** Of the third axis, or −1 for one that lasts. Absent if all do. */
  level?: Int32Array;
}

/** Some sorted rows of positive weight, each with its link as predicted without any row of its site. */
export interface LeftOutLinks {
  rows: Int32Array;
  links: Float64Array;
  /** Of each link, as far as it comes from the fields. */
  variances: Float64Array;
  /** And from all that is uncertain. */
  totalVariances: Float64Array;
  /** Each error over its standard deviation, unsigned. */
  sizes: Float64Array;
  /** The links under one coefficient a term. */
  baseline: Float64Array;
}

/** See cpp/estimator/readout.h. */
export interface Probes {
  rows: Float64Array;
  effects: EffectRows;
}

/** See cpp/estimator/screen.h. */
export type Candidates = Record<'bends' | 'shocks', Int32Array> & { years: Float64Array };
export type Wanted = Omit<Candidates, 'years'> & { cycle: boolean };

/** See cpp/estimator/error_scale.h. */
export interface ErrorScale extends Record<'predicted' | 'byPredicted' | 'bySite', Float64Array> {
  common: number;
  byLevel: Float64Array[];
}

/** Here the covariance is not divided by σ². */
export interface Estimates extends Covariance, Shifts {
  beta: Float64Array;
  gamma: Float64Array;
}

/** The sites whose clusters point i may have are those from `start[i]` up to `start[i + 1]`, nearest first. */
export interface Votes {
  start: Int32Array;
  sites: Int32Array;
  weights: Float64Array;
}

/** `basis` is L × points, and `nearest` each point's nearest site. */
interface Places {
  kriging: Handle<'kriging'>;
  points: Float64Array;
  basis: Float64Array;
  nearest: Int32Array;
  effects?: EffectRows;
  times?: Float64Array;
}

/** The rows of a fit or a refit, and what is asked about them. */
interface Questions {
  problem: Handle<'problem'>;
  points: Float64Array;
  graph: Graph;
  followGraph: boolean;
  /** `baseline` holds the links of the fit with one coefficient a term. */
  glm?: GlmRows & { baseline: Float64Array };
  probes?: Probes;
  factors?: Int32Array[];
}

/** What either gives. */
export interface Solved extends Pick<KrigedModel, 'fits' | 'extent' | 'sparseness'> {
  borders: NativeBorder[];
  bic: number;
  /** See cpp/estimator/kept_fit.h, as for the next. */
  misfit: number;
  price: number;
  /** See cpp/estimator/baseline.h. */
  baseline: { links: Float64Array; df: number };
  /** See cpp/estimator/readout.h, as for the next eight. */
  estimates: Estimates;
  leftOut: LeftOutLinks;
  errorScale: ErrorScale;
  noise: number;
  df: number;
  shifts: Float64Array;
  variances: Float64Array;
  probeMeans: Float64Array;
  probeVariances: Float64Array;
  effects?: EffectFindings;
  working?: Pick<Observations, 'values' | 'weights'>;
  overdispersion?: number;
  power?: number;
}

declare module './operations' {
  interface Operations {
    /** See cpp/estimator/default_fit.h. */
    fitDefault: Operation<
      Questions & {
        fields: boolean;
        resamples?: number;
        start: {
          penalty: Penalty;
          gamma: number;
          lambda: Float64Array;
          given: Int32Array;
          tolerance: number;
          maxIterations: number;
          theta: number;
          solver: 'condensed' | 'full';
        };
        smoothing: Float64Array;
        leastSmoothing: Float64Array;
        mostSmoothing: Float64Array;
        leastMass: number;
        mostClusters: number;
        seed: number;
        candidates?: Candidates;
      },
      | { wanted: Wanted }
      | (KrigedModel &
          Solved & {
            labels: Int32Array[];
            /** By varying term. Both are empty when `resamples` is 0. */
            support: Float64Array[];
            segments: NativeSegments[];
            /** The searches that finished, or 0 if support was not asked for. */
            resamples: number;
            failed: number;
            agreed: boolean;
            gain: number;
            smoothing: Float64Array;
            surfaceDf: number;
            /** By varying term: the gain in score over a fit in which it is one number. */
            variation: Float64Array;
            lambda: Float64Array;
            iterations: number;
            capped: boolean;
            /** The borderless fit, and then each search that finished. */
            trace: { score: number; df: number; clusters: number }[];
          })
    >;
    /** See cpp/estimator/kept_fit.h. */
    fitKept: Operation<
      Questions &
        Record<'reported' | 'price' | 'overdispersion', number> & {
          fits: (Pick<KrigedFits, 'covariance' | 'weights' | 'prior'> & { surfaces: Pick<Surfaces, 'labels'>[] })[];
          newSites: Int32Array;
          links: Float64Array;
          support: Float64Array[];
        },
      Solved & { like: Int32Array }
    >;
    /** The same rows, with these effects in place of theirs. */
    withEffects: Operation<{ problem: Handle<'problem'>; effects?: EffectDesign }, Handle<'problem'>>;
    kriging: Operation<
      KrigedModel & { problem: Handle<'problem'>; points: Float64Array; paths?: Graph },
      Handle<'kriging'>
    >;
    krige: Operation<Places, Estimates & { votes: Votes }>;
    /** See cpp/kriging/draws.h, as for the next two. Without `rows`, the coefficients are drawn. */
    targets: Operation<Places & { rows?: Float64Array; strangers?: Int32Array }, Handle<'targets'>>;
    drawer: Operation<
      { kriging: Handle<'kriging'>; batches: { targets: Handle<'targets'> }[]; count: number; seed: number },
      Handle<'drawer'>
    >;
    draw: Operation<{ drawer: Handle<'drawer'>; first: number; end: number }, Float64Array>;
    /** For a row of x and w at each place: its mean, its variance, and that variance without the shift. */
    rowMoments: Operation<
      Estimates & { terms: number; rows: Float64Array },
      Record<'means' | 'variances' | 'ownVariances', Float64Array>
    >;
    /** The noise's variance in each row of this width, at a weight of 1. */
    rowNoise: Operation<{ fits: KrigedFits[]; terms: number; width: number; rows: Float64Array }, Float64Array>;
  }
}
