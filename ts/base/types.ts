/** One column: an array or a typed array. Numbers may be written as text. */
export type Column = ArrayLike<unknown>;

/** GeoJSON points, or polygons, which stand at their centroids. */
export interface FeatureCollection {
  readonly type: 'FeatureCollection';
  readonly features: readonly object[];
}

/** An object of columns, an array of row objects, or GeoJSON. */
export type Table = Readonly<Record<string, Column>> | readonly object[] | FeatureCollection;

export type Method = 'scvc' | 'scc' | 'scc-scad' | 'pse' | 'gwr';
/** Day, month and year, in the order in which a date such as `01/02/2020` has them. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export type Space = 'plane' | 'section' | 'lonlat';
export type Family = 'gaussian' | 'poisson' | 'binomial' | 'tweedie';
export type Penalty = 'scad' | 'mcp' | 'lasso';
export type Kernel = 'bisquare' | 'gaussian' | 'exponential';
export type Criterion = 'bic' | 'ebic' | 'aicc' | 'cv';

/** One value for every term, or values by term name. */
export type ByTerm = number | Readonly<Record<string, number>>;

export interface Progress {
  readonly phase: 'preparing' | 'tuning' | 'fitting' | 'refining';
  /** The share of the whole fit that is done, from 0 to 1. It never decreases. */
  readonly fraction: number;
}

export interface FitOptions {
  /** The column to explain. Here and in `covariates`, a name may be an expression: `log(x)`, `log1p(x)`, `sqrt(x)`, `x^2` or `a:b`. */
  response: string;
  /** Columns whose coefficients vary in space. The term `intercept` is added first. */
  covariates?: readonly string[];
  /** The two coordinate columns. GeoJSON needs none, nor does a table that `readTable` read with a geometry. */
  coordinates?: readonly string[];
  /**
   * `'plane'`: one unit. `'section'`: each axis scaled by its range. `'lonlat'`: degrees on the sphere.
   * Default: what the file declares of its geometry, or the coordinates' names show, or else `'plane'`.
   */
  space?: Space;
  /**
   * `'poisson'` for counts; `'binomial'` for successes, shares, or a response with two values; `'tweedie'` for amounts
   * that are zero or positive. Default `'gaussian'`, which must be given for 0 and 1 or small counts.
   */
  family?: Family;
  /** For `'poisson'` and `'tweedie'`: the column that the response is proportional to, such as a population or an area. */
  exposure?: string;
  /** For `'binomial'`: the column of how many trials the successes are out of. Default: one a row. */
  trials?: string;
  /** Default `'scvc'`. */
  method?: Method;
  /** The penalty on jumps. Default `'scad'`. */
  penalty?: Penalty;
  /** The concavity of SCAD (default 3.7) or MCP (default 3). */
  gamma?: number;
  /** The strength of the penalty on jumps. What is not given is tuned. */
  lambda?: ByTerm;
  /** The strength of the penalty on roughness. What is not given is tuned. */
  smoothing?: ByTerm;
  /** Search for better clusters beyond the tree. Default `true`; `false` gives the paper's estimator. */
  refine?: boolean;
  /** Put a random field under each coefficient of the refined fit. Default `true`. */
  fields?: boolean;
  /** The number of searches for borders; 0 runs one, without support. Default: 2, and 2 more if they differ. */
  resamples?: number;
  /** The fewest rows in a cluster of the refined fit. Default 8. */
  minClusterRows?: number;
  /** The most clusters in a term of the refined fit. Default: 50, or √n / 2 if that is more. */
  maxClusters?: number;
  /** Whether the refined fit gives gross outliers almost no weight (`'resist'`, the default), or keeps them. */
  outliers?: 'resist' | 'keep';
  /** Make the result independent of units. Default `true`. */
  standardize?: boolean;
  /** A count, or `[x, y]` pairs in the table's coordinates. */
  knots?: number | readonly (readonly number[])[];
  /** The only neighbour pairs allowed: `[i, j]` or `[i, j, length]` over zero-based rows. */
  graph?: readonly (readonly number[])[];
  /** Default `'condensed'`. `'full'` is the slow reference. */
  solver?: 'condensed' | 'full';
  /** ADMM's step. Default 1. */
  theta?: number;
  /** ADMM stops once its residuals are this small. 0 runs exactly `maxIterations`. */
  tolerance?: number;
  maxIterations?: number;
  /** The most cores to use. Default: all. Results never depend on it. */
  threads?: number;
  /** Seeds the searches for borders. Default 1. */
  seed?: number;
  /** An abort rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Columns to dummy-code. */
  categorical?: readonly string[];
  /** Columns with one coefficient everywhere. */
  global?: readonly string[];
  /** A column that names each row's known area. Each varying term gets a level for each area, and a test that they differ. */
  zones?: string;
  /** Columns whose levels each shift the response, such as a vessel or an observer. */
  groups?: readonly string[];
  /** Columns with one smooth effect everywhere. One that is also in `covariates` keeps its varying slope. Default: the covariates whose effects clearly bend. `[]`: none. */
  curves?: readonly string[];
  /** Columns whose rows share an effect for each value, as those of one year do. Default: the covariates that clearly show it. `[]`: none. */
  shocks?: readonly string[];
  /** Whether the level goes round with the year, or with 1 unit of a `time` that is not dates. Default: where dates clearly show it. */
  cycle?: boolean;
  /** A column of numbers or dates. Coefficients may then change with it, and segments may belong to one time. */
  time?: string;
  /** The same for depth or height, whose levels may lie farther apart as it grows. Give only one of the two. */
  depth?: string;
  /** A column of precision weights. For counts and successes, a weight of 2 counts its row twice. */
  weights?: string;
  /** What to do with a row that has a missing value. Default `'error'`. */
  missing?: 'error' | 'drop';
  /** Numbers or text that mean "missing". Default: a usual code, such as -999, far outside its column. `[]`: none. */
  missingValues?: readonly (number | string)[];
  /** Needed only where no cell of a column of dates settles it. */
  dateOrder?: DateOrder;
  /** Covariates to measure from their mean, so that the intercept is the response there rather than at 0. */
  center?: readonly string[];
  /** What tuning minimises: `'bic'` (default) or `'ebic'` for SCC and SCC*; `'aicc'` (default) or `'cv'` for GWR. */
  criterion?: Criterion;
  /** GWR's kernel. Default `'bisquare'`. */
  kernel?: Kernel;
  /** GWR's fixed bandwidth, in the coordinates' unit (kilometres for `'lonlat'`). */
  bandwidth?: number;
  /** GWR's adaptive bandwidth: a count of neighbours, the row itself included. */
  neighbors?: number;
  /** Whether GWR searches for a count of neighbours (default) or, when `false`, for a fixed distance. */
  adaptive?: boolean;
}

/** Where two clusters of one term meet. */
export interface Border {
  readonly clusters: readonly [number, number];
  /**
   * The change in the coefficient from the first cluster to the second, averaged along the border.
   * The intercept's is at the covariates' means there.
   */
  readonly jump: number;
  /** Conditional on the clusters. */
  readonly standardError: number;
  /** The mean of `borderSupport` along it. Absent with `resamples: 0`. */
  readonly support?: number;
}

/** An entry for each two neighbouring locations with some evidence of a border between them. Most of them are faint. */
export interface Segments {
  /** The first input row at each of the two locations: of the segment's time, if it has one. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** 0.01 to 1: about how often a border lies between two with such evidence. */
  readonly support: Float64Array;
  /** The change in the coefficient from `from` to `to`. The intercept's is at the covariates' means nearby. */
  readonly jump: Float64Array;
  /** The time or depth that it belongs to, where a border moves or appears. NaN if it lasts. */
  readonly time: Float64Array;
}

/** By row: how fast a coefficient changes over the map, between about the nearest locations of the row's time. */
export interface Gradient {
  /** For one unit of the coordinates, or one kilometre on the sphere. */
  readonly size: Float64Array;
  /** Uphill, in degrees from the first coordinate towards the second: on the sphere, from east towards north. */
  readonly direction: Float64Array;
  /** Of the size. */
  readonly standardErrors: Float64Array;
}

/** A line across which a coefficient changes much faster than on either side. The higher side is on its left. */
export interface Front {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** At each point: the steepest slope across it, in the unit of `Gradient.size`. */
  readonly gradient: Float64Array;
  /** At each point: the distance over which that slope would make the front's whole rise. */
  readonly width: Float64Array;
  /** 0.1 to 1: how sure it is to be steeper than both sides, and no accident of a rough field. */
  readonly support: number;
  /** Its time or depth. NaN in a model with neither. */
  readonly time: number;
}

/** Where two zones touch. */
export interface ZoneBorder {
  readonly zones: readonly [string, string];
  /** The change in the coefficient from the first zone to the second. The intercept's is at the covariates' means. */
  readonly jump: number;
  readonly standardError: number;
  /** Of no jump, adjusted for false discoveries over the term's borders. */
  readonly pValue: number;
}

/** How one term differs between the known zones. */
export interface Zones {
  /** The standard deviation of the zones' levels. */
  readonly sd: number;
  /** Of the hypothesis that they do not differ. */
  readonly pValue: number;
  readonly borders: readonly ZoneBorder[];
}

/** How one term's coefficient varies over the map, and along any third axis. */
export interface Variation {
  /** The standard deviation of `coefficients` over the fitted rows. */
  readonly sd: number;
  /** Of the hypothesis that it is the same everywhere. */
  readonly pValue: number;
}

/** A column's smooth effect, at even steps over its range. */
export interface Curve {
  readonly name: string;
  readonly x: Float64Array;
  /** It averages 0 over the fitted rows. If the column's slope varies, this is only the bend beside that slope. */
  readonly effect: Float64Array;
  readonly standardErrors: Float64Array;
}

/** The level over the whole map, at each time or depth. */
export interface Times {
  /** Dates count in years. Past 128 distinct values, each of these is the first of a run. */
  readonly time: Float64Array;
  /** The mean over the fitted locations, each with its covariates held fixed. It is on the scale of the terms. */
  readonly level: Float64Array;
  readonly standardErrors: Float64Array;
}

/** One term's results, in the input's row order and units. What a method lacks is absent. */
export interface Term {
  readonly name: string;
  /** Whether it has one coefficient everywhere. */
  readonly global: boolean;
  readonly coefficients: Float64Array;
  /** The refined fit's include the fields and the doubt about its borders. Others are conditional on the clusters. */
  readonly standardErrors?: Float64Array;
  /** 0 to `clusterCount - 1`, the one of most locations first; -1 for a dropped row. */
  readonly clusters?: Int32Array;
  readonly clusterCount?: number;
  /** By row, 0 to 1: how often a border of this term passed the row's location, or one next to it. */
  readonly borderSupport?: Float64Array;
  readonly borders?: readonly Border[];
  /** The borders piece by piece, those that close no cluster included. */
  readonly segments?: Segments;
  /** Of the default fit's varying terms. It is worked out when first read, and is not among the term's enumerable keys. */
  readonly gradient?: Gradient;
  /** Likewise. The strongest first. */
  readonly fronts?: readonly Front[];
  /** Of the default fit's varying terms. */
  readonly variation?: Variation;
  /** With the option `zones`. `coefficients` includes their levels. */
  readonly zones?: Zones;
  readonly lambda?: number;
  readonly smoothing?: number;
}

export interface Warning {
  readonly code: string;
  readonly message: string;
}

export interface PredictOptions {
  /** The coverage of the prediction interval. Default 0.95. */
  level?: number;
  /** Default: as in the fit. A dropped row keeps its place, as NaN. So does one with a category's unseen level. */
  missing?: 'error' | 'drop';
  /** Default: what the cells settle, or else as in the fit. */
  dateOrder?: DateOrder;
  /** Adds `contributions`. */
  explain?: boolean;
}

/** `graph` is needed if the model had one. `missing` and `dateOrder` are by default as in the fit. */
export type RefitOptions = Pick<FitOptions, 'graph' | 'missing' | 'dateOrder' | 'threads' | 'signal' | 'onProgress'>;

export interface DrawOptions
  extends Pick<PredictOptions, 'missing' | 'dateOrder'>, Pick<FitOptions, 'threads' | 'signal'> {
  /** Default 200, and 500 for a total. */
  count?: number;
  /** Default 1. */
  seed?: number;
  /** Draw new observations, rather than their expected values. Default `false`. */
  noise?: boolean;
}

export interface TotalOptions extends DrawOptions {
  /** A column that multiplies each row, such as its area. */
  weights?: string;
  /** A column with a total for each of its values. */
  by?: string;
  /** The coverage of the interval. Default 0.95. */
  level?: number;
}

/** In the unit of the response's column, also for a response such as `log(price)`. */
export interface Total {
  /** The value of `by`, or null without it. */
  readonly group: string | number | null;
  /** Those that were added. */
  readonly rows: number;
  readonly total: number;
  readonly standardError: number;
  readonly lower: number;
  readonly upper: number;
}

/** How well rows are predicted without any row of their location, or with a third axis, of their location and time. */
export interface LeftOut {
  /** The weighted root mean square error or, for the other families, the mean deviance. */
  readonly error: number;
  /** The input rows that were tried, which on a large table are a sample. */
  readonly rows: Int32Array;
  /** For each of them, on the scale of `fitted`. */
  readonly predicted: Float64Array;
  /** Their quantile residuals, which are standard normal if the model is right. Absent in a model of an earlier release. */
  readonly standardized?: Float64Array;
}

export interface Prediction {
  /** The expected count or amount, or for `'binomial'` the probability. */
  readonly predicted: Float64Array;
  /** Of `predicted` itself, without the noise. */
  readonly standardErrors: Float64Array;
  /**
   * The prediction interval for a new observation, of its own weight if the table has the fit's column of weights. For `'binomial'` it holds the share of successes,
   * or without trials the probability.
   */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 where the point lies far from every fitted location, beyond the fitted times or depths, or far outside the fitted values of a covariate. */
  readonly extrapolated: Uint8Array;
  /** For a response such as `log(price)`: the expected value of the column itself. */
  readonly mean?: Float64Array;
  readonly terms: readonly Pick<Term, 'name' | 'coefficients' | 'standardErrors' | 'clusters'>[];
  /** With `explain`: what each term and effect adds. They sum to `predicted`, or for the other families to its logarithm or log odds. */
  readonly contributions?: Readonly<Record<string, Float64Array>>;
  /** Of what was assumed in reading the rows, such as levels that the fit did not see. */
  readonly warnings: readonly Warning[];
}

/** What `JSON.stringify(model)` writes. Only `loadModel` should read the other fields. */
export interface SavedModel {
  readonly format: 'scvc-model';
  readonly version: number;
}

export interface Model {
  readonly method: Method;
  readonly family: Family;
  /** On the scale of the link: the logarithm for `'poisson'` and `'tweedie'`, and the log odds for `'binomial'`. */
  readonly terms: readonly Term[];
  /** Those of the option `curves`, or that the fit found. */
  readonly curves?: readonly Curve[];
  /** With `time` or `depth`. It is worked out on the calling thread, when it is first read. */
  readonly times?: Times;
  /** The expected count or amount, or for `'binomial'` the probability. */
  readonly fitted: Float64Array;
  /** The response, or its share of successes, less `fitted`. */
  readonly residuals: Float64Array;
  /** Effective degrees of freedom: the trace of the hat matrix. */
  readonly df: number;
  /** The standard deviation of the noise, for a row of average weight. Gaussian fits only. */
  readonly sigma?: number;
  /** Of every other family. */
  readonly deviance?: number;
  /** For `'tweedie'`: an amount's variance goes as its mean to this power, between 1 and 2. */
  readonly power?: number;
  /** ρ, if estimated: a count's variance is 1 + ρ × its mean times Poisson's, or 1 + ρ (trials − 1) times the binomial's. */
  readonly overdispersion?: number;
  readonly bic: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly warnings: readonly Warning[];
  /** GWR only, as are `bandwidth` or `neighbors`, and `localR2`. */
  readonly aicc?: number;
  readonly bandwidth?: number;
  readonly neighbors?: number;
  readonly localR2?: Float64Array;
  /** Of the default fit. */
  readonly leftOut?: LeftOut;
  predict(table: Table, options?: PredictOptions): Prediction;
  /** The same, off the event loop. `threads` and `signal` are as for `fit`. */
  predictAsync(table: Table, options?: PredictOptions & Pick<FitOptions, 'threads' | 'signal'>): Promise<Prediction>;
  /** Joint draws of all the rows, on the scale of `predicted`: an array by row for each draw. Default fit only. */
  draw(table: Table, options?: DrawOptions): Promise<Float64Array[]>;
  /** The sum over the rows, with an error that counts how they move together. Default fit only. */
  total(table: Table, options?: TotalOptions): Promise<Total[]>;
  /** A model with the same options, borders, cluster numbers and variances, on other rows. Default fit only. */
  refit(table: Table, options?: RefitOptions): Promise<Model>;
  summary(): string;
  toJSON(): SavedModel;
  /** The text of `JSON.stringify(model)` in pieces, for a model of any size, without holding up the event loop. */
  serialize(): AsyncIterable<string>;
}
