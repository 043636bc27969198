// Moves positions from one reference system to another, or refuses.
import { ScvcError } from '../../base/errors';
import { pauseAfter, type Steps } from '../../base/steps';
import { baseOf, describe, haveOneShape, nameOf } from './describe';
import { type Projection, projectionOf } from './methods';
import { ellipsoidText, guarded, NOWHERE, proj4, type Transform } from './proj4';
import { shiftsFor } from './shifts';
import { type Datum, type Description, RADIAN, type ReferenceSystem, WGS84 } from './system';

export type { Transform };

/** In degrees, about 3 m. */
const NEGLIGIBLE = 3e-5;
/** Metres by which a position may miss itself after going to the Earth and back. Past that it is off the map. */
const ROUND_TRIP = 5;
/** These go on past 180°, where they come round again. */
const CYLINDERS = /^(merc|cea|eqc|ob_tran)/;

/** From a system's positions to longitudes and latitudes that count from its own meridian, and back. */
function projectionSteps({ method, parameters }: Projection, datum: Datum): Transform[] {
  const { x_0: east = 0, y_0: north = 0, ...rest } = parameters;
  const name = typeof method.proj === 'string' ? method.proj : method.proj(parameters);
  const words = Object.entries(rest).map(([key, value]) => `+${key}=${value}`);
  const shape = ellipsoidText(method.spherical ? { ...datum, inverseFlattening: 0 } : datum);
  const projection = new (proj4().Proj)(`+proj=${name} ${words.join(' ')} ${shape}`.replaceAll('e+', 'e'));
  const project = guarded(([x, y]) => {
    const at = projection.forward({ x: x / RADIAN, y: y / RADIAN });
    return Math.abs(y) <= 90 ? [at.x + east, at.y + north] : NOWHERE;
  });
  const unproject = guarded(([x, y]) => {
    const at = projection.inverse({ x: x - east, y: y - north });
    const place = [at.x * RADIAN, at.y * RADIAN];
    const back = CYLINDERS.test(name) ? [x, y] : project(place[0], place[1]);
    return Math.hypot(back[0] - x, back[1] - y) < ROUND_TRIP ? place : NOWHERE;
  });
  return [unproject, project];
}

/** From a system's axes to east and north, and back. As in GDAL, a northing that is listed first still comes second. */
function axisSteps([first = 'east', second = 'north']: string[], unit: number): Transform[] {
  // The axes of a polar map both point to the pole, or both away.
  const plain = first === second || (first === 'north' && second === 'east');
  const swapped = !plain && /north|south/.test(first);
  const [a, b] = [first, second].map((direction) => (!plain && /west|south/.test(direction) ? -unit : unit));
  return swapped
    ? [(x, y) => [y * b, x * a], (x, y) => [y / a, x / b]]
    : [(x, y) => [x * a, y * b], (x, y) => [x / a, y / b]];
}

/** Steps towards the datum's own angles from Greenwich, each with its way back. Or else what is not understood. */
function stepsOf(description: Description): Transform[][] | string {
  const { kind, datum, unit, directions = [] } = description;
  if (!datum) return kind === 'local' ? 'has no place on the Earth' : 'is not understood';
  const meridian: Transform[] = [1, -1].map((sign) => (x, y) => [x + sign * datum.meridian, y]);
  if (kind === 'geographic') return [axisSteps(directions, unit), meridian];
  const projection = projectionOf(description);
  if (typeof projection === 'string') return `is not understood, for ${projection}`;
  try {
    return [axisSteps(projection.directions, unit), projectionSteps(projection, datum), meridian];
  } catch {
    return 'has parameters that its projection cannot take';
  }
}

/** What tells two maps on one datum apart. Writers round the same number to different lengths. */
function signatureOf(description: Description): string {
  const { kind, unit, datum, directions = [] } = description;
  const projection = kind === 'geographic' ? { method: '', parameters: {}, directions } : projectionOf(description);
  if (typeof projection === 'string') return JSON.stringify(description);
  const parts = [
    projection.method,
    projection.parameters,
    datum?.meridian,
    axisSteps(projection.directions, unit)[0](1, 2),
  ];
  return JSON.stringify(parts, (_, value: unknown) => (typeof value === 'number' ? value.toPrecision(9) : value));
}

const isSame = (a: ReferenceSystem, b: ReferenceSystem) =>
  (a.code !== undefined && a.code === b.code) || (a.definition !== undefined && a.definition === b.definition);

/** A transform, or else why there is none. */
function attempt(from: ReferenceSystem, to: ReferenceSystem): Transform | string | undefined {
  if (isSame(from, to)) return undefined;
  const ends = [];
  for (const system of [from, to]) {
    const description = describe(system);
    const [steps, datum] = [stepsOf(description), description.datum as Datum];
    if (typeof steps === 'string') return `${nameOf(system)} ${steps}`;
    ends.push({ system, steps, datum, signature: signatureOf(description), ...baseOf(system, datum) });
  }
  const [source, target] = ends;
  const identity = ({ base, datum }: typeof source) => base ?? `${datum.name} ${String(datum.shift)}`;
  const shared = identity(source) === identity(target) && haveOneShape(source.datum, target.datum);
  if (shared && source.signature === target.signature) return undefined;
  for (const { system, steps, datum, base, area } of shared ? [] : ends) {
    const shifts = shiftsFor(datum, base, area);
    if (!shifts) return `no shift is known from the datum of ${nameOf(system)}`;
    if (shifts.length) steps.push(shifts);
  }
  const chain = [...source.steps.map(([there]) => there), ...target.steps.map(([, back]) => back).reverse()];
  return (x, y) => chain.reduce((place, step) => step(place[0], place[1]), [x, y]);
}

export const areOneSystem = (a: ReferenceSystem, b: ReferenceSystem): boolean => attempt(a, b) === undefined;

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
