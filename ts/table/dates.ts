// Dates as people write them, as numbers of years: 2 July 2020 is 2020.5.
import { types } from 'node:util';
import { DateTime } from 'luxon';
import type { DateOrder } from '../base/types';

/** A time without a zone is UTC and names are English, so that no result depends on the machine. */
const SETTINGS = { zone: 'utc', locale: 'en-US' };

/** In Luxon's tokens, with a space for any separator. These can be read in one way only. */
const PLAIN_DAYS = [
  ...['yyyy M d', 'yyyy MM', 'MM yyyy', "yyyy 'Q' q", "'Q' q yyyy", "yyyy 'M' MM", 'yyyyMMdd'],
  ...['d MMM yy', 'MMM d yy', 'yyyy MMM d', 'MMM yyyy', 'yyyy MMM'].flatMap((day) => [day, day.replace('MMM', 'MMMM')]),
];
/** `yy` takes two digits or four. */
const ORDERED_DAYS: Record<DateOrder, string> = { dmy: 'd M yy', mdy: 'M d yy', ymd: 'yy M d' };
export const DATE_ORDERS = Object.keys(ORDERED_DAYS) as DateOrder[];

/** A day, and then perhaps a time of day with its zone. */
const PARTS =
  /^(.+?)(?:(?:T|,? +(?:at )?)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?|(?<=T)\d{4,6}) ?([ap]m)? ?(?:Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)?)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
/** Longer than any date. */
const LONGEST = 64;
/** Enough for the seconds of a day. Luxon takes microseconds over each text, and a column has few distinct ones. */
const REMEMBERED = 100_000;

const parsers = new Map<string, ReturnType<typeof DateTime.buildFormatParser>>();

function parsed(text: string, format: string): DateTime {
  const parser = parsers.get(format) ?? DateTime.buildFormatParser(format, SETTINGS);
  parsers.set(format, parser);
  return DateTime.fromFormatParser(text, parser, SETTINGS);
}

/** `Tue, 8th Sept. 2020` and `08sep2020` as `8 Sep 2020`. */
const spaced = (day: string) =>
  day
    .replace(WEEKDAY, '')
    .replace(/(?<=\d)(st|nd|rd|th)\b( of)?|(?<=\bsep)t\b/gi, '')
    .replace(/[-/.,\s年月日]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)/gi, ' ')
    .trim();

/** Milliseconds since 1970, or NaN. */
function startOfDay(day: string, order?: DateOrder): number {
  // A number such as 2020.05, or 1 000, is no month.
  if (!/^[a-z\d]/i.test(day) || /^\d+[.,\s]\d+$/.test(day) || /(^|\D)(\d{3}|\d{5,7})(\D|$)/.test(day)) return NaN;
  const text = spaced(day);
  for (const format of order ? [...PLAIN_DAYS, ORDERED_DAYS[order]] : PLAIN_DAYS) {
    const date = parsed(text, format);
    if (date.isValid) return date.toMillis();
  }
  return NaN;
}

/** Milliseconds since midnight in UTC, or NaN. */
function timeOfDay(clock: string, half: string | undefined, offset = 'Z'): number {
  const [hour] = /^\d\d?/.exec(clock) ?? [''];
  const hours = half ? parsed(`${hour} ${half}`, 'h a').hour : Number(hour);
  return DateTime.fromISO(
    `1970-01-01T${String(hours).padStart(2, '0')}${clock.slice(hour.length)}${offset}`,
    SETTINGS,
  ).toMillis();
}

function yearsAt(instant: number): number | undefined {
  const year = new Date(instant).getUTCFullYear();
  const [start, end] = [year, year + 1].map((each) => new Date(0).setUTCFullYear(each));
  const years = year + (instant - start) / (end - start);
  return Number.isNaN(years) ? undefined : years;
}

function remembered<More extends unknown[]>(compute: (...more: More) => number) {
  const known = new Map<string, number>();
  return (key: string, ...more: More): number => {
    const value = known.get(key) ?? compute(...more);
    if (known.size < REMEMBERED) known.set(key, value);
    return value;
  };
}

/** Reads text or a `Date`, and gives undefined for anything else. Only an `order` lets it read `01/02/2020`. */
export function dateReader(order?: DateOrder): (cell: unknown) => number | undefined {
  const [dayOf, timeOf] = [remembered(startOfDay), remembered(timeOfDay)];
  return (cell) => {
    if (types.isDate(cell)) return yearsAt(cell.getTime());
    const parts = typeof cell === 'string' && cell.length <= LONGEST ? PARTS.exec(cell.trim()) : null;
    if (!parts) return undefined;
    const [whole, day, clock, half, offset] = parts;
    // Digits alone are a date only among their like.
    if (!clock && /^\d+$/.test(day)) return undefined;
    return yearsAt(dayOf(day, day, order) + (clock ? timeOf(whole.slice(day.length), clock, half, offset) : 0));
  };
}

/** One date that can be read in one way only. */
export const toYears = (cell: unknown): number | undefined => dateReader()(cell);

/** A month, a day, a minute or a second, from 1800 to 2099. */
const DIGITS = /^((?:1[89]|20)\d\d)(\d\d)(?:(\d\d)(\d{4}|\d{6})?)?$/;

/** A number such as 20230608 as ISO text, which may still be no date. */
export function spelledOut(number: number): string | undefined {
  const [, year, month, day = '01', time] = DIGITS.exec(String(number)) ?? [];
  return year && `${year}-${month}-${day}${time ? `T${time}` : ''}`;
}

/** The other way: the day, and the time of day unless that is midnight. */
export function fromYears(years: number): string {
  const [start, end] = [0, 1].map((later) => new Date(0).setUTCFullYear(Math.floor(years) + later));
  const minute = 60_000 * Math.round((start + (years - Math.floor(years)) * (end - start)) / 60_000);
  return new Date(minute).toISOString().slice(0, 16).replace('T00:00', '').replace('T', ' ');
}
