// A kriged model's gradients and fronts, which are worked out when they are first asked for.
import type { Front, Gradient, Term } from '../base/types';
import { EARTH_RADIUS_KM, embed, locationOf } from '../geometry/frame';
import { addon } from '../native/addon';
import type { NativeFronts, Survey } from '../native/front-operations';
import { call, lazily, runTaskNow, type Task } from '../runtime/tasks';
import { buildKriging } from './kriged-extension';
import { timeOfLevel, unitOf } from './kriged-record';
import type { KrigedExtension, ModelState } from './state';
import { workingColumns } from './terms';

/** Runs an operation on these varying terms, or on all. */
export function* surveyed<T>(
  state: ModelState,
  extension: KrigedExtension,
  run: (survey: Survey) => Task<T>,
  terms = [...extension.labels.keys()],
): Task<T> {
  const { frame, scaling } = state;
  const { p, q } = workingColumns(state);
  // The user's intercept is at covariates of 0, wherever the fit measured them from.
  const entry = (term: number, column: number) =>
    Number(column === term) - (term === 0 ? (scaling.origins?.[column] ?? 0) / scaling.scales[column] : 0);
  const coefficients = terms.map((term) => ({
    term,
    row: new Float64Array(p + q).map((_, column) => unitOf(state, term) * entry(term, column)),
  }));
  const onSphere = frame.space === 'lonlat';
  const units = Float64Array.from(frame.scale.slice(0, 2), (scale) => scale * (onSphere ? EARTH_RADIUS_KM : 1));
  const center = frame.origin.map((shift, axis) => -shift / frame.scale[axis]);
  const globe = onSphere ? Float64Array.of(...center, ...embed(frame, [0], [90])) : undefined;
  const kriging = yield* buildKriging(extension, embed(frame, state.x, state.y));
  try {
    return yield* run({ kriging, units, globe, coefficients });
  } finally {
    addon().release(kriging);
  }
}

const found = new WeakMap<ModelState, () => Task<NativeFronts[]>>();

const abrupt = new WeakSet<Front>();

/** Whether the rows are too far apart, or too noisy, to tell it from a step. */
export const isAbrupt = (front: Front) => abrupt.has(front);

const steepness = new WeakMap<readonly Front[], Float64Array>();

/** The gradient's size. It comes with a term's fronts, which spares the draws behind its errors. */
export const steepnessOf = (term: Term) => (term.fronts && steepness.get(term.fronts)) ?? term.gradient?.size;

const byRow = ({ visitOfRow, siteOfRow }: ModelState, byVisit: Float64Array) =>
  new Float64Array(visitOfRow ?? siteOfRow).map((visit) => byVisit[visit] ?? NaN);

/** By varying term. All are sought at once, as they share their kriging. */
export function seekFronts(state: ModelState, extension: KrigedExtension): Task<NativeFronts[]> {
  const seek = found.get(state) ?? lazily(() => surveyed(state, extension, (survey) => call('fronts', survey)));
  found.set(state, seek);
  return seek();
}

function frontsOf(state: ModelState, extension: KrigedExtension, term: number): readonly Front[] {
  const own = runTaskNow(seekFronts(state, extension))[term];
  const fronts = own.lines.map((native) => {
    const { points, gradient, width, support, level } = native;
    const line = Array.from(gradient, (_, i) => locationOf(state.frame, points.subarray(3 * i)));
    const [x, y] = [0, 1].map((axis) => Float64Array.from(line, (location) => location[axis]));
    const time = timeOfLevel(extension, level);
    const front = Object.freeze({ x, y, gradient: gradient.slice(), width: width.slice(), support, time });
    if (native.abrupt) abrupt.add(front);
    return front;
  });
  if (fronts.length > 0) steepness.set(fronts, byRow(state, own.steepness));
  return Object.freeze(fronts);
}

function gradientOf(state: ModelState, extension: KrigedExtension, term: number): Gradient {
  const { size, direction, standardErrors } = runTaskNow(
    surveyed(state, extension, (survey) => call('gradient', survey), [term]),
  );
  return Object.freeze({
    size: byRow(state, size),
    direction: byRow(state, direction),
    standardErrors: byRow(state, standardErrors),
  });
}

/** Neither is enumerable, so that copying or printing a term costs nothing. */
export function withFronts(term: Term, state: ModelState, extension: KrigedExtension, column: number): Term {
  let gradient: Gradient | undefined;
  let fronts: readonly Front[] | undefined;
  return Object.defineProperties(term, {
    gradient: { get: () => (gradient ??= gradientOf(state, extension, column)) },
    fronts: { get: () => (fronts ??= frontsOf(state, extension, column)) },
  });
}
