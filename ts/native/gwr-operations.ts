import type { Kernel } from '../base/types';
import type { Covariance, FamilyName } from './operations';

// What binding/gwr_operations.cpp computes.

/** `bandwidth` is a count of rows if adaptive. Otherwise it is a working distance, or an angle on the sphere. */
export interface Weighting {
  kernel: Kernel;
  adaptive: boolean;
  bandwidth: number;
}

/** See cpp/gwr/local_model.h. */
export interface LocalModel {
  terms: number;
  globals: number;
  moments: Float64Array;
  transform: Float64Array;
  offset: Float64Array;
  covariance: Float64Array;
  vagueness: number;
  /** Absent without site effects. */
  siteShare?: number;
}

export interface Sites {
  sphere: boolean;
  places: Float64Array;
  mass: Float64Array;
}

interface LocalFits {
  beta: Float64Array;
  siteCovariance: Float64Array;
  /** By place: the directions that its window leaves undetermined; all p if it is empty. */
  undetermined: Int32Array;
}

/** See cpp/gwr/score.h. */
export type GwrScore = Record<'rows' | 'sites', Record<'units' | 'rss' | 'df' | 'press', number>>;

/** See cpp/gwr/gwr.h. */
interface GwrResult extends LocalFits, Covariance {
  model: LocalModel;
  gamma: Float64Array;
  df: number;
  noiseDf: number;
  localR2: Float64Array;
  singularSites: Int32Array;
}

/** See cpp/gwr/count_sample.h. */
export interface CountRows {
  family: FamilyName;
  terms: number;
  globals: number;
  rowStart: Int32Array;
  values: Float64Array;
  rates: Float64Array;
  sizes: Float64Array;
}

/** See cpp/gwr/count_fit.h, as for the next. */
export type CountGlobals = Record<'gamma' | 'covariance' | 'excess', Float64Array>;

interface CountSurvey extends Record<'df' | 'leftOut' | 'deviance' | 'regularDf' | 'steadiedSites', number> {
  globals: CountGlobals;
  links: Float64Array;
  singularSites: Int32Array;
}

declare module './operations' {
  interface Operations {
    gwrSample: {
      input: Sites & { terms: number; globals: number; rowStart: Int32Array; values: Float64Array };
      output: Handle<'gwrSample'>;
    };
    gwrScore: {
      input: { sample: Handle<'gwrSample'>; weighting: Weighting; grain: number; bySite: boolean };
      output: GwrScore;
    };
    gwrFit: {
      input: { sample: Handle<'gwrSample'>; weighting: Weighting; noiseVariance: number; bySite: boolean };
      output: GwrResult;
    };
    gwrCounts: { input: Sites & CountRows; output: Handle<'gwrCounts'> };
    gwrSurvey: {
      input: { sample: Handle<'gwrCounts'>; weighting: Weighting; grain: number; rough: boolean };
      output: CountSurvey;
    };
    gwrCountsAt: {
      input: {
        sample: Handle<'gwrCounts'>;
        weighting: Weighting;
        globals: CountGlobals;
        overdispersion: number;
        places: Float64Array;
      };
      output: LocalFits & Covariance & { gamma: Float64Array };
    };
    gwrPredictor: { input: Sites & { model: LocalModel; weighting: Weighting }; output: Handle<'gwrPredictor'> };
    gwrPredict: {
      input: { predictor: Handle<'gwrPredictor'>; places: Float64Array; sites: Int32Array };
      output: LocalFits & { withOwnEffect?: Float64Array };
    };
  }
}
