// CF's times: a count of some unit since a date, in one of several calendars.
import { textOf, type Variable } from './variable';

type Day = [year: number, month: number, day: number];

interface Calendar {
  /** Days are counted from any fixed one. */
  count(day: Day): number;
  date(count: number): Day;
}

const DAY_SECONDS = 86_400;
const UNIT_SECONDS: [RegExp, number][] = [
  [/^(nanoseconds?|ns)$/, 1e-9],
  [/^(microseconds?|us)$/, 1e-6],
  [/^(milliseconds?|msecs?|ms)$/, 1e-3],
  [/^(seconds?|secs?|s)$/, 1],
  [/^(minutes?|mins?)$/, 60],
  [/^(hours?|hrs?|h)$/, 3600],
  [/^(days?|d)$/, DAY_SECONDS],
  [/^weeks?$/, 7 * DAY_SECONDS],
];
const SINCE =
  /^(\w+) +since +(-?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?:[t ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? *(?:z|utc|gmt)? *(?:([+-]?)(\d\d?):?(\d\d)?)?$/;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

function calendarOf(count: Calendar['count']): Calendar {
  const yearLength = (count([400, 1, 1]) - count([0, 1, 1])) / 400;
  const date = (days: number): Day => {
    let year = Math.floor((days - count([0, 1, 1])) / yearLength) + 1;
    while (count([year, 1, 1]) > days) year--;
    let month = 12;
    while (count([year, month, 1]) > days) month--;
    return [year, month, days - count([year, month, 1]) + 1];
  };
  return { count, date };
}

/** `leapDays` counts those up to the end of a year. */
const withLeapDays = (leapDays: (year: number) => number) =>
  calendarOf(
    ([year, month, day]) => 365 * year + leapDays(year - Number(month < 3)) + DAYS_BEFORE_MONTH[month - 1] + day,
  );

const { floor } = Math;
const GREGORIAN = withLeapDays((year) => floor(year / 4) - floor(year / 100) + floor(year / 400));
// Two days less, so that both count from the same day.
const JULIAN = withLeapDays((year) => floor(year / 4) - 2);
const REFORM = GREGORIAN.count([1582, 10, 15]);
const STANDARD: Calendar = {
  count: (day) => (GREGORIAN.count(day) < REFORM ? JULIAN : GREGORIAN).count(day),
  date: (days) => (days < REFORM ? JULIAN : GREGORIAN).date(days),
};
const CALENDARS: [RegExp, Calendar][] = [
  [/^(standard|gregorian|)$/, STANDARD],
  [/^proleptic_gregorian$/, GREGORIAN],
  [/^julian$/, JULIAN],
  [/^(no_?leap|365(_day)?)$/, withLeapDays(() => 0)],
  [/^(all_leap|366(_day)?)$/, withLeapDays((year) => year)],
  [/^360(_day)?$/, calendarOf(([year, month, day]) => 360 * year + 30 * month + day)],
];
/** Ten thousand years, in days. No date beyond is written with four digits. */
const FARTHEST = 3.66e6;

export interface Clock {
  /** ISO text, to the second; empty for no time. */
  text(value: number): string;
  /** Only in a calendar with days that ours lacks, such as 30 February. */
  years?: (value: number) => number;
}

const digits = (value: number, length = 2) => (value < 0 ? '-' : '') + String(Math.abs(value)).padStart(length, '0');

/** Undefined unless the variable's units are those of a time, in a known calendar. */
export function clockOf(variable: Variable): Clock | undefined {
  const match = SINCE.exec(textOf(variable, 'units').toLowerCase().replace(/\s+/g, ' '));
  const calendar = CALENDARS.find(([name]) => name.test(textOf(variable, 'calendar').toLowerCase()))?.[1];
  if (!match || !calendar) return undefined;
  const [, unit, ...parts] = match;
  const [year, month, day, hour, minute, second, , zoneHours, zoneMinutes] = parts.map((part) => Number(part ?? 0));
  const zone = (parts[6] === '-' ? -1 : 1) * (3600 * zoneHours + 60 * zoneMinutes);
  const unitSeconds = UNIT_SECONDS.find(([name]) => name.test(unit))?.[1];
  const unitMonths = /^months?$/.test(unit) ? 1 : /^(common_)?years?$/.test(unit) ? 12 : undefined;
  if (!(unitSeconds ?? unitMonths) || month > 12) return undefined;

  const afterMonths = (months: number) => {
    const since = (month || 1) - 1 + months;
    return calendar.count([year + floor(since / 12), since - 12 * floor(since / 12) + 1, day || 1]);
  };
  const origin = afterMonths(0);
  const secondsOf = (value: number) => {
    const months = value * (unitMonths ?? 0);
    const [from, to] = unitMonths ? [afterMonths(floor(months)), afterMonths(floor(months) + 1)] : [origin, origin];
    const days = from + (months - floor(months)) * (to - from);
    return Math.round(days * DAY_SECONDS + value * (unitSeconds ?? 0) + 3600 * hour + 60 * minute + second - zone);
  };
  const text = (value: number) => {
    const seconds = secondsOf(value);
    const days = floor(seconds / DAY_SECONDS);
    if (!(Math.abs(days) < FARTHEST)) return '';
    const date = calendar.date(days).map((part, k) => digits(part, k ? 2 : 4));
    const time = new Date(1000 * (seconds - days * DAY_SECONDS)).toISOString().slice(10, 19);
    return date.join('-') + (time === 'T00:00:00' ? '' : `${time}Z`);
  };
  const [start, end] = [2001, 2002].map((each) => calendar.count([each, 1, 1]));
  const years = (value: number) => 2001 + (secondsOf(value) / DAY_SECONDS - start) / (end - start);
  return end - start === 365 ? { text } : { text, years };
}
