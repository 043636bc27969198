import type { Caution } from '../base/cautions';
import { ScvcError } from '../base/errors';
import { quantile } from '../base/quantile';
import type { Steps } from '../base/steps';
import { termsOf } from '../design/design';
import { groupingsOf } from '../design/groupings';
import { basisInSteps, CONSTANT_BASIS, thinPlateBasis } from '../geometry/basis';
import { canonicalLongitude, embed, extent, fitFrame, type Frame, range } from '../geometry/frame';
import { closeGaps } from '../geometry/gaps';
import { lengthsOf, spanningTree, withoutVoids } from '../geometry/graph';
import { defaultKnotCount, farthestPointKnots } from '../geometry/knots';
import { neighborGraph } from '../geometry/neighbors';
import { gather } from '../geometry/order';
import { findSites, inStrips, visitsOf } from '../geometry/sites';
import { axisOf, workingTime } from './axis';
import { columnOf, effectsOf } from './effects';
import { dummiesOf, factorsOf } from './factors';
import { flatCaution, inputCautions } from './input-cautions';
import { localNoise } from './noise';
import { originsOf } from './origins';
import type { Prepared, Request } from './prepared';
import { GAPS_IN_REACH } from './prepared';
import { responseOf } from './responses';
import { normalizeWeights } from './standardize';
import { siteGraph } from './user-graph';

const MOST_KNOT_SHARES = 3;
const MOST_SITES_FOR_MORE_KNOTS = 20_000;

function requireAtLeast(least: number, count: number, what: string): void {
  if (count >= least) return;
  throw new ScvcError('TOO_FEW_ROWS', `This model needs at least ${least} ${what}, but the table has ${count}.`);
}

function chooseKnots(
  { knots }: Request,
  frame: Frame,
  points: Float64Array,
  cautions: Caution[],
  groups = 1,
): Float64Array {
  if (typeof knots === 'object') return embed(frame, knots.x, knots.y);
  const siteCount = points.length / 3;
  if (knots !== undefined && knots > siteCount) {
    cautions.push({ kind: 'knotsCapped', knots, sites: siteCount });
  }
  // Far-apart groups each get their own, unless the table is so large that the fields can do without.
  const shares = siteCount > MOST_SITES_FOR_MORE_KNOTS ? 1 : Math.min(groups, MOST_KNOT_SHARES);
  return farthestPointKnots(
    points,
    Math.min(knots ?? shares * defaultKnotCount(Math.floor(siteCount / shares)), siteCount),
  );
}

/** A few of the wider gaps between neighbours. */
function reachOf(points: Float64Array, tree: Int32Array): number {
  return Math.max(GAPS_IN_REACH * quantile(lengthsOf(points, tree), 0.98), 0.02 * extent(points));
}

/** Sorts the rows into sites, and refuses a table that is too small. */
function* arrange({ design, encoding, strips }: Request) {
  const all = termsOf(encoding).map((term, j) => ({ ...term, column: design.columns[j] }));
  const varying = all.filter(({ global }) => !global);
  const working = [...varying, ...all.filter(({ global }) => global)];
  const [response, given = design.columns[0]] = design.outcomes;
  const observations = given.reduce((count, weight) => count + Number(weight > 0), 0);
  const what = `${design.rows.length < design.inputRows ? 'complete ' : ''}rows${design.outcomes[1] ? ' of positive weight' : ''}`;
  // Each varying term has three unpenalised coefficients.
  requireAtLeast(2 * varying.length + working.length + 4, observations, what);

  const sizes = design.sizes ?? design.columns[0];
  const unsorted = [...working.map(({ column }) => column), response];
  const x =
    encoding.space === 'lonlat' ? design.x.map((longitude, i) => canonicalLongitude(longitude, design.y[i])) : design.x;
  const sorted = findSites(x, design.y, [
    ...(design.times ? [design.times] : []),
    ...unsorted,
    given,
    sizes,
    ...design.codes,
  ]);
  requireAtLeast(3, sorted.x.length, 'distinct locations');
  yield;
  const sites = strips ? inStrips(sorted) : sorted;
  const columns = unsorted.map((column) => gather(column, sites.order));
  const rows = { weights: gather(given, sites.order), sizes: gather(sizes, sites.order) };
  const names = working.map(({ name }) => name);
  return { sites, columns, rows, names, p: varying.length };
}

/** Everything that precedes a method. It is pure, so it runs as well in a worker. */
export function* prepare(request: Request): Steps<Prepared> {
  const { design, encoding, kept } = request;
  const { sites, columns, rows, names, p } = yield* arrange(request);
  const { rowStart, order } = sites;
  yield;

  const frame = kept?.frame ?? fitFrame(encoding.space, sites.x, sites.y, request.standardize);
  const points = embed(frame, sites.x, sites.y);
  if (!(extent(points) < 1e60 && extent(points) > 1e-60)) {
    throw new ScvcError('NUMERICAL_FAILURE', 'The coordinates are too large or too small to work with. Rescale them.');
  }
  const layout = { points, rowStart, inputRow: order.map((row) => design.rows[row]) };
  const graph = request.graph ? siteGraph(request.graph, layout, design.inputRows) : neighborGraph(frame, points);
  yield;
  const tree = spanningTree(graph, sites.x.length, request.graph?.lengths ? undefined : extent(points));
  yield;
  const contiguity = request.dropVoids && !request.graph ? withoutVoids(graph, tree, points) : graph;
  yield;

  const codes = design.codes.map((column) => gather(column, order));
  const values = design.times && gather(design.times, order);
  const dummies = dummiesOf(encoding, design);
  const factors = factorsOf(encoding, dummies)
    .map((factor) => factor.codesOf(design))
    .map((levels) => order.map((row) => levels[row]));
  const kinds = [
    ...factors
      .slice(0, factors.length - (encoding.groups?.length ?? 0))
      .map((levels) => ({ values: levels, fixed: true })),
    ...[...codes, ...(values ? [values] : [])].map((levels) => ({ values: levels, fixed: false })),
  ];
  const sample = { columns, weights: normalizeWeights(rows.weights), rowStart, pairs: graph.pairs };
  const origins = kept
    ? names.slice(0, p).map((name) => kept.origins.get(name) ?? 0)
    : request.shiftOrigins
      ? yield* originsOf(sample, p, !encoding.counting)
      : [];
  origins.forEach((origin, k) => origin && columns[k].forEach((value, r) => (columns[k][r] = value - origin)));
  yield;
  const response = yield* responseOf(request, { ...rows, ...layout, columns, names, kinds, pairs: graph.pairs });
  if (origins.some(Boolean)) response.scaling.origins = origins;
  const { weights } = response;
  const mass = sites.x.map((_, site) => {
    let count = 0;
    for (let r = rowStart[site]; r < rowStart[site + 1]; r++) count += Number(weights[r] > 0);
    return count;
  });
  const observations = mass.reduce((sum, count) => sum + count);
  yield;

  const cautions = yield* inputCautions(request);
  cautions.push(...response.cautions);
  for (let k = 1; k < p; k++) cautions.push(...flatCaution(names[k], columns[k], rowStart, graph.pairs));
  const noise = request.spline ? localNoise({ ...layout, ...response, graph }) : 0;
  yield;
  const closed = request.closeGaps ? closeGaps(points, tree) : undefined;
  // Rows of weight 0 have no say in the refined fit. The published estimators scale their basis over every row.
  const rowCounts = request.resistance === 'none' ? mass.map((_, site) => rowStart[site + 1] - rowStart[site]) : mass;
  const { basis, values: basisValues } = kept
    ? { basis: kept.basis, values: yield* basisInSteps(kept.basis, points) }
    : request.spline
      ? yield* thinPlateBasis(
          points,
          rowCounts,
          chooseKnots(request, frame, closed?.knotPoints ?? points, cautions, closed?.groups),
          closed?.packing,
        )
      : { basis: CONSTANT_BASIS, values: new Float64Array(mass.length).fill(1) };

  const firstRows = rowStart.subarray(0, -1).map((start) => order[start]);
  const labels = {
    codes,
    times: values,
    groupings: groupingsOf(encoding),
    zones: encoding.zones,
    adjoining: design.adjoining,
  };
  const sorted = {
    ...response,
    ...layout,
    terms: names.slice(0, p),
    globals: names.slice(p),
    contiguity,
    natural: request.graph ? undefined : graph,
    labels,
  };
  const columnsNamed = (chosen: string[] = []) => chosen.map((name) => names.indexOf(name));
  const axis = encoding.axis && values && axisOf(encoding.axis, values, columns.slice(1, -1));
  const times = axis && values.map((value) => workingTime(axis, value));
  return {
    ...sorted,
    times,
    visitStart: times ? visitsOf(rowStart, times) : rowStart,
    dated: encoding.axis?.dates === true,
    factors: { dummies, codes: factors },
    ranges: names.map((_, j) => range(columnOf(response, j).map((value, r) => (weights[r] > 0 ? value : NaN)))),
    effects: yield* effectsOf(sorted, {
      bends: columnsNamed(encoding.curves),
      shocks: columnsNamed(encoding.shocks),
      axis,
    }),
    observations,
    mass,
    x: gather(design.x, firstRows),
    y: sites.y,
    frame,
    graph,
    tree,
    reach: reachOf(points, tree),
    basis,
    basisValues,
    noise,
    cautions,
  };
}
