// See cpp/fronts/.
import type { Gradient } from '../base/types';
import type { Handle, Operation } from './operations';

export interface Survey {
  kriging: Handle<'kriging'>;
  /** The user's distance in a working unit, along each coordinate. */
  units: Float64Array;
  /** The working points of the sphere's centre and north pole. */
  globe?: Float64Array;
  /** Each is a combination of β and γ. */
  coefficients: { term: number; row: Float64Array }[];
}

export interface NativeFront extends Record<'points' | 'gradient' | 'width', Float64Array> {
  support: number;
  /** Whether the sites cannot tell it from a step. */
  abrupt: boolean;
  level: number;
}

export interface NativeFronts {
  lines: NativeFront[];
  /** The gradient's size by visit. Empty without any line. */
  steepness: Float64Array;
}

declare module './operations' {
  interface Operations {
    /** Of the first coefficient, by visit. */
    gradient: Operation<Survey, Gradient>;
    fronts: Operation<Survey, NativeFronts[]>;
    gradientMap: Operation<Survey & { time: number }, Handle<'gradientMap'>>;
    /** By coefficient, and then by place. */
    gradientSizes: Operation<{ map: Handle<'gradientMap'>; points: Float64Array; nearest: Int32Array }, Float64Array>;
  }
}
