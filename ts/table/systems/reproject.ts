// Moves positions from one reference system to another, or refuses.
import { ScvcError } from '../../base/errors';
import { pauseAfter, type Steps } from '../../base/steps';
import { type ReferenceSystem, WGS84 } from '../reference-system';
import { nameOf, type Parsed, parseSystem, proj4, type Projection, projectionOf } from './projection';

/** NaN where the place has no position in the other system. */
export type Transform = (x: number, y: number) => number[];

/** The methods, as definitions spell them, on which proj4 agrees with PROJ. It computes some others wrongly. */
const TRUSTED = [
  /^(longlat|merc|cea|Mercator(_[12]SP|_Auxiliary_Sphere| \(variant A\))?|Transverse.Mercator|Gauss_Kruger)$/,
  /^(Lambert_Conformal_Conic(_[12]SP)?|Lambert Conic Conformal \([12]SP\)|Albers.*|Equidistant.Conic|Bonne)$/,
  /^(Lambert.Azimuthal.Equal.Area|Azimuthal.Equidistant|(Polar|Oblique|Double).Stereographic.*)$/,
  /^(Hotine_Oblique_Mercator\w*|Cassini(.Soldner)?|(American )?Polyconic|Sinusoidal|Mollweide|Robinson|Equal.Earth)$/,
];
/** Krovak's own axes point south and west. */
const KROVAK_EAST_NORTH = /Krovak.*("XY_Plane_Rotation",90|,EAST\]|North Orientated)/s;
/** A datum on GRS 80 with no listed shift is centred on the Earth, and within a metre or two of WGS 84. */
const [GRS80_MAJOR, GRS80_MINOR] = [6378137, 6356752.314];
/** In degrees, about 3 m. */
const NEGLIGIBLE = 3e-5;

const datumWith = ({ a, b }: Projection, shift: unknown[]) =>
  projectionOf(`+proj=longlat +a=${a} +b=${b} +towgs84=${shift.join()}`).datum;

/** How its datum lies against WGS 84, if that is known. */
function datumOf({ projection, definition, base }: Parsed): Projection['datum'] | undefined {
  const [a, b, own] = [Number(projection.a), Number(projection.b), projection.datum_params];
  // Maps on a sphere take WGS 84's longitudes and latitudes as they are.
  if (a === b) return projectionOf(WGS84).datum;
  const listed = base && projectionOf(`+proj=longlat +datum=${base.replace(':', '_')}`).datum_params;
  const shift = /TOWGS84|BOUNDCRS/i.test(definition) ? own : listed || own;
  if (shift) return datumWith(projection, shift);
  return a === GRS80_MAJOR && Math.abs(b - GRS80_MINOR) < 0.01 ? datumWith(projection, [0, 0, 0]) : undefined;
}

const isSame = (a: ReferenceSystem, b: ReferenceSystem) =>
  a.code && b.code ? a.code === b.code : a.definition !== undefined && a.definition === b.definition;

const isTrusted = (parsed?: Parsed): parsed is Parsed =>
  parsed !== undefined &&
  (TRUSTED.some((method) => method.test(parsed.projection.projName ?? '')) ||
    KROVAK_EAST_NORTH.test(parsed.definition));

/** A transform, or else why there is none. */
function attempt(from: ReferenceSystem, to: ReferenceSystem): Transform | string | undefined {
  if (isSame(from, to)) return undefined;
  const [source, target] = [from, to].map(parseSystem);
  if (source && source.definition === target?.definition) return undefined;
  if (!isTrusted(source)) return `${nameOf(from)} is not one that can be converted here`;
  if (!isTrusted(target)) return `${nameOf(to)} is not one that can be converted here`;
  const shared = source.base !== undefined && source.base === target.base;
  for (const [parsed, system] of [[source, from] as const, [target, to] as const]) {
    const datum = shared ? projectionOf(WGS84).datum : datumOf(parsed);
    if (!datum) return `the datum of ${nameOf(system)} is not known here`;
    parsed.projection.datum = datum;
  }
  const converter = proj4()(source.projection, target.projection);
  return (x, y) => {
    try {
      const moved = converter.forward([x * source.degrees, y * source.degrees]);
      if (moved.every(Number.isFinite)) return moved.map((value) => value / target.degrees);
    } catch {
      // It throws on a missing position, and on some that lie outside a projection.
    }
    return [NaN, NaN];
  };
}

/** Undefined if the two are one system. `subject` begins the error: "The rows are". */
export function transformOf(from: ReferenceSystem, to: ReferenceSystem, subject: string): Transform | undefined {
  const transform = attempt(from, to);
  if (typeof transform !== 'string') return transform;
  const advice = 'Reproject first, as with ogr2ogr -t_srs or gdalwarp -t_srs.';
  const problem = `${subject} in ${nameOf(from)}, but must be in ${nameOf(to)}, and ${transform}.`;
  throw new ScvcError('INVALID_TABLE', `${problem} ${advice}`);
}

export function* transformAll(transform: Transform, x: Float64Array, y: Float64Array): Steps<Float64Array[]> {
  const moved = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let i = 0; i < x.length; i++) {
    [moved[0][i], moved[1][i]] = transform(x[i], y[i]);
    if (pauseAfter(i)) yield;
  }
  return moved;
}

/** Whether a map that takes its positions for WGS 84's puts them at the right place. */
export function passesForWgs84(system: ReferenceSystem): boolean {
  const transform = attempt(system, { code: WGS84 });
  if (typeof transform !== 'function') return transform === undefined;
  return [-100, 20].every((x) => transform(x, 45).every((value, axis) => Math.abs(value - [x, 45][axis]) < NEGLIGIBLE));
}
