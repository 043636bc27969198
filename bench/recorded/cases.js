// Fits of every method, family and option, on small tables.

/** A map with a border in the slope of `a`, and a column for every option to name. */
function tableOf(simulate, { rows, sites = rows, grid = false, seed }) {
  const draw = (offset) => simulate({ study: 2, n: Math.max(rows, 100), seed: seed + offset });
  const [{ table, truth }, other, third] = [0, 100, 200].map(draw);
  const column = (value) => Array.from({ length: rows }, (_, i) => value(i, i % sites));
  const side = Math.ceil(Math.sqrt(sites));
  const u = column((_, site) => (grid ? (site % side) / side : table.s1[site]));
  const v = column((_, site) => (grid ? Math.floor(site / side) / side : table.s2[site]));
  const chance = column((i) => (1e3 * other.table.s1[i]) % 1);
  const [a, b] = [other, third].map((each) => column((i) => 4 * ((1e3 * each.table.s2[i]) % 1) - 2));
  const signal = column(
    (i, site) => (u[i] > 0.5 ? 1 : -0.5) * a[i] + 0.3 * b[i] + truth.intercept.coefficients[site] / 9,
  );
  const area = column((i) => 1 + (i % 4));
  return {
    ...{ u, v, a, b, area },
    lon: u.map((value) => 170 + 30 * value),
    lat: v.map((value) => 40 * value - 10),
    y: column((i) => signal[i] + chance[i] + 0.2 * (i % 5)),
    wild: column((i) => signal[i] + chance[i] + (i === 17 ? 500 : 0)),
    price: column((i) => Math.exp(signal[i] / 3 + chance[i])),
    gappy: column((i) => (i % 31 ? b[i] : null)),
    count: column((i) => Math.round(area[i] * Math.exp(signal[i] / 2) * 4 * chance[i])),
    present: column((i) => Number(chance[i] < 1 / (1 + Math.exp(-signal[i])))),
    successes: column((i) => Math.round((area[i] * 2 * chance[i]) / (2 + Math.exp(-signal[i])))),
    amount: column((i) => Math.max(0, chance[i] - 0.3) * Math.exp(signal[i] / 2)),
    kind: column((i) => 'abcde'[i % 5]),
    zone: column((i) => `z${Math.floor(3 * u[i])}${Math.floor(2 * v[i])}`),
    year: column((i) => 2000 + Math.floor(i / sites)),
  };
}

const TABLES = {
  plain: { rows: 300, seed: 1 },
  panel: { rows: 400, sites: 80, seed: 2 },
  grid: { rows: 400, grid: true, seed: 3 },
  large: { rows: 9000, seed: 4 },
};

const METHODS = {
  default: {},
  paper: { refine: false },
  scc: { method: 'scc' },
  'scc-scad': { method: 'scc-scad' },
  pse: { method: 'pse' },
  gwr: { method: 'gwr' },
};

const FAMILIES = {
  poisson: { family: 'poisson', response: 'count', exposure: 'area' },
  binary: { family: 'binomial', response: 'present' },
  binomial: { family: 'binomial', response: 'successes', trials: 'area' },
  tweedie: { family: 'tweedie', response: 'amount' },
};

const chain = Array.from({ length: 400 }, (_, i) => [i, i % 20 ? i - 1 : Math.max(0, i - 20)]).slice(1);

const FOR_EVERY_METHOD = {
  plain: {},
  panel: { table: 'panel', weights: 'area', global: ['b'] },
  grid: { table: 'grid', covariates: ['a', 'gappy'], missing: 'drop', center: ['a'] },
  sphere: { coordinates: ['lon', 'lat'], space: 'lonlat', response: 'log(price)' },
  section: { coordinates: ['u', 'lat'], space: 'section', categorical: ['kind'], global: ['kind'] },
  outlier: { response: 'wild', standardize: false },
};

const EFFECTS = {
  zones: { zones: 'zone' },
  groups: { groups: ['kind'], table: 'panel' },
  curves: { curves: ['a', 'b'] },
  time: { time: 'year', table: 'panel' },
  depth: { depth: 'year', table: 'panel', zones: 'zone', groups: ['kind'], curves: ['b'] },
};

const OTHERS = {
  'no fields': { fields: false, resamples: 0 },
  bounded: { maxClusters: 1, outliers: 'keep', response: 'wild' },
  given: { lambda: 0.1, smoothing: 1e-4, penalty: 'mcp', gamma: 4, seed: 5, minClusterRows: 20, resamples: 3 },
  graph: { table: 'grid', graph: chain },
  large: { table: 'large' },
  'large pse': { table: 'large', method: 'pse' },
  'full solver': { refine: false, solver: 'full', penalty: 'lasso', knots: 8, theta: 2, maxIterations: 30 },
  ebic: { method: 'scc', criterion: 'ebic' },
  'fixed gwr': { method: 'gwr', adaptive: false, kernel: 'gaussian', criterion: 'cv' },
  'given gwr': { method: 'gwr', neighbors: 1000, kernel: 'exponential' },
  separated: { method: 'pse', family: 'binomial', response: 'present', global: ['present:area'] },
};

const crossed = (first, second) =>
  Object.entries(first).flatMap(([a, one]) =>
    Object.entries(second).map(([b, two]) => [`${a}, ${b}`, { ...one, ...two }]),
  );

const { tweedie, ...counted } = FAMILIES;
const CASES = [
  ...crossed(METHODS, FOR_EVERY_METHOD),
  ...crossed({ default: {}, pse: METHODS.pse }, FAMILIES),
  ...crossed({ gwr: METHODS.gwr }, counted),
  ...crossed({ gaussian: {}, poisson: FAMILIES.poisson, tweedie }, EFFECTS),
  ...Object.entries(OTHERS),
];

/** Each case's name, table and options, and rows to predict: some fitted ones, and some moved to new places. */
function* cases(simulate) {
  const tables = Object.fromEntries(Object.entries(TABLES).map(([name, shape]) => [name, tableOf(simulate, shape)]));
  for (const [name, { table: which = 'plain', ...options }] of CASES) {
    const table = tables[which];
    const points = Object.fromEntries(Object.entries(table).map(([column, values]) => [column, values.slice(0, 60)]));
    for (const axis of ['u', 'lon']) points[axis] = points[axis].map((value, i) => value + 0.013 * (i % 3));
    yield { name, table, points, options: { response: 'y', covariates: ['a'], coordinates: ['u', 'v'], ...options } };
  }
}

module.exports = { cases };
