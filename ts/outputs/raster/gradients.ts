// The size of each varying term's gradient, at a map's cells.
import { embed } from '../../geometry/frame';
import { surveyed } from '../../model/fronts';
import type { KrigedExtension, ModelState } from '../../model/state';
import { workingColumns } from '../../model/terms';
import { workingTime } from '../../prepare/axis';
import { call, lazily, type Task } from '../../runtime/tasks';
import { toYears } from '../../table/dates';

function* mapOf(state: ModelState, extension: KrigedExtension, value?: number | string) {
  const axis = extension.effects?.plan.axis;
  const time = axis ? workingTime(axis, toYears(value) ?? Number(value)) : 0;
  const map = yield* surveyed(state, extension, (survey) => call('gradientMap', { ...survey, time }));
  return { map, locator: yield* call('locator', { points: embed(state.frame, state.x, state.y) }) };
}

/** Returns a way to get the bands, by name, at some locations. Only the default fit has any. */
export function gradientBands(state: ModelState, time?: number | string) {
  const { extension } = state;
  const built = extension.kind === 'kriged' && lazily(() => mapOf(state, extension, time));
  const terms = workingColumns(state).terms.filter(({ global }) => !global);
  return function* (x: Float64Array, y: Float64Array): Task<[string, Float64Array][]> {
    if (!built) return [];
    const { map, locator } = yield* built();
    const points = embed(state.frame, x, y);
    const nearest = yield* call('nearest', { locator, points, count: 1 });
    const sizes = yield* call('gradientSizes', { map, points, nearest });
    return terms.map(({ name }, k) => [`gradient_${name}`, sizes.subarray(k * x.length, (k + 1) * x.length)]);
  };
}
