// From a datum's longitudes and latitudes to WGS 84's and back, by the shift that PROJ takes at each place.
import { type Area, type Shift, shiftsOf } from './catalogue';
import { haveOneShape } from './describe';
import { ellipsoidText, guarded, NOWHERE, proj4, type Transform } from './proj4';
import { type Datum, WGS84_ELLIPSOID } from './system';

const WORLD = [-90, -180, 90, 180];
/** Metres by which the radius of a sphere that stands for the Earth may differ from its major axis. */
const SPHERE_SLACK = 30_000;

const eastward = (from: number, to: number) => (to - from + 720) % 360;
const widthOf = ([, west, , east]: Area) => eastward(west, east) || 360;

const holds = (area: Area, x: number, y: number) =>
  y >= area[0] && y <= area[2] && eastward(area[1], x) <= widthOf(area);

/** The share of `use` that lies in `area`. */
function cover(area: Area, use: Area): number {
  const start = eastward(use[1], area[1]);
  const across = [start, start - 360].map((at) =>
    Math.max(0, Math.min(at + widthOf(area), widthOf(use)) - Math.max(at, 0)),
  );
  const up = Math.max(0, Math.min(area[2], use[2]) - Math.max(area[0], use[0]));
  return ((across[0] + across[1]) * up) / (widthOf(use) * (use[2] - use[0]));
}

function listedFor(datum: Datum, base: string | undefined, use: Area): Shift[] | undefined {
  const listed = base ? shiftsOf(base) : [];
  if (datum.shift && !(datum.code && listed.length)) return [{ area: WORLD, accuracy: 0, helmert: datum.shift }];
  if (listed.length) return listed.filter(({ area }) => cover(area, use) > 0);
  // A datum on GRS 80 is centred on the Earth, and maps on a sphere take WGS 84's angles as they are.
  const sphere = !datum.inverseFlattening && Math.abs(datum.major - WGS84_ELLIPSOID.major) < SPHERE_SLACK;
  return sphere || haveOneShape(datum, WGS84_ELLIPSOID) ? undefined : [];
}

/** Both ways; none if the datum is WGS 84's within a few metres; undefined if no shift is known. `use` is the system's area. */
export function shiftsFor(datum: Datum, base: string | undefined, use = WORLD): Transform[] | undefined {
  const listed = listedFor(datum, base, use);
  if (!listed) return [];
  if (!listed.some(({ helmert }) => helmert.length)) return undefined;
  const ways = listed
    .map((shift) => ({ ...shift, share: Number(cover(shift.area, use).toPrecision(6)) }))
    .sort((a, b) => a.accuracy - b.accuracy || b.share - a.share || cover(a.area, WORLD) - cover(b.area, WORLD))
    .map(({ helmert, ...shift }) => {
      const own = `+proj=longlat ${ellipsoidText(datum)} +towgs84=${helmert.join()}`;
      return { ...shift, converter: helmert.length ? proj4()(own, 'WGS84') : undefined };
    });
  // A map's corners often lie outside the area of its system.
  const general = ways.find(({ share }) => share === 1);
  return (['forward', 'inverse'] as const).map((direction) =>
    guarded(
      ([x, y]) => (ways.find(({ area }) => holds(area, x, y)) ?? general)?.converter?.[direction]([x, y]) ?? NOWHERE,
    ),
  );
}
