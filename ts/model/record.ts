import type { Curve, Kernel, LeftOut, Method, Penalty, Space, Term, Warning } from '../base/types';
import type { Counting } from '../design/counts';
import type { Axis } from '../design/design';
import type { Task } from '../runtime/tasks';
import type { DateColumn } from '../table/date-columns';
import type { Transform } from '../table/expressions';
import type { ReferenceSystem } from '../table/reference-system';

/** One candidate that a search tried. */
export interface TraceEntry {
  /** 'searching': the borderless fit, and then each search's result. 'refining': small steps around the best so far. */
  phase: 'tuning' | 'searching' | 'refining';
  /** Lower is better. Entries of one phase are comparable; the phases are not. */
  score: number;
  df: number;
  /** Over all terms; absent where a method has none. */
  clusters?: number;
}

/** What a fit found, in the user's units: all that a summary or a report shows. */
export interface FitRecord {
  method: Method;
  response: string;
  /** Of the response's column, and what the response's expression does to that column. */
  unit?: string;
  transforms?: Transform[];
  space: Space;
  /** Whether the coordinates' names and values chose it. */
  spaceInferred?: true;
  /** The columns that were read as dates. */
  dates?: DateColumn[];
  coordinates: [string, string];
  /** What the fitted file declared. */
  system?: ReferenceSystem;
  /** The location of each input row; NaN where it was dropped. */
  x: Float64Array;
  y: Float64Array;
  /** Locations farther apart have a void between them. In degrees on the sphere, and on a section in shares of the axes. */
  reach: number;
  weights?: string;
  /** Unless the response is Gaussian. */
  counting?: Counting;
  /** Of shares: how many trials each was taken to be out of. */
  trials?: number;
  /** ρ. For amounts it is the dispersion φ in the record, and φ − 1 in working units in the saved facts. */
  overdispersion?: number;
  power?: number;

  terms: Term[];
  /** The level that each categorical column's dummies are compared with. */
  referenceLevels: { column: string; level: string }[];
  centers: { column: string; center: number }[];
  /** Covariates far from zero. The intercept's clusters and its test of variation are at these values of them. */
  origins: { column: string; center: number }[];
  /** Each row's place among the levels, and by varying term what each level adds to it. */
  zones?: { name: string; levels: string[]; ofRow: Int32Array; shifts: Float64Array[] };
  groups?: { name: string; levels: number; sd: number }[];
  shocks?: { name: string; values: number; sd: number }[];
  /** What each level of a group adds to the response, and what each value's shock does. */
  shifts?: { name: string; levels: string[] | Float64Array; effects: Float64Array }[];
  /** What a cycle adds, at the middles of even parts of its period. */
  season?: Float64Array;
  curves?: Curve[];
  /** The kinds of effect that the fit added unasked. */
  added: ('curves' | 'shocks' | 'cycle')[];
  noise?: NoiseRecord;
  /** `ofRow` is each row's level. The deviations are those of the levels, and of the trend over the fitted rows. */
  axis?: Axis &
    Record<'firsts' | 'lasts', Float64Array> & {
      ofRow: Int32Array;
      levelDeviation: number;
      trendDeviation: number;
      /** Of a cycle: from its lowest to its highest, and where in the period those lie. */
      swing?: { size: number; lowest: number; highest: number };
    };
  times?: TimesRecord;
  fitted: Float64Array;
  residuals: Float64Array;
  /** Rows used, distinct locations among them, and rows dropped for missing values. */
  rows: number;
  sites: number;
  dropped: number;
  /** Of a refit: the rows of the fit whose borders and variances it keeps. */
  keptFrom?: number;
  measures: Measures;
  /** The same terms, each with one coefficient everywhere. */
  ols: Measures;
  /** Of the default fit. */
  leftOut?: LeftOutRecord;
  /** Moran's I of the sites' mean residuals (for counts, Pearson's) over the neighbour graph, and its z-score under normality. */
  moran: { statistic: number; expected: number; z: number };
  converged: boolean;
  iterations: number;
  settings: Settings;
  /** The settings of the penalties and their solver that the user gave, rather than left to the fit. */
  chosen: Tunable[];
  localR2?: Float64Array;
  /** The name of what tuning minimised, such as 'BIC'. */
  criterion: string;
  trace: TraceEntry[];
  /** Of a refined fit. */
  search?: SearchRecord;
  fields?: FieldsRecord;
  warnings: Warning[];
}

/** By level of the third axis. The functions take time when first called, the last one most. */
export interface TimesRecord {
  level(): Float64Array;
  /** What a cycle adds to it. */
  cycle: Float64Array;
  /** Of the change from the first level to the last. */
  changeError(): number;
  standardErrors(): Float64Array;
  /** Works out what `changeError` needs, and for a chart `standardErrors` too, so that they return at once. */
  ahead(charted: boolean): Task<void>;
}

/** What the size of a prediction's error clearly differs by, beyond what the covariance says. */
export interface NoiseRecord {
  factors: { name: string; calmest: string; roughest: string }[];
  byPredicted: boolean;
  overMap: boolean;
}

export interface SearchRecord {
  finished: number;
  /** Numerically, or for memory. They were left out. */
  failed: number;
  /** The searches behind the support: 0 if there is none. */
  resamples: number;
  /** Whether it stopped early, because the searches agreed. Absent if their number was given. */
  agreed?: boolean;
  /** With `maxClusters: 1`, when a search has nothing to do. */
  barred?: true;
  /** In score, of borders over none. They are believed only if it is positive. */
  gain?: number;
  /** Whether ADMM, which gives the searches a start, stopped at its cap. It usually does, by design. */
  startCapped: boolean;
  /** The share of the average that fits with borders have. */
  borderedShare: number;
  /** Whether the intercept's jumps are at the covariates' means, rather than at 0. */
  jumpsAtMeans: boolean;
}

export interface LeftOutRecord extends LeftOut {
  /** The same, on the same rows, with one coefficient a term. */
  constantError: number;
}

/** The random fields of the weightiest fit. Without components, its errors are independent. */
export interface FieldsRecord {
  components: {
    term: string;
    standardDeviation: number;
    /** Along each coordinate, in its unit; on the sphere, in kilometres. */
    range: [number, number];
    /** Between Matérn's 1/2 and 3/2. */
    smoothness: number;
    /** Of a field that changes: its range along the third axis, in that column's unit. For depth, at the middle level. */
    duration?: number;
  }[];
  /** Of the effect that all rows at one location share. */
  siteDeviation: number;
  /** The longest range over the shortest, and its direction in degrees from the first coordinate towards the second. */
  anisotropy: { ratio: number; direction: number };
  /** Ranges go as the local spacing of the locations to this power. */
  adaptation: number;
}

export interface Measures {
  df: number;
  /** Of a Gaussian fit, as is `sigma`: the estimated standard deviation of the noise. */
  rmse?: number;
  sigma?: number;
  /** Of any other. */
  deviance?: number;
  /** The share of the squares, or of the deviance, that is explained. */
  r2: number;
  bic: number;
  aicc: number;
}

/** The choices that shaped a fit; each method fills its own. */
export interface Settings {
  penalty?: Penalty;
  gamma?: number;
  knots?: number;
  refined?: boolean;
  fields?: boolean;
  kernel?: Kernel;
  bandwidth?: number;
  neighbors?: number;
}

export const TUNABLE = ['penalty', 'gamma', 'lambda', 'smoothing', 'maxIterations', 'tolerance', 'theta'] as const;
export type Tunable = (typeof TUNABLE)[number];
