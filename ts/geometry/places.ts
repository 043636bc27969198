// Locations as GWR's core takes them.
import type { Sites } from '../native/gwr-operations';
import { canonicalLongitude, embed, type Frame } from './frame';

/** In the user's coordinates. */
type Locations = Record<'x' | 'y', Float64Array>;

/** Two numbers a location: its working point or, on the sphere, its longitude and latitude in radians. */
export function placesOf(frame: Frame, { x, y }: Locations): Float64Array {
  const points = frame.space === 'lonlat' ? undefined : embed(frame, x, y);
  const places = new Float64Array(2 * x.length);
  for (let i = 0; i < x.length; i++) {
    places[2 * i] = points ? points[3 * i] : canonicalLongitude(x[i], y[i]) * (Math.PI / 180);
    places[2 * i + 1] = points ? points[3 * i + 1] : y[i] * (Math.PI / 180);
  }
  return places;
}

export function sitesOf(located: Locations & { frame: Frame }, mass: Float64Array): Sites {
  return { sphere: located.frame.space === 'lonlat', places: placesOf(located.frame, located), mass };
}
