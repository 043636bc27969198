// The results at a block of cells, as bands.
import { ScvcError } from '../../base/errors';
import { embed, squaredDistance } from '../../geometry/frame';
import { gather } from '../../geometry/order';
import { call, type Task } from '../../runtime/tasks';
import type { FitRecord } from '../../model/record';
import type { ModelState } from '../../model/state';
import { workingColumns } from '../../model/terms';
import type { Prediction } from '../../base/types';
import { show } from '../../base/wording';
import { type Supply, termsNeeded } from './covariates';

/** A few milliseconds of JavaScript. */
const CELLS_AT_ONCE = 2 ** 14;

/** Returns a way to find each place's nearest site, and whether a prediction would not call the place extrapolated. */
export function* nearestSites(state: ModelState) {
  const sites = embed(state.frame, state.x, state.y);
  const locator = yield* call('locator', { points: sites });
  return function* (x: Float64Array, y: Float64Array): Task<{ sites: Int32Array; near: Uint8Array }> {
    const found = { sites: new Int32Array(x.length), near: new Uint8Array(x.length) };
    for (let start = 0; start < x.length; start += CELLS_AT_ONCE) {
      const [across, down] = [x, y].map((axis) => axis.subarray(start, start + CELLS_AT_ONCE));
      const points = embed(state.frame, across, down);
      const nearest = yield* call('nearest', { locator, points, count: 1 });
      found.sites.set(nearest, start);
      nearest.forEach(
        (site, i) => (found.near[start + i] = +(squaredDistance(points, i, sites, site) <= state.reach ** 2)),
      );
    }
    return found;
  };
}

/** By site. A location lies in one zone. */
export function zonesOfSites({ siteOfRow }: ModelState, { levels, ofRow }: NonNullable<FitRecord['zones']>): string[] {
  const zones: string[] = [];
  siteOfRow.forEach((site, row) => site >= 0 && (zones[site] = levels[ofRow[row]]));
  return zones;
}

/** Columns of a usual value for each covariate, for a map of the coefficients alone. */
export function standIns(state: ModelState, rows: number): Record<string, ArrayLike<unknown>> {
  const { terms } = workingColumns(state);
  const usual = (name: string) => {
    const center = state.encoding.covariates.find((covariate) => covariate.name === name)?.center;
    const term = terms.find((each) => each.name === name);
    return center ?? (term ? state.scaling.scales[term.column] : 1);
  };
  return Object.fromEntries(
    termsNeeded(state.encoding).map(({ name, levels }) => [
      name,
      levels ? new Array(rows).fill(levels[0]) : new Float64Array(rows).fill(usual(name)),
    ]),
  );
}

/** Blanks the values that the model cannot take and counts them, or else refuses the first. */
export function screen(supply: Supply, values: Float64Array, centers: Float64Array[], drop: boolean): number {
  let dropped = 0;
  for (let i = 0; i < values.length; i++) {
    const objection = Number.isNaN(values[i]) ? undefined : supply.objection(values[i]);
    if (objection === undefined) continue;
    if (!drop) {
      const cell = `${show(supply.band)} of ${supply.layer.label}, at (${centers[0][i]}, ${centers[1][i]})`;
      const advice = "Set missing to 'drop' (--missing drop) to leave such cells empty.";
      const code = objection.includes('level') ? 'UNKNOWN_LEVEL' : 'INVALID_VALUE';
      throw new ScvcError(code, `Band ${cell}: ${values[i]} ${objection}. ${advice}`);
    }
    values[i] = NaN;
    dropped++;
  }
  return dropped;
}

/** The indices that pass a test, and each array at those. */
export function subset(arrays: Float64Array[], keeps: (index: number) => boolean): [Int32Array, Float64Array[]] {
  const all = new Int32Array(arrays[0].length);
  let count = 0;
  for (let i = 0; i < all.length; i++) if (keeps(i)) all[count++] = i;
  const kept = all.subarray(0, count);
  return [kept, arrays.map((values) => gather(values, kept))];
}

/** `cells` gives each predicted row's place in a block of `length`. The prediction goes first, as a GIS opens on it. */
export function bandsOf(
  prediction: Prediction,
  gradients: [string, Float64Array][],
  responds: boolean,
  cells: Int32Array,
  length: number,
) {
  const { predicted, lower, upper, extrapolated, mean, terms } = prediction;
  const results = [
    ...(responds ? Object.entries({ predicted, lower, upper }) : []),
    ...terms.flatMap(({ name, coefficients, standardErrors, clusters }) =>
      Object.entries({ [`beta_${name}`]: coefficients, [`se_${name}`]: standardErrors, [`cluster_${name}`]: clusters }),
    ),
    ['extrapolated', extrapolated] as const,
    ...(responds ? Object.entries({ mean, se_predicted: prediction.standardErrors }) : []),
    ...gradients,
  ];
  const bands = new Map<string, Float32Array>();
  for (const [name, values] of results) {
    if (!values) continue;
    const band = new Float32Array(length).fill(NaN);
    for (let row = 0; row < cells.length; row++) if (!Number.isNaN(predicted[row])) band[cells[row]] = values[row];
    bands.set(name, band);
  }
  return bands;
}
