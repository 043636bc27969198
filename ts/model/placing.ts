// Brings new rows into the reference system that a model was fitted in.
import { ScvcError } from '../base/errors';
import { range } from '../geometry/frame';
import type { Steps } from '../base/steps';
import { describe, nameOf } from '../table/systems/describe';
import { transformAll, transformOf } from '../table/systems/reproject';
import { readableNumbers } from '../table/columns';
import type { Snapshot } from '../design/design';
import { namesDegrees } from '../table/names';
import { declaredFor } from '../table/placed';
import { couldBeDegrees, type ReferenceSystem, WGS84 } from '../table/reference-system';
import type { Cells } from '../table/source';
import type { ModelState } from './state';

export type Fitted = Pick<ModelState, 'x' | 'y'> & Pick<ModelState['encoding'], 'space' | 'coordinates' | 'system'>;

export const fittedOf = ({ encoding, x, y }: ModelState): Fitted => ({ ...encoding, x, y });

/** Longitudes and latitudes that declare no system are taken for WGS 84's. */
export function systemOfFit({ system, space, coordinates, x, y }: Fitted): ReferenceSystem | undefined {
  if (system) return system;
  return space === 'lonlat' || (namesDegrees(coordinates) && couldBeDegrees(x, y)) ? { code: WGS84 } : undefined;
}

/** The system to move positions into that are declared to be in `from`. Undefined if they are taken as they are. */
function targetFor(fitted: Fitted, from: ReferenceSystem, inDegreeRange: boolean): ReferenceSystem | undefined {
  // Where the fit's datum is only a guess, other degrees are more likely on the same one.
  const { kind } = describe(from);
  const asTheyAre = kind === 'geographic' || (inDegreeRange && kind !== 'rotated' && kind !== 'unread');
  return fitted.system ?? (asTheyAre ? undefined : systemOfFit(fitted));
}

/** The system of positions that declare none: the fit's, unless they are plainly degrees and the fit's are not. */
export function systemOfRows(fitted: Fitted, names: string[], x: ArrayLike<number>, y: ArrayLike<number>) {
  if (!fitted.system || !namesDegrees(names) || !couldBeDegrees(x, y)) return fitted.system;
  const nearestToZero = (values: Float64Array) => [Math.min(Math.max(0, range(values)[0]), range(values)[1])];
  return couldBeDegrees(nearestToZero(fitted.x), nearestToZero(fitted.y)) ? fitted.system : { code: WGS84 };
}

export function* reprojected(snapshot: Snapshot, state: ModelState): Steps<Snapshot> {
  const { axes, covariates } = snapshot;
  const declared = declaredFor(axes[0].placement, axes[1].placement).system;
  if (!declared && !state.encoding.system) return snapshot;
  const fitted = fittedOf(state);
  const [x, y] = [yield* readableNumbers(axes[0]), yield* readableNumbers(axes[1])];
  const from = declared ?? systemOfRows(fitted, [axes[0].column, axes[1].column], x, y);
  const to = from && targetFor(fitted, from, couldBeDegrees(x, y));
  const transform = to && transformOf(from, to, 'The rows to predict are');
  if (!transform) return snapshot;

  const moved = yield* transformAll(transform, x, y);
  const lost = moved[0].findIndex((value, row) => Number.isNaN(value) && Number.isFinite(x[row] + y[row]));
  if (lost >= 0) {
    const problem = `(${x[lost]}, ${y[lost]}) in ${nameOf(from)} has no place in the model's ${nameOf(to)}`;
    throw new ScvcError('INVALID_VALUE', `Row ${lost}: ${problem}.`);
  }
  // A coordinate may be a covariate too.
  const placed = (cells: Cells): Cells => {
    const axis = axes.findIndex(({ column }) => column === cells.column);
    return { ...cells, cells: axis < 0 ? cells.cells : moved[axis], times: cells.times?.map(placed) };
  };
  return { ...snapshot, axes: axes.map(placed), covariates: covariates.map(placed) };
}
