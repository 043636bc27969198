// Which way the level went along the third axis, and how far.
import { digitsApart, figure } from '../base/figures';
import type { Axis } from '../design/design';
import { range } from '../geometry/frame';
import type { FitRecord } from '../model/record';
import { fromYears } from '../table/dates';
import { inverseOf, namesIn } from '../table/expressions';

/** In standard errors of the change. The levels' range is the greatest of many differences, so it must be clearer. */
const [CLEAR_CHANGE, CLEAR_SWING] = [2, 3];
/** The levels go up and down if their range is this many times the change from end to end. */
const LEAST_SWING = 1.2;

/** On the scale of the terms, and without any cycle. */
export interface Course extends Record<'first' | 'last' | 'lowest' | 'highest', { time: number; level: number }> {
  change: number;
  standardError: number;
}

/** A value of the third axis, as the user wrote it. */
export const axisValue = ({ dates }: Axis, value: number): string => (dates ? fromYears(value) : figure(value, 7));

export function courseOf({ axis, times }: FitRecord): Course | undefined {
  if (!axis || !times) return undefined;
  const levels = times.level().map((level, at) => level - times.cycle[at]);
  const [first, last, lowest, highest] = [0, levels.length - 1, ...range(levels).map((end) => levels.indexOf(end))].map(
    (at) => ({ time: axis.firsts[at], level: levels[at] }),
  );
  return { first, last, lowest, highest, change: last.level - first.level, standardError: times.changeError() };
}

type Response = Pick<FitRecord, 'response' | 'unit' | 'transforms' | 'counting'>;

/** How a level reads in the response column's own unit. A mean of logarithms gives a typical value, and changes by shares. */
export function readingOf({ response, unit, transforms, counting }: Response) {
  if (counting?.family === 'binomial') {
    const name = `the typical ${counting.shares ? 'share' : 'chance'} of ${response}`;
    return { name, unit: '%', relative: false, of: (level: number) => 100 / (1 + Math.exp(-level)) };
  }
  if (counting) {
    const per = counting.size === undefined ? '' : ` per unit of ${counting.size}`;
    return { name: `the typical ${response}${per}`, unit, relative: true, of: Math.exp };
  }
  const inverse = transforms && inverseOf(transforms);
  if (!inverse)
    return { name: response, unit: transforms ? undefined : unit, relative: false, of: (level: number) => level };
  return { name: `the typical ${namesIn(response)[0]}`, unit, relative: String(transforms) === 'log', of: inverse };
}

export function courseFinding(course: Course, axis: Axis & { swing?: object }, fit: Response): string {
  const { first, last, lowest, highest, change, standardError } = course;
  const { name, unit = '', relative, of } = readingOf(fit);
  const suffix = /^%?$/.test(unit) ? unit : ` ${unit}`;
  const digits = digitsApart(of(lowest.level), of(highest.level));
  const at = ({ time, level }: Course['first'], lead = '') =>
    `${figure(of(level), digits)}${suffix} at ${lead}${axisValue(axis, time)}`;
  const scale = relative ? 100 / of(first.level) : 1;
  const size =
    figure(scale * Math.abs(of(last.level) - of(first.level)), 3) +
    (relative ? '%' : suffix === '%' ? ' points' : suffix);
  const reach = (of(last.level + standardError) - of(last.level - standardError)) / 2;
  const error = `SE ${figure(scale * reach, 2)}${relative ? ' points' : ''}`;
  const ends = `from ${at(first, `${axis.name} `)} to ${at(last)}`;
  const went =
    Math.abs(change) <= CLEAR_CHANGE * standardError
      ? `shows no clear change: it goes ${ends}, a difference of ${size} (${error})`
      : `${change < 0 ? 'falls' : 'rises'} by ${size} (${error}), ${ends}`;
  const swing = highest.level - lowest.level;
  const swings = swing > Math.max(LEAST_SWING * Math.abs(change), Math.abs(change) + CLEAR_SWING * standardError);
  return (
    `Over the whole map${axis.swing ? ' and apart from the cycle' : ''}, ${name} ${went}.` +
    (swings ? ` On the way it goes up and down, between ${at(lowest)} and ${at(highest)}.` : '')
  );
}
