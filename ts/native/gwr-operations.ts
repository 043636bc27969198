import type { Frame } from '../geometry/frame';
import type { Kernel, Space } from '../types';
import type { Covariance } from './operations';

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

/** In the user's coordinates. */
interface Sites {
  frame: { space: Space; origin: Float64Array; scale: Float64Array };
  x: Float64Array;
  y: Float64Array;
  mass: Float64Array;
}

export function sitesOf(
  { frame, x, y }: { frame: Frame; x: Float64Array; y: Float64Array },
  mass: Float64Array,
): Sites {
  const { space, origin, scale } = frame;
  return { frame: { space, origin: Float64Array.from(origin), scale: Float64Array.from(scale) }, x, y, mass };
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
    gwrPredictor: { input: Sites & { model: LocalModel; weighting: Weighting }; output: Handle<'gwrPredictor'> };
    gwrPredict: {
      input: { predictor: Handle<'gwrPredictor'>; x: Float64Array; y: Float64Array; sites: Int32Array };
      output: LocalFits & { withOwnEffect?: Float64Array };
    };
  }
}
