import { types } from 'node:util';

/** A month, a day or an instant. GDAL writes a day with slashes, which leaves no doubt while the year comes first. */
const ISO =
  /^(\d{4})(?:-|\/(?=\d\d\/))(\d\d)(?:[-/](\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?)?$/;

/** Milliseconds since 1970, or NaN. A time without a zone is UTC, so that no result depends on the machine. */
function instantOf(text: string): number {
  const [, year, month, day = '01', time = '00:00', zone = 'Z'] = ISO.exec(text.trim()) ?? [];
  const date = `${year}-${month}-${day}`;
  // JavaScript would roll 30 February over into March.
  if (new Date(`${date}T00:00Z`).getUTCDate() !== Number(day)) return NaN;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : 'Z';
  return Date.parse(`${date}T${time}${offset}`);
}

/** An ISO date or a `Date` as a number of years: 2 July 2020 is 2020.5. Anything else is undefined. */
export function toYears(cell: unknown): number | undefined {
  const instant = typeof cell === 'string' ? instantOf(cell) : types.isDate(cell) ? cell.getTime() : NaN;
  const year = new Date(instant).getUTCFullYear();
  const [start, end] = [year, year + 1].map((each) => new Date(0).setUTCFullYear(each));
  const years = year + (instant - start) / (end - start);
  return Number.isNaN(years) ? undefined : years;
}

/** The other way: the day, and the time of day unless that is midnight. */
export function fromYears(years: number): string {
  const [start, end] = [0, 1].map((later) => new Date(0).setUTCFullYear(Math.floor(years) + later));
  const minute = 60_000 * Math.round((start + (years - Math.floor(years)) * (end - start)) / 60_000);
  return new Date(minute).toISOString().slice(0, 16).replace('T00:00', '').replace('T', ' ');
}
