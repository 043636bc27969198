// What a declared system is, from its definition or the catalogue's.
import { type Area, baseNamed, catalogued, identify, systemCalled } from './catalogue';
import { projectionOf } from './methods';
import { parseDefinition } from './parse';
import { type Datum, type Description, type ReferenceSystem, WGS84, WGS84_ELLIPSOID } from './system';

const COMMONEST: Description = {
  name: 'WGS 84',
  kind: 'geographic',
  datum: { name: 'World Geodetic System 1984', code: WGS84, ...WGS84_ELLIPSOID, meridian: 0 },
  parameters: {},
  unit: 1,
};

const isUnderstood = (own?: Description) =>
  own?.datum !== undefined && (own.kind === 'geographic' || typeof projectionOf(own) !== 'string');

/** The file's own definition comes first, as in GDAL. */
export function describe(system: ReferenceSystem): Description {
  const { code, definition } = system;
  if (code === WGS84 && definition === undefined) return COMMONEST;
  const own = definition === undefined ? undefined : parseDefinition(definition);
  const listed = isUnderstood(own) ? undefined : parseDefinition(identify(system)?.definition ?? '');
  const name = /"([^"]{1,80})"/.exec(definition ?? '')?.[1] ?? '';
  return (isUnderstood(listed) ? listed : (own ?? listed)) ?? { name, kind: 'unread', parameters: {}, unit: 1 };
}

/** To a decimetre, which tells all ellipsoids apart but WGS 84's and GRS 80. */
export const haveOneShape = (one: Omit<Datum, 'name' | 'meridian'>, other: typeof one): boolean => {
  const minor = ({ major, inverseFlattening: inverse }: typeof one) => (inverse ? major - major / inverse : major);
  return Math.abs(one.major - other.major) + Math.abs(minor(one) - minor(other)) < 0.1;
};

/** The numbered geographic system that it rests on, if its code or its datum's name gives one, and its area of use. */
export function baseOf(system: ReferenceSystem, datum: Datum): { base?: string; area?: Area } {
  if (datum === COMMONEST.datum) return { base: WGS84 };
  const entry = identify(system);
  const base = [catalogued(entry?.base ?? datum.code ?? ''), baseNamed(datum.name)].find((each) => {
    const listed = parseDefinition(each?.definition ?? '')?.datum;
    return listed && haveOneShape(listed, datum);
  });
  const namesake = systemCalled(describe(system).name);
  return { base: base?.base, area: (entry ?? (namesake?.base === base?.base ? namesake : base))?.area };
}

/** For a message: its name, and its code. */
export function nameOf(system: ReferenceSystem): string {
  const { name, method } = describe(system);
  if (system.code) return name ? `${system.code} (${name})` : system.code;
  return `'${(/^(unknown|unnamed|)$/i.test(name) ? method : name) ?? 'an unnamed system'}'`;
}
