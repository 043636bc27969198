import type { Space } from '../base/types';

const RADIANS = Math.PI / 180;
export const EARTH_RADIUS_KM = 6371;

/** The map from the user's coordinates to working points in 3-D. Planar points have a third coordinate of 0. */
export interface Frame {
  space: Space;
  /** On the sphere: the longitude and latitude (radians) that face up the third axis. */
  center: number[];
  origin: number[];
  scale: number[];
}

export function range(values: ArrayLike<number>, start = 0, stride = 1): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = start; i < values.length; i += stride) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** One spelling for each place: longitudes in [-180, 180), and 0 at the poles. */
export function canonicalLongitude(longitude: number, latitude: number): number {
  if (Math.abs(latitude) === 90) return 0;
  return longitude >= -180 && longitude < 180 ? longitude : longitude - 360 * Math.floor((longitude + 180) / 360);
}

/** Working points (u, v, w), three numbers a location. On the sphere their distances are chords. */
export function embed(frame: Frame, x: ArrayLike<number>, y: ArrayLike<number>): Float64Array {
  const { space, center, origin, scale } = frame;
  const points = new Float64Array(3 * x.length);
  const [sin0, cos0] = [Math.sin(center[1]), Math.cos(center[1])];
  for (let i = 0; i < x.length; i++) {
    let u = x[i];
    let v = y[i];
    let w = 0;
    if (space === 'lonlat') {
      const longitude = canonicalLongitude(x[i], y[i]) * RADIANS - center[0];
      const sin = Math.sin(y[i] * RADIANS);
      const cos = Math.cos(y[i] * RADIANS);
      u = cos * Math.sin(longitude);
      v = cos0 * sin - sin0 * cos * Math.cos(longitude);
      w = sin0 * sin + cos0 * cos * Math.cos(longitude);
    }
    points[3 * i] = (u - origin[0]) / scale[0];
    points[3 * i + 1] = (v - origin[1]) / scale[1];
    points[3 * i + 2] = (w - origin[2]) / scale[2];
  }
  return points;
}

/** The location of a working point. On the sphere it may lie anywhere on the ray from the centre. */
export function locationOf({ space, center, origin, scale }: Frame, point: ArrayLike<number>): [number, number] {
  const [u, v, w] = origin.map((shift, axis) => shift + scale[axis] * point[axis]);
  if (space !== 'lonlat') return [u, v];
  const [sin0, cos0] = [Math.sin(center[1]), Math.cos(center[1])];
  const [north, out] = [cos0 * v + sin0 * w, cos0 * w - sin0 * v];
  const longitude = (center[0] + Math.atan2(u, out)) / RADIANS;
  return [
    Math.abs(longitude) > 180 ? longitude - 360 * Math.sign(longitude) : longitude,
    Math.atan2(north, Math.hypot(u, out)) / RADIANS,
  ];
}

const identity = (space: Space, center = [0, 0]): Frame => ({ space, center, origin: [0, 0, 0], scale: [1, 1, 1] });

function meanDirection(x: Float64Array, y: Float64Array): number[] {
  const unit = embed(identity('lonlat'), x, y);
  const sum = [0, 0, 0];
  for (let i = 0; i < unit.length; i++) sum[i % 3] += unit[i] / x.length;
  // Symmetric data leave only rounding noise here, which must not choose a direction.
  const [u, v, w] = sum.map((value) => (Math.abs(value) < 1e-9 ? 0 : value));
  return [Math.atan2(u, w), Math.atan2(v, Math.hypot(u, w))];
}

/** Shifts the locations to the origin and scales them into the unit box; a section scales each axis by itself. */
export function fitFrame(space: Space, x: Float64Array, y: Float64Array, standardize: boolean): Frame {
  const frame = identity(space, space === 'lonlat' ? meanDirection(x, y) : undefined);
  const points = embed(frame, x, y);
  const bounds = [0, 1, 2].map((axis) => range(points, axis, 3));
  const extents = bounds.map(([low, high]) => high - low);
  const longest = Math.max(...extents) || 1;
  if (standardize) frame.origin = bounds.map(([low]) => low);
  if (space === 'section') frame.scale = extents.map((extent) => extent || 1);
  else if (standardize) frame.scale = [longest, longest, longest];
  return frame;
}

export function squaredDistance(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const du = a[3 * i] - b[3 * j];
  const dv = a[3 * i + 1] - b[3 * j + 1];
  const dw = a[3 * i + 2] - b[3 * j + 2];
  return du * du + dv * dv + dw * dw;
}

export const distance = (points: Float64Array, i: number, j: number) =>
  Math.sqrt(squaredDistance(points, i, points, j));

/** The longest side of the points' bounding box. */
export function extent(points: Float64Array): number {
  return Math.max(...[0, 1, 2].map((axis) => range(points, axis, 3)).map(([low, high]) => high - low));
}

/** Distances that differ by less than this share of the extent are ties, so that rounding decides nothing. */
export const TIE = 1e-9;

/** Data around the whole globe leave a small gap anywhere, and should keep the familiar map. */
const LEAST_SAVING_IN_DEGREES = 5;

/** Longitudes from -180 or from 0, whichever keeps the data in one piece. */
export function unbroken(longitudes: Float64Array): Float64Array {
  const atlantic = longitudes.map((longitude) => canonicalLongitude(longitude, 0));
  const pacific = atlantic.map((longitude) => (longitude < 0 ? longitude + 360 : longitude));
  const [[west, east], [from, to]] = [range(atlantic), range(pacific)];
  return to - from < east - west - LEAST_SAVING_IN_DEGREES ? pacific : atlantic;
}
