// A kriged model's borders, segments and fields, in the user's units.
import type { Border, Segments } from '../base/types';
import { EARTH_RADIUS_KM } from '../geometry/frame';
import { middleScale } from '../prepare/axis';
import { moments } from '../prepare/standardize';
import type { FieldsRecord } from './record';
import { chanceOfGain } from './significance';
import type { KrigedExtension, ModelState } from './state';
import { workingColumns } from './terms';

const { atan2, cosh, exp, hypot, sinh, sqrt } = Math;

export const unitOf = ({ scaling: { scales } }: Pick<ModelState, 'scaling'>, term: number) =>
  scales[scales.length - 1] / scales[term];

export function bordersOf(state: ModelState, { borders, support }: KrigedExtension, term: number): readonly Border[] {
  const unit = unitOf(state, term);
  const own = borders
    .filter((border) => border.term === term)
    .map((border) => ({
      clusters: Object.freeze([border.first, border.second] as const),
      jump: unit * border.jump,
      standardError: unit * border.standardError,
      ...(support.length > 0 && { support: border.support }),
    }));
  return Object.freeze(own.map((border) => Object.freeze(border)));
}

/** Zones are tested apart from the rest of a term's variation, so the lesser of the two p-values is doubled. */
export function variationOf({ variation, effects }: KrigedExtension, term: number, coefficients: Float64Array) {
  if (!variation) return {};
  // Sorted, so that the order of the rows cannot change the rounding.
  const fitted = coefficients.filter((value) => !Number.isNaN(value)).sort();
  const gains = [variation[term], ...(effects?.gains.subarray(term, term + 1) ?? [])];
  const pValue = Math.min(1, gains.length * chanceOfGain(Math.max(...gains)));
  return { variation: Object.freeze({ sd: moments(fitted, fitted.slice().fill(1)).deviation, pValue }) };
}

/** The value of the third axis that names a level. NaN for none. */
export const timeOfLevel = ({ effects }: KrigedExtension, level: number) => effects?.plan.axis?.firsts[level] ?? NaN;

/** By varying term. A site goes by its first row at the segment's level, or else by its first. `levelOfRow` is by input row. */
export function segmentsOf(state: ModelState, extension: KrigedExtension, levelOfRow?: Int32Array): Segments[] {
  const { siteOfRow } = state;
  const firstRow = new Int32Array(state.x.length);
  const firstAtLevel = new Map<number, number>();
  const keyOf = (site: number, level: number) => level * firstRow.length + site;
  for (let row = siteOfRow.length - 1; row >= 0; row--) {
    if (siteOfRow[row] < 0) continue;
    firstRow[siteOfRow[row]] = row;
    if (levelOfRow) firstAtLevel.set(keyOf(siteOfRow[row], levelOfRow[row]), row);
  }
  return extension.segments.map(({ from, to, support, jump, level = from.map(() => -1) }, term) => {
    const unit = unitOf(state, term);
    const rowOf = (site: number, e: number) =>
      (level[e] < 0 ? undefined : firstAtLevel.get(keyOf(site, level[e]))) ?? firstRow[site];
    return Object.freeze({
      from: from.map(rowOf),
      to: to.map(rowOf),
      support: support.slice(),
      jump: jump.map((change) => unit * change),
      time: new Float64Array(level).map((at) => (at < 0 ? NaN : timeOfLevel(extension, at))),
    });
  });
}

export function fieldsOf(state: ModelState, { fits, effects }: KrigedExtension): FieldsRecord {
  const { components, siteVariance, stretch, adaptation } = fits[0].covariance;
  const names = workingColumns(state).terms.flatMap(({ name, global }) => (global ? [] : [name]));
  const { scale, space } = state.frame;
  // Squared distance is Δᵀ exp([a b; b −a]) Δ, and that matrix has the diagonal cosh r ± a sinh r / r.
  const [a, b] = stretch;
  const r = hypot(a, b);
  const along = (axis: number) =>
    (scale[axis] * (space === 'lonlat' ? EARTH_RADIUS_KM : 1)) /
    sqrt(cosh(r) + (r > 0 ? ((axis ? -a : a) * sinh(r)) / r : 0));
  return {
    components: components.map(({ term, variance, range, smoothness, duration }) => ({
      term: names[term],
      standardDeviation: unitOf(state, term) * sqrt(variance),
      range: [range * along(0), range * along(1)],
      smoothness: 0.5 + smoothness,
      ...(duration && effects?.plan.axis && { duration: duration * middleScale(effects.plan.axis) }),
    })),
    siteDeviation: unitOf(state, 0) * sqrt(siteVariance),
    anisotropy: { ratio: exp(r), direction: ((atan2(b, a) * 90) / Math.PI + 90) % 180 },
    adaptation,
  };
}
