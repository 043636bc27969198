// What a system's definition means, in GDAL's, Esri's or the standard's dialect.
import { keyOf } from './methods';
import { type Node, treeOf } from './tree';
import { type Datum, type Description, type Parameters, RADIAN, squeezed, UNREAD } from './system';

/** Writers give it in degrees or in grads, whatever the system's unit. */
const PARIS = 2.33722917;
const LENGTHS = ['x_0', 'y_0', 'h'];
const ANGLES = /^(lat|lon|alpha|gamma)/;

const childrenOf = (node: Node | undefined, keyword: RegExp) =>
  ((node ?? []) as Node[1][]).filter((item): item is Node => Array.isArray(item) && keyword.test(item[0]));
const childOf = (node: Node | undefined, keyword: RegExp) => childrenOf(node, keyword).at(0);
const textAt = (node: Node | undefined, at: number) => (typeof node?.[at] === 'string' ? node[at] : '');

/** In metres or radians. */
function unitOf(node: Node | undefined): number | undefined {
  const unit = childOf(node, /UNIT$/) ?? childOf(childOf(node, /^AXIS$/), /UNIT$/);
  return unit && Number(unit[2]);
}

/** Exactly 1 for a degree, which files round. */
const degreesIn = (radians = 1 / RADIAN) => Number((radians * RADIAN).toPrecision(9));

function codeOf(node: Node | undefined): string | undefined {
  const id = childOf(node, /^(ID|AUTHORITY)$/);
  return id && `${textAt(id, 1).toUpperCase()}:${textAt(id, 2)}`;
}

function datumOf(geographic: Node | undefined): Datum {
  const datum = childOf(geographic, /DATUM$|^(ENSEMBLE|TRF)$/);
  const [ellipsoid, prime] = [childOf(datum, /^(SPHEROID|ELLIPSOID)$/), childOf(geographic, /^PRIMEM/)];
  const [major, inverseFlattening] = [Number(ellipsoid?.[2]) * (unitOf(ellipsoid) ?? 1), Number(ellipsoid?.[3])];
  const meridian = /^paris$/i.test(textAt(prime, 1)) ? PARIS : Number(prime?.[2] ?? 0) * degreesIn(unitOf(prime));
  if (!(major > 0 && Number.isFinite(inverseFlattening + meridian))) throw new SyntaxError('no ellipsoid');
  const shift = childOf(datum, /^TOWGS84$/)
    ?.slice(1)
    .map(Number);
  return { name: textAt(datum, 1), code: codeOf(geographic), major, inverseFlattening, meridian, shift };
}

/** `metres` and `degrees` are the units of those that state none. */
function parametersOf(holder: Node | undefined, metres: number, degrees: number): Parameters {
  const parameters: Parameters = {};
  for (const node of childrenOf(holder, /^PARAMETER$/)) {
    const [name, value, own] = [textAt(node, 1), Number(node[2]), unitOf(node)];
    const key = keyOf(name) ?? name;
    const unit = ANGLES.test(key) ? (own ? degreesIn(own) : degrees) : (own ?? (LENGTHS.includes(key) ? metres : 1));
    parameters[key in parameters && parameters[key] !== value * unit ? name : key] = value * unit;
  }
  return parameters;
}

/** A system that comes with its own way to WGS 84. */
function bound(node: Node): Description {
  const source = describeNode(childOf(childOf(node, /^SOURCECRS$/), /CRS$/) as Node);
  const operation = childOf(node, /TRANSFORMATION$/);
  const method = textAt(childOf(operation, /^METHOD$/), 1);
  if (!source.datum || !/^(geocentric translations|position vector|coordinate frame)/i.test(method)) return source;
  const shift = childrenOf(operation, /^PARAMETER$/).map((parameter, k) => {
    const [value, unit] = [Number(parameter[2]), unitOf(parameter)];
    if (k < 3) return value * (unit ?? 1);
    if (k < 6) return value * (unit ? 3600 * RADIAN * unit : 1) * (/frame/i.test(method) ? -1 : 1);
    return 1e6 * (unit ? value * unit : value - 1);
  });
  return { ...source, datum: { ...source.datum, shift } };
}

function describeNode(node: Node): Description {
  const [keyword, name] = [node[0], textAt(node, 1)];
  if (keyword === 'BOUNDCRS') return bound(node);
  if (/^COMP/.test(keyword)) return describeNode(childOf(node, /CR?S$/) as Node);
  if (/^(LOCAL_CS|ENG)/.test(keyword)) {
    const kind = textAt(childOf(node, /DATUM$/), 1).startsWith(UNREAD) ? 'unread' : 'local';
    return { name, kind, parameters: {}, unit: 1 };
  }
  const directions = childrenOf(node, /^AXIS$/).map((axis) => textAt(axis, 2).toLowerCase());
  if (!/^(PROJ|GEO[GD])/.test(keyword) || /^geocentric/.test(directions[0])) throw new SyntaxError('not a map');
  const base = childOf(node, /^(GEOGCS|BASEGEO[GD]CRS)$/);
  const own = { name, datum: datumOf(base ?? node), directions: directions.slice(0, 2) };
  if (!base) return { ...own, kind: 'geographic', parameters: {}, unit: degreesIn(unitOf(node)) };

  const projected = keyword.startsWith('PROJ');
  const unit = projected ? (unitOf(node) ?? 1) : degreesIn(unitOf(node));
  const holder = childOf(node, /CONVERSION$/) ?? node;
  const parameters = parametersOf(holder, unit, degreesIn(unitOf(base)));
  const method = textAt(childOf(holder, /^(PROJECTION|METHOD)$/), 1);
  const description: Description = { ...own, kind: projected ? 'projected' : 'rotated', method, parameters, unit };
  // GDAL adds a PROJ string where the first version cannot say what is meant.
  const extension = textAt(childOf(node, /^EXTENSION$/), 2);
  if (/\+proj=merc .*@null/.test(extension) || (/^mercator/i.test(method) && /pseudomercator/.test(squeezed(name)))) {
    return {
      ...description,
      datum: { ...own.datum, shift: undefined },
      method: 'Popular Visualisation Pseudo Mercator',
    };
  }
  // Esri has only the spherical form.
  if (method === 'Orthographic' && own.datum.name.startsWith('D_'))
    return { ...description, method: `${method} (Spherical)` };
  if (/\+sweep=x/.test(extension) && unit === 1) return { ...description, method: 'Geostationary Satellite (Sweep X)' };
  return extension ? { ...description, flaw: `its extension '${extension}'` } : description;
}

/** Undefined if it is no definition of a map's system. */
export function parseDefinition(text: string): Description | undefined {
  try {
    return describeNode(treeOf(text));
  } catch {
    return undefined;
  }
}
