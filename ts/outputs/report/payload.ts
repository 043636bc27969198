// What the report's page is given to draw. Both Node and the browser read this file.
import type { Border } from '../../base/types';
import type { Extent } from '../../model/extent';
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

/** What a layer is called: in its section's heading, its map's title, key and tooltip, and in a sentence. */
export type Words = Record<'heading' | 'title' | 'key' | 'value' | 'meaning', string>;

/** One quantity along a covariate, some levels or the third axis. */
export interface Chart extends Record<'title' | 'caption' | 'along' | 'quantity', string> {
  kind: 'line' | 'stems' | 'levels' | 'quantiles';
  /** Dates and months count in years. A line that runs downward is a profile. */
  scale?: 'dates' | 'months' | 'downward';
  x: number[] | string[];
  /** For the tooltip, in place of `x`. */
  labels?: string[];
  y: number[];
  low?: number[];
  high?: number[];
}

/** A quantity to map, one value a site. */
export interface Layer {
  name: string;
  words: Words;
  /** Whether only a sample of the sites has values. */
  sampled?: boolean;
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
  borders?: readonly Border[];
  /** The borders that the findings name. */
  callouts?: (Extent & { jump: number })[];
  /** Pairs of sites, how often a border passed between the two, the jump from the first, 1 if they leap a wide void, and their step or -1. */
  segments?: Record<'from' | 'to' | 'support' | 'jump' | 'leaps' | 'step', Packed>;
  /** In the fit's own coordinates. `unit` is that of a width, and `step` is -1 without a third axis. */
  fronts?: {
    unit: string;
    lines: (Record<'x' | 'y' | 'gradient' | 'width', Packed> & Record<'support' | 'step', number>)[];
  };
  /** Of a term with fronts. */
  steepness?: Layer;
  /** What each zone adds; and each of their borders' jump, its standard error and its adjusted p. */
  zones?: Record<'shifts' | 'jumps' | 'errors' | 'p', Packed>;
}

export interface Payload {
  x: Axis;
  y: Axis;
  /** Whether `x` is the fit's second coordinate. */
  transposed: boolean;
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
  /** By their section. */
  charts: Record<'axis' | 'effects' | 'fit', Chart[]>;
  /** The mean residual of each site. */
  residual: Layer;
  localR2?: Layer;
  response: string;
  /** The steps along the third axis. A visit is a site at one step; `starts` says where each step's begin in `sites`. */
  steps?: { name: string; labels: string[]; times: number[]; starts: number[]; sites: Packed };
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
