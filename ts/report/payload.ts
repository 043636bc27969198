// What the report's page is given to draw. Both Node and the browser read this file.
import type { TraceEntry } from '../model/record';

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
  /** Only where there are several. */
  clusters?: Packed;
  clusterCount?: number;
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
  terms: Layer[];
  /** The mean residual of each site. */
  residual: Layer;
  localR2?: Layer;
  response: string;
  /** One a row. */
  fitted: Packed;
  observed: Packed;
  criterion: string;
  trace: TraceEntry[];
}
