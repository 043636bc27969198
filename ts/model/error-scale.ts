// How a new row's error differs from that of the average fitted row.
import { range } from '../geometry/frame';
import type { ErrorScale } from '../native/default-operations';
import { placeAmong } from '../prepare/axis';
import { factorsOf } from '../prepare/factors';
import { GAPS_IN_REACH } from '../prepare/prepared';
import type { NoiseRecord } from './record';
import type { ModelState } from './state';

/** Straight between the knots, and level beyond them. */
function between(knots: Float64Array, values: Float64Array, x: number): number {
  const j = placeAmong(knots, x);
  if (x <= knots[0] || j === knots.length - 1) return values[j];
  return values[j] + ((values[j + 1] - values[j]) * (x - knots[j])) / (knots[j + 1] - knots[j]);
}

/** By row: its prediction in working units, its nearest site, and its squared distance from there. */
type Places = Record<'means' | 'squares', Float64Array> & { sites: Int32Array };

/**
 * By row, the factor on its error's standard deviation, and that factor without its levels' part, which is the noise's
 * own. `levelsOf` gives each row's level of a factor. See cpp/estimator/error_scale.h.
 */
export function errorScales(
  { common, byLevel, predicted, byPredicted, bySite }: ErrorScale,
  reach: number,
  places: Places,
  levelsOf: (factor: number) => Int32Array,
) {
  const localScales = places.means.map((mean, i) => {
    // What is known of a site's surroundings fades beyond them.
    const local = bySite.length > 0 ? bySite[places.sites[i]] ** Math.min(1, reach ** 2 / places.squares[i]) : 1;
    return common * local * (predicted.length > 0 ? between(predicted, byPredicted, mean) : 1);
  });
  const scales = localScales.slice();
  byLevel.forEach((own, f) => own.length > 0 && levelsOf(f).forEach((level, i) => (scales[i] *= own[level] ?? 1)));
  return { scales, localScales };
}

/**
 * By row, over σ²: what being far from the data adds to the variance of a method that does not krige. Past the usual gaps between
 * sites, the truth may have moved from the nearest site's as far as the fit does over such a distance. `runaways` are how far the
 * method's own extrapolation has moved.
 */
export function remoteVariances({ variogram, reach, noise }: ModelState, { squares }: Places, runaways: Float64Array) {
  const gap = reach / GAPS_IN_REACH;
  return squares.map((square, i) => {
    const distance = Math.sqrt(square);
    if (!variogram || distance <= gap) return 0;
    const beyond = Math.max(1, distance / variogram.distances.at(-1)!);
    const moved = between(variogram.distances, variogram.squares, distance) * beyond ** 2 + runaways[i] ** 2;
    return (Math.min(1, distance / gap - 1) * moved) / noise ** 2;
  });
}

export function noiseRecord({ errorScale, encoding }: ModelState): NoiseRecord | undefined {
  if (!errorScale) return undefined;
  const { dummies, byLevel, byPredicted, bySite } = errorScale;
  const factors = factorsOf(encoding, dummies).flatMap(({ name, levels }, f) => {
    const [calmest, roughest] = range(byLevel[f]).map((scale) => levels[byLevel[f].indexOf(scale)]);
    return byLevel[f].length > 0 ? [{ name, calmest, roughest }] : [];
  });
  const record = { factors, byPredicted: byPredicted.length > 0, overMap: bySite.length > 0 };
  return factors.length || record.byPredicted || record.overMap ? record : undefined;
}
