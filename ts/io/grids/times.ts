// CF's times: a count of some unit since a date, in one of several calendars.
import { textOf, type Variable } from './variable';

export type Day = [year: number, month: number, day: number];

export interface Calendar {
  /** Days are counted from any fixed one. */
  count(day: Day): number;
  date(count: number): Day;
}

export const DAY_SECONDS = 86_400;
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
  /^(\w+) (?:since|after|from|ref) (-?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?:[t _](\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? ?(?:z|utc|gmt)?(?:(?: ?([+-])| )(\d\d?):?(\d\d)?)?$/;
/** CDO's absolute times, such as 20000315.5. */
const AS_DATE = 'day as %y%m%d.%f';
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
  [/^(standard|gregorian|utc|)$/, STANDARD],
  [/^proleptic_gregorian$/, GREGORIAN],
  [/^julian$/, JULIAN],
  [/^(no_?leap|365(_day)?)$/, withLeapDays(() => 0)],
  [/^(all_leap|366(_day)?)$/, withLeapDays((year) => year)],
  [/^360(_day)?$/, calendarOf(([year, month, day]) => 360 * year + 30 * month + day)],
];
/** Ten thousand years, in days. No date beyond is written with four digits. */
const FARTHEST = 3.66e6;

export interface Clock {
  /** Its name. */
  calendar: string;
  /** Whole seconds, counted as the calendar counts its days. */
  seconds: (value: number) => number;
  text(value: number): string;
  years?: (value: number) => number;
}

const digits = (value: number, length = 2) => (value < 0 ? '-' : '') + String(Math.abs(value)).padStart(length, '0');

export const calendarNamed = (name: string): Calendar | undefined => CALENDARS.find(([known]) => known.test(name))?.[1];

/** UDUNITS lets an origin go without its separators, as in 20000315T1200, and some writers use slashes. */
const separated = (units: string) =>
  units
    .replace(/ (\d{4})(\d\d)(\d\d)?(?=$|[tz ])/, (_, year, month, day = '01') => ` ${year}-${month}-${day}`)
    .replace(/ (\d{4})\/(\d\d?)\/(?=\d)/, ' $1-$2-')
    .replace(
      /(?<=-\d\d?[t ])(\d\d)(\d\d)(\d\d)?(?![\d:])/,
      (_, hour, minute, second = '00') => `${hour}:${minute}:${second}`,
    );

/** From a value to its seconds. Undefined for units that are not understood. */
function secondsIn(units: string, calendar: Calendar): Clock['seconds'] | undefined {
  if (units === AS_DATE) {
    const dayOf = (value: number): Day => [floor(value / 1e4), floor(value / 100) % 100, floor(value) % 100];
    return (value) => Math.round(DAY_SECONDS * (calendar.count(dayOf(value)) + (value % 1)));
  }
  const match = SINCE.exec(separated(units));
  if (!match) return undefined;
  const [, unit, ...parts] = match;
  const [year, month, day, hour, minute, second, , zoneHours, zoneMinutes] = parts.map((part) => Number(part ?? 0));
  const zone = (parts[6] === '-' ? -1 : 1) * (3600 * zoneHours + 60 * zoneMinutes);
  const unitSeconds = UNIT_SECONDS.find(([name]) => name.test(unit))?.[1];
  const unitMonths = /^months?$/.test(unit) ? 1 : /^(common_)?years?$/.test(unit) ? 12 : undefined;
  if (!(unitSeconds ?? unitMonths) || month > 12 || day > 31 || hour > 24) return undefined;

  const afterMonths = (months: number) => {
    const since = (month || 1) - 1 + months;
    return calendar.count([year + floor(since / 12), since - 12 * floor(since / 12) + 1, day || 1]);
  };
  const origin = afterMonths(0);
  return (value) => {
    const months = value * (unitMonths ?? 0);
    const [from, to] = unitMonths ? [afterMonths(floor(months)), afterMonths(floor(months) + 1)] : [origin, origin];
    const days = from + (months - floor(months)) * (to - from);
    return Math.round(days * DAY_SECONDS + value * (unitSeconds ?? 0) + 3600 * hour + 60 * minute + second - zone);
  };
}

/** ISO text, to the second; empty for no time. */
export function isoText(seconds: number, calendar: Calendar): string {
  const days = floor(seconds / DAY_SECONDS);
  if (!(Math.abs(days) < FARTHEST)) return '';
  const date = calendar.date(days).map((part, k) => digits(part, k ? 2 : 4));
  const time = new Date(1000 * (seconds - days * DAY_SECONDS)).toISOString().slice(10, 19);
  return date.join('-') + (time === 'T00:00:00' ? '' : `${time}Z`);
}

/** Tests ISO text against one date or two. A date stands for all the times within it, so `2020-07` is a month. */
export function datesTest(ends: (number | string)[]): (iso: string) => boolean {
  const [from, to = from] = ends.map((end) => String(end).padStart(4, '0').replace(' ', 'T').replace(/Z$/, '')).sort();
  return (iso) => {
    const text = iso.length === 10 ? `${iso}T00:00:00` : iso;
    return text >= from && text.slice(0, to.length) <= to;
  };
}

/** From seconds to years, only in a calendar with days that ours lacks, such as 30 February. */
export function yearsIn(calendar: Calendar): ((seconds: number) => number) | undefined {
  const [start, end] = [2001, 2002].map((each) => calendar.count([each, 1, 1]));
  return end - start === 365 ? undefined : (seconds) => 2001 + (seconds / DAY_SECONDS - start) / (end - start);
}

/** Undefined unless the variable's units are those of a time, in a known calendar. */
export function clockOf(variable: Variable): Clock | undefined {
  const name = textOf(variable, 'calendar').toLowerCase();
  const calendar = variable.attributes.has('month_lengths') ? undefined : calendarNamed(name);
  const seconds = calendar && secondsIn(textOf(variable, 'units').toLowerCase().replace(/\s+/g, ' '), calendar);
  if (!seconds) return undefined;
  const years = yearsIn(calendar);
  const text = (value: number) => isoText(seconds(value), calendar);
  return { calendar: name, seconds, text, years: years && ((value) => years(seconds(value))) };
}
