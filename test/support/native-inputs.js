// A small, valid input for every operation of the addon.
const { runNow } = require('../../dist/native/addon');
const { varyingTable } = require('./varying-data');

const SITES = 40;
const table = varyingTable({ rows: SITES });
const bySite = (Type, values) => Type.from(table.y.flatMap((_, i) => values(i)));
const pair = (value) => Float64Array.of(value, value);

const rows = {
  terms: 2,
  globals: 1,
  rowStart: Int32Array.from({ length: SITES + 1 }, (_, i) => i),
  mass: bySite(Float64Array, () => 1),
  values: bySite(Float64Array, (i) => [1, table.a[i], table.b[i], table.y[i]]),
};
const tree = bySite(Int32Array, (i) => (i > 0 ? [i, i >> 1] : []));
const labels = [2, 3].map((count) => bySite(Int32Array, (i) => i % count));
const points = bySite(Float64Array, (i) => [table.u[i], table.v[i], 0]);
const places = bySite(Float64Array, (i) => [table.u[i], table.v[i]]);
const sites = { places, mass: rows.mass, sphere: false };
const weighting = { kernel: 'gaussian', adaptive: true, bandwidth: 12 };

/**
 * `inputs` is by operation. `handles` is by the operation that made each, with its field's name in the inputs.
 * `variants` are further inputs, as [label, operation, input].
 */
function nativeInputs() {
  const inputs = {};
  const handles = {};
  const make = (name, field) => ({ [field]: (handles[name] ??= { field, handle: runNow(name, inputs[name]) }).handle });

  const basis = bySite(Float64Array, (i) => [1, table.u[i], table.v[i], Math.sin(i), Math.cos(i)]);
  const { mass: weights, ...observed } = rows;
  inputs.problem = { ...observed, weights, tree, basisSize: 5, basis };
  inputs.analyse = { ...make('problem', 'problem'), solver: 'condensed', pieceRows: 6 };
  inputs.factor = { ...make('analyse', 'solver'), smoothing: pair(0.01), theta: 1 };
  const stopping = { tolerance: 1e-3, maxIterations: 20, clusterLimit: pair(Infinity) };
  inputs.admm = { ...make('factor', 'factor'), penalty: 'scad', gamma: 3.7, lambda: pair(0.1), ...stopping };

  inputs.equations = { ...make('problem', 'problem'), labels };
  inputs.assess = inputs.refit = { ...make('equations', 'equations'), smoothing: pair(0.01) };

  const graph = { pairs: tree, lengths: new Float64Array(SITES - 1).fill(1) };
  const admm = { penalty: 'scad', gamma: 3.7, lambda: pair(0.1), tolerance: 1e-3, maxIterations: 20 };
  inputs.fitDefault = {
    ...make('problem', 'problem'),
    ...{ points, graph, followGraph: true, fields: true, resamples: 1, seed: 1 },
    start: { ...admm, given: Int32Array.of(1, 0), theta: 1, solver: 'condensed' },
    ...{ smoothing: pair(0.01), leastSmoothing: pair(1e-4), mostSmoothing: pair(1), leastMass: 4, mostClusters: 4 },
  };
  const found = runNow('fitDefault', inputs.fitDefault);
  const { neighbors, extent, sparseness, ballot, estimates } = found;
  const fits = found.fits.map((group) => Object.fromEntries(Object.entries(group).filter(([key]) => key !== 'prior')));
  inputs.fitKept = {
    ...make('problem', 'problem'),
    ...{ points, graph, followGraph: true, reported: 0, price: 1, overdispersion: 0, support: found.support },
    fits: found.fits.map(({ covariance, weights, prior }) => ({
      covariance,
      prior,
      weights: weights.slice(0, 1),
      surfaces: [{ labels }],
    })),
    newSites: Int32Array.of(3, 7),
    links: new Float64Array(0),
  };
  inputs.withEffects = {
    ...make('problem', 'problem'),
    effects: {
      perRow: 1,
      columns: labels[1],
      values: rows.mass,
      blockOf: new Int32Array(3),
      centers: new Float64Array(0),
      touching: new Int32Array(0),
    },
  };
  inputs.kriging = { ...make('problem', 'problem'), points, paths: graph, fits, neighbors, extent, sparseness, ballot };
  inputs.rowMoments = { ...estimates, terms: 2, rows: rows.values.filter((_, at) => at % 4 < 3) };
  inputs.rowNoise = {
    fits: fits.map(({ covariance, weights }) => ({ covariance, weights })),
    terms: 2,
    width: 4,
    rows: rows.values,
  };
  inputs.krige = {
    ...make('kriging', 'kriging'),
    points: points.subarray(0, 9).map((value, i) => (i < 3 ? value : 0.9 * value)),
    basis: basis.slice(0, 15),
    nearest: Int32Array.of(0, 1, 2),
  };

  inputs.targets = inputs.krige;
  inputs.drawer = {
    ...make('kriging', 'kriging'),
    batches: [{ targets: runNow('targets', inputs.targets) }],
    count: 8,
    seed: 1,
  };
  inputs.draw = { ...make('drawer', 'drawer'), first: 0, end: 8 };
  const coefficients = [{ term: 1, row: Float64Array.of(0, 1, 0) }];
  inputs.gradient = inputs.fronts = { ...make('kriging', 'kriging'), units: pair(2), coefficients };
  inputs.gradientMap = { ...inputs.gradient, time: 0 };
  inputs.gradientSizes = { ...make('gradientMap', 'map'), points: inputs.krige.points, nearest: inputs.krige.nearest };

  inputs.sccLoss = { problem: runNow('problem', { ...inputs.problem, basisSize: 1, basis: rows.mass }) };
  const start = { beta: bySite(Float64Array, (i) => [i % 2, 1]), gamma: Float64Array.of(1) };
  inputs.sccSolve = { ...make('sccLoss', 'loss'), lambda: pair(0.05), concavity: 3.7, start };

  inputs.gwrSample = { ...sites, ...rows };
  inputs.gwrScore = { ...make('gwrSample', 'sample'), weighting, grain: 3, bySite: true };
  inputs.gwrFit = { ...make('gwrSample', 'sample'), weighting, noiseVariance: 1, bySite: true };
  inputs.gwrPredictor = { ...sites, weighting, model: runNow('gwrFit', inputs.gwrFit).model };
  inputs.gwrPredict = {
    ...make('gwrPredictor', 'predictor'),
    places,
    sites: new Int32Array(SITES).fill(-1),
  };

  inputs.part = { values: basis };
  inputs.locator = { points };
  inputs.farthest = { points, first: 3, count: 8, tie: 1e-9 };
  inputs.nearest = { ...make('locator', 'locator'), points, count: 3 };

  const sizes = bySite(Float64Array, (i) => 3 + (i % 4));
  const rates = sizes.map((size, i) => (i % 3) / size);
  inputs.family = { family: 'binomial', overdispersion: 0.1, formula: 'workingWeight', columns: [rates, sizes] };
  inputs.variates = { family: 'binomial', overdispersion: 0.1, columns: [rates, sizes], seed: 1 };
  inputs.normals = { count: 20, seed: 1 };
  const amounts = { family: 'tweedie', power: 1.5, rates, sizes: sizes.map(() => 1), weights };
  const links = rates.map(() => -2);
  const columns = [weights, Float64Array.from(table.a)];
  inputs.regress = { columns, response: rates, weights, tolerance: 1e-10 };
  inputs.glm = { ...amounts, columns, start: links };
  inputs.overdispersion = { family: 'binomial', rates, sizes, weights, links, df: 2 };
  const loop = { tolerance: 1e-5, mostSteps: 9, mostDrift: 20, overdispersion: 0, tuning: true, steps: 0, change: 1 };
  inputs.reweight = { ...amounts, ...loop, start: links, links, fitted: rates, df: 2 };
  inputs.gwrCounts = { ...sites, ...rows, family: 'binomial', rates, sizes };
  inputs.gwrSurvey = { ...make('gwrCounts', 'sample'), weighting, grain: 3, rough: false };
  const { globals } = runNow('gwrSurvey', inputs.gwrSurvey);
  inputs.gwrCountsAt = { ...make('gwrCounts', 'sample'), weighting, globals, overdispersion: 0.1, places };
  const counted = { ...inputs.fitDefault, glm: { family: 'binomial', rates, sizes, weights, baseline: links } };
  const variants = [
    [
      'fitDefault with candidates',
      'fitDefault',
      {
        ...inputs.fitDefault,
        factors: labels,
        candidates: { bends: Int32Array.of(1, 2), shocks: Int32Array.of(1), years: new Float64Array(0) },
      },
    ],
    ['fitDefault with counts', 'fitDefault', counted],
    ['fitDefault with amounts', 'fitDefault', { ...inputs.fitDefault, glm: { ...amounts, baseline: links } }],
  ];
  return { inputs, handles, variants };
}

module.exports = { nativeInputs };
