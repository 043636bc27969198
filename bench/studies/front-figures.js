// A fit's fronts, gradient and timed segments against the truth.
const { toldFronts } = require('../../dist/summary/fronts');
const { mean, median } = require('../common/statistics');
const { SURE, averagePrecision, keyOf, neighbors } = require('./pairs');

const Z_95 = 1.959964;
const LIKELY = 0.5;
/** Of a central difference, for the true gradient. */
const STEP = 1e-6;

function coverage({ size, standardErrors }, surface, { s1, s2 }, counts = () => true) {
  const truth = (u, v) =>
    Math.hypot(surface(u + STEP, v) - surface(u - STEP, v), surface(u, v + STEP) - surface(u, v - STEP)) / (2 * STEP);
  const rows = [...size.keys()].filter((i) => counts(s1[i], s2[i]));
  return mean(rows.map((i) => Number(Math.abs(size[i] - truth(s1[i], s2[i])) <= Z_95 * standardErrors[i])));
}

/** Of the strongest front. Its steepness and width are medians along it, over the true ones. */
function frontFigures(model, { table, front: { term, distance, width, spacing, surface, bordered } }) {
  const [strongest] = model.terms[term].fronts;
  const told = model.describe().terms.map(toldFronts);
  // `fronts` lists a border too, which is false only if the summary calls it a front.
  const counted = bordered ? told.flat() : model.terms.flatMap(({ fronts }) => fronts);
  const figures = {
    sure: counted.filter(({ support }) => support >= SURE).length,
    coverage: surface && coverage(model.terms[term].gradient, surface, table),
  };
  if (!distance || !strongest) return figures;
  const onFront = (u, v) => Math.abs(distance(u, v)) < width / 2;
  const { x, y } = strongest;
  const beside = [...table.s1.keys()].filter((i) => Math.abs(distance(table.s1[i], table.s2[i])) < spacing / 2);
  const isReached = (i) => x.some((u, j) => Math.hypot(u - table.s1[i], y[j] - table.s2[i]) < 2 * spacing);
  return {
    ...figures,
    support: strongest.support,
    told: told[term].length > 0,
    offset: mean(x.map((u, i) => Math.abs(distance(u, y[i])) / spacing)),
    reached: mean(beside.map(isReached).map(Number)),
    steepness: median(strongest.gradient) / (2 / width),
    width: median(strongest.width) / width,
    frontCoverage: surface && coverage(model.terms[term].gradient, surface, table, onFront),
  };
}

/** At each time, a pair of neighbouring rows has the highest support of a segment that lasts or is of that time. */
function movingFigures({ terms }, { table, options, moving: { sides, offsetAt } }) {
  const [xs, ys, ts] = [...options.coordinates, options.time].map((name) => table[name]);
  const segments = terms.flatMap(({ segments: { from, to, support, time } }) =>
    Array.from(support, (value, e) => ({ ends: [from[e], to[e]], support: value, time: time[e] })),
  );
  const byTime = [...new Set(ts)].map((t) => {
    const rows = [...ts.keys()].filter((row) => ts[row] === t);
    const placeOf = new Map(rows.map((row, i) => [`${xs[row]} ${ys[row]}`, i]));
    const byKey = neighbors(...[xs, ys].map((axis) => rows.map((row) => axis[row])));
    const shown = segments.filter(({ time }) => time === t || Number.isNaN(time));
    for (const { ends, support } of shown) {
      const pair = byKey.get(keyOf(...ends.map((row) => placeOf.get(`${xs[row]} ${ys[row]}`))));
      if (pair) pair.support = Math.max(pair.support, support);
    }
    const pairs = Array.from(byKey.values(), ({ ends: [a, b], support }) => ({
      support,
      isTrue: sides[rows[a]] !== sides[rows[b]],
    }));
    const middleOf = (ends) => [xs, ys].map((axis) => mean(ends.map((row) => axis[row])));
    const likely = shown.filter(({ support }) => support >= LIKELY).map(({ ends }) => middleOf(ends));
    const crossed = [...byKey.values()]
      .filter((_, e) => pairs[e].isTrue)
      .map(({ ends }) => middleOf(ends.map((i) => rows[i])));
    const spacing = 1 / Math.sqrt(rows.length);
    const isMet = ([u, v]) => likely.some(([a, b]) => Math.hypot(a - u, b - v) < spacing);
    return {
      precision: crossed.length > 0 ? [averagePrecision(pairs)] : [],
      on: offsetAt ? likely.map((middle) => Number(Math.abs(offsetAt(...middle, t)) <= 1)) : [],
      met: crossed.map(isMet).map(Number),
    };
  });
  const all = (name) => byTime.flatMap((figures) => figures[name]);
  const timed = (least) => segments.filter(({ support, time }) => support >= least && !Number.isNaN(time)).length;
  return {
    precisions: all('precision'),
    on: mean(all('on')),
    met: mean(all('met')),
    likely: timed(LIKELY),
    sure: timed(SURE),
  };
}

module.exports = { frontFigures, movingFigures };
