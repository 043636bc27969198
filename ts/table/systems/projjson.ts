// A reference system in PROJJSON, the only form that GeoParquet allows.
import { identify } from './catalogue';
import { baseOf, describe } from './describe';
import { projectionOf } from './methods';
import { type Datum, type Description, RADIAN, type ReferenceSystem, WGS84 } from './system';
import { unitKindOf } from './well-known-text';

const HELMERT = ['translation', 'rotation'].flatMap((kind) => ['X', 'Y', 'Z'].map((axis) => `${axis}-axis ${kind}`));
const SECOND = { type: 'AngularUnit', name: 'arc-second', conversion_factor: 1 / 3600 / RADIAN };
const MILLIONTH = { type: 'ScaleUnit', name: 'parts per million', conversion_factor: 1e-6 };

const epsg = (code?: number) => code && { authority: 'EPSG', code };
const idOf = (code?: string) => code && { authority: code.split(':')[0], code: Number(code.split(':')[1]) };
const axesOf = (subtype: string, directions: string[], unit: unknown) => ({
  subtype,
  axis: directions.map((direction) => ({ name: direction, abbreviation: direction[0], direction, unit })),
});

function geographicOf({ name, major, inverseFlattening, meridian }: Datum, degrees = 1, code?: string) {
  const size = inverseFlattening
    ? { semi_major_axis: major, inverse_flattening: inverseFlattening }
    : { radius: major };
  const prime = meridian ? { prime_meridian: { name: 'unknown', longitude: meridian } } : {};
  const unit = degrees === 1 ? 'degree' : { type: 'AngularUnit', name: 'unknown', conversion_factor: degrees / RADIAN };
  return {
    type: 'GeographicCRS',
    name,
    datum: { type: 'GeodeticReferenceFrame', name, ellipsoid: { name: 'unknown', ...size }, ...prime },
    coordinate_system: axesOf('ellipsoidal', ['north', 'east'], unit),
    id: idOf(code),
  };
}

function projectedOf(description: Description, base: object, code?: string) {
  const projection = projectionOf(description);
  if (typeof projection === 'string') return undefined;
  const { method, parameters, directions } = projection;
  const { name, kind, unit: metres } = description;
  const listed = Object.entries(parameters).map(([key, value]) => {
    const [term, number] = method.terms[key];
    return { name: term, value, unit: unitKindOf(key), id: epsg(number) };
  });
  const unit = metres === 1 ? 'metre' : { type: 'LinearUnit', name: 'unknown', conversion_factor: metres };
  const turned = directions.includes('west') ? directions : ['east', 'north'];
  return {
    type: kind === 'rotated' ? 'DerivedGeographicCRS' : 'ProjectedCRS',
    name,
    base_crs: base,
    conversion: { name: method.name, method: { name: method.name, id: epsg(method.code) }, parameters: listed },
    coordinate_system: kind === 'rotated' ? axesOf('ellipsoidal', turned, 'degree') : axesOf('Cartesian', turned, unit),
    id: idOf(code),
  };
}

/** With the shift that only its definition knows. */
function boundOf(source: object, shift: number[]) {
  const parameters = [...HELMERT, 'Scale difference'].map((name, k) => ({
    name,
    value: shift[k] ?? 0,
    unit: k < 3 ? 'metre' : k < 6 ? SECOND : MILLIONTH,
    id: epsg(8605 + k),
  }));
  const method = { name: 'Position Vector transformation (geog2D domain)', id: epsg(9606) };
  const target = geographicOf(describe({ code: WGS84 }).datum as Datum, 1, WGS84);
  return {
    type: 'BoundCRS',
    source_crs: source,
    target_crs: target,
    transformation: { name: 'To WGS 84', method, parameters },
  };
}

/** Undefined for a system that is not understood, unless it came in this form. */
export function projJsonOf(system: ReferenceSystem): object | undefined {
  if (system.definition?.startsWith('{')) return JSON.parse(system.definition) as object;
  const description = describe(system);
  const { datum, kind, unit } = description;
  if (!datum) return undefined;
  const [{ base }, code] = [baseOf(system, datum), identify(system)?.code];
  const whole =
    kind === 'geographic'
      ? geographicOf(datum, unit, code)
      : projectedOf(description, geographicOf(datum, 1, datum.meridian ? undefined : base), code);
  return whole && datum.shift && !code ? boundOf(whole, datum.shift) : whole;
}
