// The map projections that are understood: those on which proj4, given these parameters, agrees with PROJ.
import { type Description, type Parameters, squeezed } from './system';

/** EPSG's name and code for each. */
type Terms = Record<string, [name: string, code?: number]>;

export interface Method {
  /** EPSG's, or else PROJ's. */
  name: string;
  code?: number;
  /** In the first version of well-known text, if that has it. */
  older?: string;
  /** Its other names, squeezed. */
  spellings?: RegExp;
  terms: Terms;
  /** For proj4, beside the parameters that it takes by their own names. */
  proj: string | ((parameters: Parameters) => string);
  /** Whether it takes an ellipsoid for the sphere of its major axis. */
  spherical?: boolean;
  /** Of its axes, where a definition states none. */
  directions?: string[];
}

const KEYS: [key: string, spellings: RegExp][] = [
  ['lat_0', /^(latitudeof(origin|center|naturalorigin|falseorigin|projectioncentre)|centralparallel)$/],
  ['lon_0', /^(longitudeof(origin|center|naturalorigin|falseorigin|projectioncentre)|centralmeridian|lon0)$/],
  ['lat_1', /^((pseudo)?standardparallel1|latitudeof(1st|pseudo)?standardparallel)$/],
  ['lat_2', /^(standardparallel2|latitudeof2ndstandardparallel)$/],
  ['k_0', /^(scalefactor|ellipsoidscalingfactor)/],
  ['x_0', /^(falseeasting|eastingat(falseorigin|projectioncentre))$/],
  ['y_0', /^(falsenorthing|northingat(falseorigin|projectioncentre))$/],
  ['alpha', /^(azimuth|colatitudeofconeaxis)/],
  ['gamma', /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/],
  ['h', /^(satellite|projectionplaneorigin)?height$/],
  ['lat_pole', /^(gridnorthpolelatitude|olatp)/],
  ['lon_pole', /^gridnorthpolelongitude/],
  ['lon_turn', /^(northpolegridlongitude|olonp)/],
];

export const keyOf = (name: string): string | undefined => KEYS.find(([, known]) => known.test(squeezed(name)))?.[0];

const FALSE: Terms = { x_0: ['False easting', 8806], y_0: ['False northing', 8807] };
const WORLD: Terms = { lon_0: ['Longitude of natural origin', 8802], ...FALSE };
const NATURAL: Terms = { lat_0: ['Latitude of natural origin', 8801], ...WORLD };
const SCALED: Terms = { ...NATURAL, k_0: ['Scale factor at natural origin', 8805] };
const PARALLEL: Terms = { lat_1: ['Latitude of 1st standard parallel', 8823] };
const PARALLELS: Terms = { ...PARALLEL, lat_2: ['Latitude of 2nd standard parallel', 8824] };
const CYLINDER: Terms = { ...PARALLEL, ...WORLD };
const CONE: Terms = {
  lat_0: ['Latitude of false origin', 8821],
  lon_0: ['Longitude of false origin', 8822],
  ...PARALLELS,
  x_0: ['Easting at false origin', 8826],
  y_0: ['Northing at false origin', 8827],
};
const CENTRE: Terms = { lat_0: ['Latitude of projection centre', 8811] };
const LINE: Terms = {
  ...CENTRE,
  lon_0: ['Longitude of projection centre', 8812],
  alpha: ['Azimuth of initial line', 8813],
  k_0: ['Scale factor on initial line', 8815],
};
const SKEW: Terms = { ...LINE, gamma: ['Angle from Rectified to Skew Grid', 8814] };
const ORIGIN: Terms = { lon_0: ['Longitude of origin', 8833], ...FALSE };
const KROVAK: Terms = {
  ...CENTRE,
  ...ORIGIN,
  alpha: ['Co-latitude of cone axis', 1036],
  lat_1: ['Latitude of pseudo standard parallel', 8818],
  k_0: ['Scale factor on pseudo standard parallel', 8819],
};
const SATELLITE: Terms = { ...WORLD, h: ['Satellite Height'] };
const CF = '(netCDF CF convention)';

const trueAt = (name: string) => (given: Parameters) => `${name} +lat_ts=${given.lat_1}`;

// prettier-ignore
const METHODS = {
  tmerc: { name: 'Transverse Mercator', code: 9807, older: 'Transverse_Mercator', spellings: /^(gausskruger|transversemercatorcomplex)$/, terms: SCALED, proj: 'tmerc' },
  tmercSouth: { name: 'Transverse Mercator (South Orientated)', code: 9808, older: 'Transverse_Mercator_South_Orientated', terms: SCALED, proj: 'tmerc', directions: ['west', 'south'] },
  lcc1: { name: 'Lambert Conic Conformal (1SP)', code: 9801, older: 'Lambert_Conformal_Conic_1SP', terms: SCALED, proj: 'lcc' },
  lcc2: { name: 'Lambert Conic Conformal (2SP)', code: 9802, older: 'Lambert_Conformal_Conic_2SP', spellings: /^lambertconformalconic$/, terms: CONE, proj: 'lcc' },
  lccScaled: { name: 'Lambert Conic Conformal (2SP Michigan)', code: 1051, terms: { ...CONE, k_0: ['Ellipsoid scaling factor', 1038] }, proj: 'lcc' },
  aea: { name: 'Albers Equal Area', code: 9822, older: 'Albers_Conic_Equal_Area', spellings: /^albers$/, terms: CONE, proj: 'aea' },
  eqdc: { name: 'Equidistant Conic', older: 'Equidistant_Conic', terms: { ...NATURAL, ...PARALLELS }, proj: 'eqdc' },
  mercA: { name: 'Mercator (variant A)', code: 9804, older: 'Mercator_1SP', spellings: /^mercator$/, terms: SCALED, proj: 'merc' },
  mercB: { name: 'Mercator (variant B)', code: 9805, older: 'Mercator_2SP', terms: CYLINDER, proj: trueAt('merc') },
  webMerc: { name: 'Popular Visualisation Pseudo Mercator', code: 1024, spellings: /^mercatorauxiliarysphere$/, terms: NATURAL, proj: 'merc', spherical: true },
  cea: { name: 'Lambert Cylindrical Equal Area', code: 9835, older: 'Cylindrical_Equal_Area', terms: CYLINDER, proj: trueAt('cea') },
  eqc: { name: 'Equidistant Cylindrical (Spherical)', code: 1029, older: 'Equirectangular', spellings: /^(equidistantcylindrical|platecarree)$/, terms: { ...PARALLEL, ...NATURAL }, proj: trueAt('eqc'), spherical: true },
  polarA: { name: 'Polar Stereographic (variant A)', code: 9810, older: 'Polar_Stereographic', terms: SCALED, proj: 'stere' },
  polarB: { name: 'Polar Stereographic (variant B)', code: 9829, older: 'Polar_Stereographic', spellings: /^stereographic(north|south)pole$/, terms: { lat_1: ['Latitude of standard parallel', 8832], ...ORIGIN }, proj: ({ lat_1: at }) => `stere +lat_0=${at < 0 ? -90 : 90} +lat_ts=${at}` },
  stere: { name: 'Stereographic', older: 'Stereographic', terms: SCALED, proj: 'stere' },
  sterea: { name: 'Oblique Stereographic', code: 9809, older: 'Oblique_Stereographic', spellings: /^doublestereographic$/, terms: SCALED, proj: 'sterea' },
  laea: { name: 'Lambert Azimuthal Equal Area', code: 9820, older: 'Lambert_Azimuthal_Equal_Area', terms: NATURAL, proj: 'laea' },
  aeqd: { name: 'Modified Azimuthal Equidistant', code: 9832, older: 'Azimuthal_Equidistant', terms: NATURAL, proj: 'aeqd' },
  ortho: { name: 'Orthographic', code: 9840, older: 'Orthographic', terms: NATURAL, proj: 'ortho' },
  cass: { name: 'Cassini-Soldner', code: 9806, older: 'Cassini_Soldner', spellings: /^cassini$/, terms: NATURAL, proj: 'cass' },
  poly: { name: 'American Polyconic', code: 9818, older: 'Polyconic', terms: NATURAL, proj: 'poly' },
  omercA: { name: 'Hotine Oblique Mercator (variant A)', code: 9812, older: 'Hotine_Oblique_Mercator', spellings: /^(hotineobliquemercatorazimuth|rectifiedskeworthomorphic)naturalorigin$/, terms: { ...SKEW, ...FALSE }, proj: ({ lon_0: at }) => `omerc +no_uoff +lonc=${at}` },
  omercB: { name: 'Hotine Oblique Mercator (variant B)', code: 9815, older: 'Hotine_Oblique_Mercator_Azimuth_Center', spellings: /^(obliquemercator|rectifiedskeworthomorphiccenter)$/, terms: { ...SKEW, x_0: ['Easting at projection centre', 8816], y_0: ['Northing at projection centre', 8817] }, proj: ({ lon_0: at, alpha, gamma }) => (alpha === 90 && gamma === 90 ? 'somerc' : `omerc +lonc=${at}`) },
  labrd: { name: 'Laborde Oblique Mercator', code: 9813, older: 'Laborde_Oblique_Mercator', terms: { ...LINE, ...FALSE }, proj: ({ alpha }) => `labrd +azi=${alpha}` },
  krovak: { name: 'Krovak', code: 9819, older: 'Krovak', terms: KROVAK, proj: 'krovak', directions: ['south', 'west'] },
  krovakNorth: { name: 'Krovak (North Orientated)', code: 1041, older: 'Krovak', terms: KROVAK, proj: 'krovak' },
  nzmg: { name: 'New Zealand Map Grid', code: 9811, older: 'New_Zealand_Map_Grid', terms: NATURAL, proj: 'nzmg' },
  urban: { name: 'Colombia Urban', code: 1052, spellings: /^igacplanocartesiano$/, terms: { ...NATURAL, h: ['Projection plane origin height', 1039] }, proj: ({ h }) => `col_urban +h_0=${h}` },
  bonne: { name: 'Bonne', code: 9827, older: 'Bonne', terms: { lat_1: NATURAL.lat_0, ...WORLD }, proj: 'bonne' },
  sinu: { name: 'Sinusoidal', older: 'Sinusoidal', terms: WORLD, proj: 'sinu' },
  moll: { name: 'Mollweide', older: 'Mollweide', terms: WORLD, proj: 'moll', spherical: true },
  robin: { name: 'Robinson', older: 'Robinson', terms: WORLD, proj: 'robin', spherical: true },
  eqearth: { name: 'Equal Earth', code: 1078, terms: WORLD, proj: 'eqearth' },
  geosY: { name: 'Geostationary Satellite (Sweep Y)', older: 'Geostationary_Satellite', terms: SATELLITE, proj: 'geos' },
  geosX: { name: 'Geostationary Satellite (Sweep X)', terms: SATELLITE, proj: 'geos +sweep=x' },
  rotated: { name: `Pole rotation ${CF}`, spellings: /^projobtranoprojlonglat$/, terms: { lat_pole: [`Grid north pole latitude ${CF}`], lon_pole: [`Grid north pole longitude ${CF}`], lon_turn: [`North pole grid longitude ${CF}`] }, proj: (at) => `ob_tran +o_proj=longlat +o_lat_p=${at.lat_pole} +o_lon_p=${at.lon_turn} +lon_0=${180 + at.lon_pole}` },
} satisfies Record<string, Method>;

export const ROTATED_POLE = METHODS.rotated.name;

/** A method with exactly its parameters. */
export interface Projection {
  method: Method;
  parameters: Parameters;
  directions: string[];
}

const neutral = (key: string) => Number(/^k_0$|scale$/i.test(key));

/** Dialects give one name to several methods, which their parameters tell apart. This may change `given`. */
function settled(named: Method, given: Parameters, directions: string[]): Method {
  const { lcc1, lcc2, lccScaled, mercA, mercB, polarA, polarB, krovak, krovakNorth } = METHODS;
  const move = (from: string, to: string, change = 0) => {
    if (from in given) given[to] = given[from] + change;
    delete given[from];
  };
  if ('lat_2' in named.terms && 'lat_1' in given) given.lat_2 ??= given.lat_1;
  if ('gamma' in named.terms) given.gamma ??= given.alpha;
  if (named === lcc1 || named === lcc2) {
    if ([given.lat_1, given.lat_2].some((at = given.lat_0) => at !== given.lat_0)) {
      given.lat_2 ??= given.lat_1;
      return (given.k_0 ?? 1) === 1 ? lcc2 : lccScaled;
    }
    for (const key of ['lat_1', 'lat_2']) delete given[key];
    return lcc1;
  }
  if (named === mercA || named === mercB) {
    // Older writers give the parallel of true scale as the origin's latitude.
    if (given.lat_0 && !given.lat_1) move('lat_0', 'lat_1');
    return given.lat_1 ? mercB : mercA;
  }
  if (named === polarA || named === polarB) {
    if ('lat_1' in given && given.lat_0 === 90 * Math.sign(given.lat_1)) delete given.lat_0;
    if (Math.abs(given.lat_1) === 90) move('lat_1', 'lat_0');
    if (Math.abs(given.lat_0) === 90) return polarA;
    move('lat_0', 'lat_1');
    return polarB;
  }
  if (named === krovak && 'X_Scale' in given) {
    // Esri turns the axes by parameters.
    if (given.X_Scale !== -1 || given.gamma !== 90) return krovak;
    for (const key of ['X_Scale', 'gamma']) delete given[key];
    return krovakNorth;
  }
  if (named === krovak && directions[0] === 'east') return krovakNorth;
  if (named === METHODS.bonne && !('lat_1' in given)) move('lat_0', 'lat_1');
  if (named === METHODS.rotated) move('lon_0', 'lon_pole', -180);
  return named;
}

/** Or else the part of it that is not understood. */
export function projectionOf({
  method: spelled = '',
  parameters,
  directions = [],
  datum,
  flaw,
}: Description): Projection | string {
  // On a sphere, a method's spherical form is the method itself.
  const word = squeezed(datum?.inverseFlattening ? spelled : spelled.replace('(Spherical)', ''));
  const named = Object.values<Method>(METHODS).find(
    ({ name, older = name, spellings }) => [name, older].map(squeezed).includes(word) || spellings?.test(word),
  );
  if (flaw ?? !named) return flaw ?? `its projection '${spelled}'`;
  const given = { ...parameters };
  const method = settled(named, given, directions);
  const stray = Object.keys(given).find((key) =>
    key in method.terms ? !Number.isFinite(given[key]) : given[key] !== neutral(key),
  );
  if (stray !== undefined) return `its parameter '${stray}' of ${given[stray]}`;
  const own = Object.keys(method.terms).map((key) => [key, given[key] ?? neutral(key)] as const);
  return { method, parameters: Object.fromEntries(own), directions: method.directions ?? directions };
}
