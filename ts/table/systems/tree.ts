// A system's definition as nested lists: from well-known text of either version, or from PROJJSON.
import { RADIAN } from './system';

/** A keyword, and what stands in its brackets. */
export type Node = [keyword: string, ...items: (Node | string)[]];

type Unit = string | { conversion_factor: number };
type Measure = number | { value: number; unit: Unit };
interface Identified {
  name: string;
  id?: { authority: string; code: number };
}
interface Operation {
  method: Identified;
  parameters?: { name: string; value: number; unit?: Unit }[];
}
interface Frame extends Identified {
  ellipsoid: { radius: Measure; semi_major_axis?: Measure; semi_minor_axis?: Measure; inverse_flattening?: number };
  prime_meridian?: { name: string; longitude: Measure };
}
interface Crs extends Identified {
  type?: string;
  components?: Crs[];
  source_crs?: Crs;
  transformation: Operation;
  base_crs?: Crs;
  conversion?: Operation;
  datum?: Frame;
  datum_ensemble?: Frame;
  coordinate_system?: { axis: { direction: string; unit?: Unit }[] };
}

const NAMED_UNITS: Record<string, number> = { degree: 1 / RADIAN, metre: 1, unity: 1 };

function treeOfText(text: string): Node {
  const open: Node[] = [['']];
  for (const [token, keyword] of text.matchAll(/(?:"[^"]*")+|(\w+)\s*[[(]|[\])]|[^\s,[\]()"]+/g)) {
    const inner: Node | undefined = keyword ? [keyword.toUpperCase()] : undefined;
    if (/^[\])]/.test(token)) open.pop();
    else open[open.length - 1].push(inner ?? token.replace(/^"|"$/g, ''));
    if (inner) open.push(inner);
  }
  if (open.length !== 1) throw new SyntaxError('unmatched brackets');
  return open[0][1] as Node;
}

const some = <T>(value: T | undefined, make: (present: T) => Node) => (value === undefined ? [] : [make(value)]);
const sizeOf = (unit: Unit) => (typeof unit === 'string' ? NAMED_UNITS[unit] : unit.conversion_factor);
const unitNode = (unit?: Unit) => some(unit, (each) => ['UNIT', '', String(sizeOf(each))]);
const inUnit = (measure: Measure, unit: string) =>
  typeof measure === 'number' ? measure : (measure.value * sizeOf(measure.unit)) / sizeOf(unit);

const operationNode = (keyword: string, { method, parameters = [] }: Operation): Node => [
  keyword,
  ['METHOD', method.name],
  ...parameters.map(({ name, value, unit }): Node => ['PARAMETER', name, String(value), ...unitNode(unit)]),
];

function datumNode({ name, ellipsoid }: Frame): Node {
  const { radius, semi_major_axis: major = radius, semi_minor_axis: minor = major } = ellipsoid;
  const [a, b] = [inUnit(major, 'metre'), inUnit(minor, 'metre')];
  return [
    'DATUM',
    name,
    ['ELLIPSOID', '', String(a), String(ellipsoid.inverse_flattening ?? (a === b ? 0 : a / (a - b)))],
  ];
}

/** PROJJSON says what the second version of well-known text does, so it is put in that form. */
function treeOfJson(crs: Crs): Node {
  const { type = '', name, components, source_crs: source, datum = crs.datum_ensemble } = crs;
  if (components) return ['COMPOUNDCRS', name, treeOfJson(components[0])];
  if (source)
    return ['BOUNDCRS', ['SOURCECRS', treeOfJson(source)], operationNode('TRANSFORMATION', crs.transformation)];
  if (type.startsWith('Engineering')) return ['ENGCRS', name];
  return [
    type.startsWith('Projected') ? 'PROJCRS' : 'GEOGCRS',
    name,
    ...some(crs.base_crs, (base) => ['BASEGEOGCRS', ...treeOfJson(base).slice(1)]),
    ...some(datum, datumNode),
    ...some(datum?.prime_meridian, (prime) => ['PRIMEM', prime.name, String(inUnit(prime.longitude, 'degree'))]),
    ...some(crs.conversion, (conversion) => operationNode('CONVERSION', conversion)),
    ...(crs.coordinate_system?.axis ?? []).map(({ direction, unit }): Node => [
      'AXIS',
      '',
      direction,
      ...unitNode(unit),
    ]),
    ...some(crs.id, ({ authority, code }) => ['ID', authority, String(code)]),
  ];
}

/** It throws on text that is neither. */
export const treeOf = (text: string): Node =>
  text.startsWith('{') ? treeOfJson(JSON.parse(text) as Crs) : treeOfText(text);
