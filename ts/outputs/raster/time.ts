// The one time or depth of a map, and each raster's layer for it.
import { ScvcError } from '../../base/errors';
import { show } from '../../base/wording';
import type { Raster } from '../../io/formats/rasters';
import { calendarOf, layerFinder, type Layers, secondsAt, spanOfLayers } from '../../io/grids/periods';
import { datesTest, isoText, yearsIn } from '../../io/grids/times';
import type { ModelState } from '../../model/state';
import { fromYears, toYears } from '../../table/dates';
import type { GridOptions } from './options';

type Time = number | string;

/** `select` gives it under the name of the model's column. */
export function timeAsked({ encoding: { axis } }: ModelState, select: GridOptions['select']): Time | undefined {
  if (!axis) return undefined;
  const time = select?.[axis.name];
  if (time !== undefined && typeof time !== 'object') return time;
  const advice = `a map needs one value of it in 'select' (--select ${axis.name}=…)`;
  throw new ScvcError('INVALID_OPTION', `The model changes with ${show(axis.name)}, so ${advice}.`);
}

/** Whether the fit's rows named whole years or months, which count from their first day. */
function countsPeriods({ extension }: ModelState): boolean {
  const { firsts = [], lasts = [] } = (extension.kind === 'kriged' && extension.effects?.plan.axis) || {};
  return [...firsts, ...lasts].every((years) => Number.isInteger(years) || fromYears(years).endsWith('-01'));
}

/** The place of the layer within the day, month or year that was asked for, or else of the one that holds its start. */
function layerFor(asked: Time, layers: Layers, label: string) {
  const [calendar, holds] = [calendarOf(layers), datesTest([asked])];
  const within = [...layers.values.keys()].filter((k) => holds(isoText(layers.values[k], calendar)));
  const start = () => secondsAt(toYears(asked) ?? Number(asked), typeof asked === 'string', calendar);
  const place = within.at(0) ?? (layers.values.length === 1 ? 0 : layerFinder(layers)(start()));
  if (within.length < 2 && place >= 0) return { place, own: within.length > 0 };
  const problem = within.length
    ? `a map needs one time, but ${label} has ${within.length} in ${show(asked)}`
    : `nothing in ${label} is left at ${show(asked)}`;
  throw new ScvcError('INVALID_OPTION', `Option 'select': ${problem}. It has ${spanOfLayers(layers)}.`);
}

/** The time to predict at, which is the first raster's own if it has a layer there, and each raster's index along its times. */
export function timeOfMap(
  state: ModelState,
  asked: Time | undefined,
  rasters: Raster[],
  warn: GridOptions['onWarning'],
) {
  const along = new Map<Raster, [dimension: string, index: number]>();
  const owns: Time[] = [];
  for (const raster of rasters) {
    const layers = raster.layers.find(({ role }) => role === 'time');
    if (!layers || asked === undefined || state.encoding.axis?.kind !== 'time') continue;
    const { place, own } = layerFor(asked, layers, raster.label);
    const [seconds, calendar] = [layers.values[place], calendarOf(layers)];
    along.set(raster, [layers.dimension, layers.indices[place]]);
    if (own) owns.push(yearsIn(calendar)?.(seconds) ?? isoText(seconds, calendar));
    else if (layers.values.length === 1) {
      const message = `In ${raster.label}, ${show(layers.dimension)} has only ${spanOfLayers(layers)}, so that was taken.`;
      warn?.({ code: 'NEAREST_VALUE', message });
    }
  }
  return { time: countsPeriods(state) ? asked : (owns.at(0) ?? asked), along };
}
