// The present format, spelled out. It imports nothing, so no change elsewhere can alter it unnoticed: `format.ts` compiles
// only while the model's state has exactly this shape. A released format is never changed; see CONTRIBUTING.md.
// Any array may be written as `packing.ts` says.

type Doubles<Keys extends string> = Record<Keys, Float64Array>;
type Integers<Keys extends string> = Record<Keys, Int32Array>;
type Numbers<Keys extends string> = Record<Keys, number>;

type Space = 'plane' | 'section' | 'lonlat';
type Family = 'poisson' | 'binomial' | 'tweedie';
type Kernel = 'bisquare' | 'gaussian' | 'exponential';
type Measures = Numbers<'df' | 'r2' | 'bic' | 'aicc'> & Partial<Numbers<'rmse' | 'sigma' | 'deviance'>>;

interface Facts extends Doubles<'fitted' | 'residuals'>, Numbers<'rows' | 'sites' | 'dropped' | 'iterations'> {
  method: 'scvc' | 'scc' | 'scc-scad' | 'pse' | 'gwr';
  response: string;
  weights?: string;
  overdispersion?: number;
  power?: number;
  trials?: number;
  keptFrom?: number;
  measures: Measures;
  ols: Measures;
  leftOut?: Integers<'rows'> &
    Doubles<'predicted'> &
    Numbers<'error' | 'constantError'> & { standardized?: Float64Array };
  moran: Numbers<'statistic' | 'expected' | 'z'>;
  converged: boolean;
  settings: Partial<Numbers<'gamma' | 'knots' | 'bandwidth' | 'neighbors'>> & {
    penalty?: 'scad' | 'mcp' | 'lasso';
    refined?: boolean;
    fields?: boolean;
    kernel?: Kernel;
  };
  chosen: ('penalty' | 'gamma' | 'lambda' | 'smoothing' | 'maxIterations' | 'tolerance' | 'theta')[];
  criterion: string;
  trace: (Numbers<'score' | 'df'> & { phase: 'tuning' | 'searching' | 'refining'; clusters?: number })[];
  search?: Numbers<'finished' | 'failed' | 'resamples' | 'borderedShare'> & {
    agreed?: boolean;
    barred?: true;
    gain?: number;
    startCapped: boolean;
    jumpsAtMeans: boolean;
  };
  warnings: { code: string; message: string }[];
}

interface Grouping {
  name: string;
  levels: string[];
}

interface Encoding {
  space: Space;
  spaceInferred?: true;
  coordinates: [string, string];
  fromGeometry: boolean;
  system?: { code?: string; definition?: string };
  missingValues?: (number | string)[];
  usualValues?: (Numbers<'low' | 'mean' | 'high'> & { column: string; codes: number[] })[];
  covariates: { name: string; global: boolean; levels?: string[]; center?: number; columns?: string[] }[];
  zones?: Grouping;
  groups?: Grouping[];
  curves?: string[];
  shocks?: string[];
  axis?: { name: string; kind: 'time' | 'depth'; dates?: true; cycle?: true };
  dates?: { column: string; order?: 'dmy' | 'mdy' | 'ymd' }[];
  transforms?: ('log' | 'log1p' | 'sqrt' | number)[];
  unit?: string;
  counting?: { family: Family; size?: string; success?: string; shares?: Numbers<'least' | 'most'> };
}

type Basis = Doubles<'knots' | 'factors'> & { packing?: Doubles<'centers' | 'places'> & Numbers<'scale'> };
type Weighting = { kernel: Kernel; adaptive: boolean; bandwidth: number };
type Rows = Numbers<'terms' | 'globals'> & Integers<'rowStart'> & Doubles<'values'>;

interface Clusters {
  kind: 'clusters';
  basis: Basis;
  labels: Int32Array[];
  alpha: Float64Array[];
}

interface LocalRegressions extends Doubles<'mass'> {
  kind: 'local';
  weighting: Weighting;
  model: Numbers<'terms' | 'globals' | 'vagueness'> &
    Doubles<'moments' | 'transform' | 'offset' | 'covariance'> & { siteShare?: number };
}

interface LocalCounts extends Doubles<'mass'> {
  kind: 'counts';
  weighting: Weighting;
  rows: Rows & Doubles<'rates' | 'sizes'> & { family: Family };
  globals: Doubles<'gamma' | 'covariance' | 'excess'>;
}

interface Fits extends Doubles<'weights' | 'uncertainty'>, Integers<'clusters'> {
  covariance: Numbers<'siteVariance' | 'noise' | 'adaptation'> &
    Doubles<'centers' | 'noiseSlopes' | 'stretch'> & {
      components: (Numbers<'term' | 'variance' | 'range' | 'smoothness'> & { duration?: number })[];
    };
  surfaces: { labels: Int32Array[]; alpha: Float64Array[]; gamma: Float64Array; effects?: Float64Array }[];
  spans: Float64Array[];
  prior?: Doubles<'smoothing' | 'level' | 'tilt' | 'effects' | 'departures'> & Numbers<'departureSize' | 'negligible'>;
  effects?: Integers<'position' | 'pairs'> & Doubles<'tiles' | 'withSurfaces'>;
}

type EffectColumns = Numbers<'perRow'> &
  Integers<'columns' | 'blockOf' | 'touching'> &
  Doubles<'values' | 'centers'> & { timed?: number };

interface Effects extends Doubles<'means' | 'deviations' | 'gains' | 'jumps' | 'standardErrors'> {
  plan: {
    centers: Float64Array;
    ranks: Int32Array[];
    shocks: { column: number; values: Float64Array }[];
    curves: (Numbers<'column' | 'mean'> & Doubles<'knots' | 'levels' | 'slopes'>)[];
    axis?: Doubles<'knots' | 'places' | 'firsts' | 'lasts' | 'rampMeans'> & {
      mean: number;
      drifts: boolean;
      cycle?: true;
    };
  };
  curves: Doubles<'x' | 'effect' | 'standardErrors'>[];
}

interface Kriged extends Numbers<'neighbors' | 'extent'>, Doubles<'sparseness'> {
  kind: 'kriged';
  basis: Basis;
  rows: Rows & Doubles<'weights'> & { effects?: EffectColumns; times?: Float64Array };
  paths?: Integers<'pairs'> & Doubles<'lengths'>;
  fits: Fits[];
  ballot: Doubles<'stretch'> & Numbers<'power'>;
  labels: Int32Array[];
  support: Float64Array[];
  borders: Numbers<'term' | 'first' | 'second' | 'jump' | 'standardError' | 'support'>[];
  segments: (Integers<'from' | 'to'> & Doubles<'support' | 'jump'> & { level?: Int32Array })[];
  variation?: Float64Array;
  fitness?: Numbers<'rows' | 'misfit' | 'price'> & {
    outliers: 'resist' | 'keep';
    borders: (Numbers<'first' | 'second' | 'jump' | 'standardError'> & { term: string })[];
  };
  effects?: Effects;
}

export interface Saved extends Numbers<'reach' | 'noise' | 'noiseDf'>, Doubles<'x' | 'y'>, Integers<'siteOfRow'> {
  facts: Facts;
  encoding: Encoding;
  missing: 'error' | 'drop';
  scaling: { scales: number[]; center: number; origins?: number[] };
  frame: { space: Space; center: number[]; origin: number[]; scale: number[] };
  visitOfRow?: Int32Array;
  amountUnit?: number;
  localR2?: Float64Array;
  coefficients: Doubles<'beta' | 'gamma' | 'siteCovariance' | 'globalCovariance'> & { variances?: Float64Array };
  extension: Clusters | LocalRegressions | LocalCounts | Kriged;
  errorScale?: Doubles<'predicted' | 'byPredicted' | 'bySite'> & {
    common: number;
    dummies: string[];
    byLevel: Float64Array[];
  };
  variogram?: Doubles<'distances' | 'squares'>;
  weightUnit?: number;
  nonNegative?: true;
  ranges?: [number, number][];
  lambda?: number[];
  smoothing?: number[];
}
