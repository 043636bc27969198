// What the report's page is given to draw. Both Node and the browser read this file.
import type { TraceEntry } from '../../model/record';
import type { Outlines } from './outlines';

/** The coast is good to a few kilometres. On a map fewer degrees across than this it would mislead. */
export const LEAST_DEGREES_WITH_LAND = 0.25;

/** Fainter segments are hardly likelier than any two neighbours, and would only be a haze. */
export const LEAST_SUPPORT_DRAWN = 0.25;

/** Base64 of little-endian floats, to be multiplied by `scale`. */
export interface Packed {
  base64: string;
  bytes: 4 | 8;
  scale: number;
}

export interface Axis {
  name: string;
  /** One a site. */
  values: Packed;
}

/** A quantity to map, one value a site. */
export interface Layer {
  name: string;
  values: Packed;
  standardErrors?: Packed;
  /** Adjusted for the false discovery rate. */
  p?: Packed;
  /** With a third axis, the same by visit. The values by site are then their means. */
  visits?: Pick<Layer, 'values' | 'standardErrors' | 'p'>;
  /** Only where there are several. */
  clusters?: Packed;
  clusterCount?: number;
  /** How often a border passed each site. */
  support?: Packed;
  /** Two clusters, and how often the border between them came back. */
  borders?: [number, number, number][];
  /** Pairs of sites, and how often a border passed between the two. */
  segments?: Record<'from' | 'to' | 'support', Packed>;
  /** What each zone adds, and the adjusted p of each of their borders. */
  zones?: Record<'shifts' | 'p', Packed>;
}

export interface Payload {
  x: Axis;
  y: Axis;
  /** Whether `y` grows downwards, as depth does. */
  downward: boolean;
  /** Whether `x` is a longitude, possibly continued past 180°. */
  longitude: boolean;
  /** The length of a unit of `x` in units of `y`. Absent where the two cannot be compared. */
  aspect?: number;
  /** The input's own, one shape a site. */
  polygons?: Outlines;
  /** One shape. */
  land?: Outlines;
  terms: Layer[];
  /** `borders` are pairs of places among the levels. */
  zones?: { name: string; levels: string[]; ofSite: Packed; borders: [number, number][] };
  /** `bend`: the covariate's slope varies, and is no part of the curve. */
  curves?: ({ name: string; bend: boolean } & Record<'x' | 'effect' | 'standardErrors', Packed>)[];
  /** The mean residual of each site. */
  residual: Layer;
  localR2?: Layer;
  response: string;
  /** Unless it is Gaussian. Residuals of counts and amounts are over the root of the family's variance. */
  family?: 'poisson' | 'binomial' | 'tweedie';
  /** The steps along the third axis. A visit is a site at one step; `starts` says where each step's begin in `sites`. */
  steps?: { name: string; labels: string[]; starts: number[]; sites: Packed };
  /** For a response of 0 or 1: the two arrays below hold the means of this many groups of like rows. */
  groups?: number;
  /** Whether the two arrays below are of rows predicted without their location. */
  leftOut: boolean;
  /** One a row. */
  fitted: Packed;
  observed: Packed;
  criterion: string;
  trace: TraceEntry[];
}
